"""How long the panel can hold the scan's event loop: `python bench/panel.py`.

The real daemon runs Deák here, against the rig, while another process plays the clients. The figure
is the CPU time of each pass of the loop, which is the longest that a scan falling due would wait.
CPU time, unlike the clock, leaves out whatever else the machine is doing.
"""

import asyncio
import os
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

SECONDS = 8
GET = b"GET /api/deak/state HTTP/1.1\r\nHost: localhost\r\n\r\n"
LOADS = ("nobody", "50 pages", "requests", "connections", "wrong passwords")


async def play(load: str, port: int) -> None:
    import aiohttp

    async def page() -> None:
        async with client.ws_connect("/panel/live?events=true") as feed:
            async for _ in feed:
                pass

    async def requests() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while True:
            writer.write(GET * 100)
            await reader.read(1 << 20)

    async def connections() -> None:
        while True:
            with suppress(OSError):
                (await asyncio.open_connection("127.0.0.1", port))[1].close()

    async def passwords() -> None:
        while True:
            login = {"name": os.urandom(4).hex(), "password": "wrong"}
            await (await client.post("/panel/login", json=login)).read()

    jobs = [[], [page] * 50, [requests] * 20, [connections] * 20, [passwords] * 20]
    async with aiohttp.ClientSession(f"http://127.0.0.1:{port}") as client:
        print(flush=True)
        await asyncio.gather(asyncio.sleep(3600), *(job() for job in jobs[LOADS.index(load)]))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as sock:
        return sock.getsockname()[1]


def measure(port: int, passes_s: list[float]) -> None:
    time.sleep(SECONDS)
    print(f"{'clients':16} {'p99 ms':>7} {'max ms':>7} {'loop CPU':>9}")
    for load in LOADS:
        command = [sys.executable, __file__, load, str(port)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as clients:
            clients.stdout.readline()
            passes_s.clear()
            time.sleep(SECONDS)
            taken = sorted(passes_s)
            clients.kill()
        p99_ms, most_ms = taken[len(taken) * 99 // 100] * 1000, taken[-1] * 1000
        print(f"{load:16} {p99_ms:7.2f} {most_ms:7.2f} {sum(taken) / SECONDS:9.0%}", flush=True)
        time.sleep(2)
    os.kill(os.getpid(), signal.SIGTERM)


def main() -> None:
    from terminus.main import main as terminus

    passes_s: list[float] = []
    woke_at = [0.0]
    select = selectors.DefaultSelector.select

    def timed_select(selector, timeout=None):
        if threading.current_thread() is not threading.main_thread():
            return select(selector, timeout)
        passes_s.append(time.thread_time() - woke_at[0])
        ready = select(selector, timeout)
        woke_at[0] = time.thread_time()
        return ready

    selectors.DefaultSelector.select = timed_select
    modbus, http = free_port(), free_port()
    rig = [sys.executable, "-m", "terminus", "rig", "deak", "--traffic", "--port", str(modbus)]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(rig, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as field,
    ):
        run = f"run deak --modbus 127.0.0.1:{modbus} --http-port {http} --state-dir"
        sys.argv[1:] = [*run.split(), folder]
        threading.Thread(target=measure, args=(http, passes_s), daemon=True).start()
        try:
            terminus()
        finally:
            field.terminate()


if __name__ == "__main__":
    if sys.argv[1:]:
        asyncio.run(play(sys.argv[1], int(sys.argv[2])))
    else:
        main()
