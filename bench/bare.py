"""The yardstick, which only copies an input to a coil: `bare.py PORT INPUT COIL SCAN_S`.

It keeps a fixed rate, as the daemon does. Sleeping a whole period after each scan would make it
slower, and the daemon look better.
"""

import asyncio
import sys
from time import monotonic

from pymodbus.client import AsyncModbusTcpClient


async def copy(port: int, source: int, coil: int, scan_s: float) -> None:
    async with AsyncModbusTcpClient("127.0.0.1", port=port) as client:
        due = monotonic()
        while True:
            reply = await client.read_discrete_inputs(source)
            await client.write_coil(coil, reply.bits[0])
            due = max(due + scan_s, monotonic())
            await asyncio.sleep(due - monotonic())


if __name__ == "__main__":
    asyncio.run(copy(*map(int, sys.argv[1:4]), float(sys.argv[4])))
