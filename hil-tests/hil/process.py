"""A `terminus` command as a process of its own."""

import asyncio
import contextlib
import os
import signal
import sys


class Process:
    """`log` fills with the lines of its standard error."""

    def __init__(self, log):
        self.log = log
        self.output = []
        self.sent = []  # signals
        self._ours, self._theirs = os.pipe()
        self._unfinished = b""

    async def start(self, arguments, environment):
        self._process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "terminus", *map(str, arguments)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=self._theirs,
            env=os.environ | environment,
        )
        self.pid = self._process.pid
        self._collector = asyncio.create_task(self._collect())
        self.read_log()

    @property
    def status(self):
        return self._process.returncode

    def send(self, number):
        self.sent.append(number)
        self._process.send_signal(number)

    async def end(self, number=signal.SIGTERM):
        if self.status is None:
            self.send(number)
        return await self.ended()

    async def ended(self):
        await asyncio.wait_for(asyncio.gather(self._process.wait(), self._collector), 60)
        return self.status

    def type(self, *lines):
        self._process.stdin.write("".join(f"{line}\n" for line in lines).encode())

    def said(self, *words):
        return [line for line in self.output if all(word in line for word in words)]

    async def close(self):
        await self.end(signal.SIGKILL)
        asyncio.get_running_loop().remove_reader(self._ours)
        os.close(self._ours)
        os.close(self._theirs)

    def read_log(self):
        asyncio.get_running_loop().add_reader(self._ours, self._readable)

    def block_log(self):
        """Stop reading the pipe, and fill it."""
        asyncio.get_running_loop().remove_reader(self._ours)
        # Opened anew, since O_NONBLOCK on the daemon's own descriptor would spare it the blocking.
        filler = os.open(f"/proc/self/fd/{self._theirs}", os.O_WRONLY | os.O_NONBLOCK)
        for size in (4096, 1):
            with contextlib.suppress(BlockingIOError):
                for _ in range(1 << 16):
                    os.write(filler, b"\n" * size)
        os.close(filler)

    async def _collect(self):
        async for line in self._process.stdout:
            self.output.append(line.decode().rstrip())

    def _readable(self):
        *lines, self._unfinished = (self._unfinished + os.read(self._ours, 1 << 16)).split(b"\n")
        self.log += [line.decode(errors="replace") for line in lines if line]
