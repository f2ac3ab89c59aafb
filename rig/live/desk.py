"""The operator's desk of a daemon in another process, reached through its control socket."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from controller.daemon.client import NoDaemon, ask


class Desk:
    def __init__(self, state_dir: Path) -> None:
        self._state_dir = state_dir
        # Its own threads, since a frozen daemon holds one for seconds.
        self._threads = ThreadPoolExecutor(2)

    async def state(self, site: str) -> dict[str, Any]:
        """The `state` object; empty if no daemon answers."""
        return dict((await self._ask(site, "status")).get("result", {}))

    async def command(self, site: str, words: str) -> str | None:
        """None once it is done, or why not."""
        answer = await self._ask(site, words)
        return answer["error"].removeprefix("refused: ") if answer["exit"] else None

    async def _ask(self, site: str, words: str) -> dict[str, Any]:
        loop, request = asyncio.get_running_loop(), {"command": words, "site": site}
        try:
            return await loop.run_in_executor(self._threads, ask, self._state_dir, request)
        except NoDaemon as error:
            return {"exit": 1, "error": str(error)}
