"""Browsers, as the daemon sees them: `pages.py PORT COUNT`.

Each loads the panel with its files, follows the live feed, and reloads now and then. Nothing is
drawn, which is work for other machines. Prints a line for each feed that has begun.
"""

import asyncio
import random
import re
import sys

import aiohttp

STAY_S = (20, 60)


async def page(port: int, chance: random.Random) -> None:
    async with aiohttp.ClientSession(f"http://127.0.0.1:{port}", raise_for_status=True) as client:
        while True:
            html = await (await client.get("/")).text()
            for path in [*re.findall(r"panel/static/[\w.-]+", html), "panel/session"]:
                await (await client.get(f"/{path}")).read()
            async with client.ws_connect("/panel/live?events=true") as feed:
                await feed.receive_str()
                print(flush=True)
                leave_at = asyncio.get_running_loop().time() + chance.uniform(*STAY_S)
                while asyncio.get_running_loop().time() < leave_at:
                    await feed.receive_str()


async def pages(port: int, count: int) -> None:
    await asyncio.gather(*(page(port, random.Random(seed)) for seed in range(count)))


if __name__ == "__main__":
    asyncio.run(pages(*map(int, sys.argv[1:])))
