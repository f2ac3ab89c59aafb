import asyncio
import socket
from time import monotonic

from controller.daemon.timers import punctual_loop


def run(job):
    with asyncio.Runner(loop_factory=punctual_loop) as runner:
        return runner.run(job)


def test_no_timer_fires_early():
    async def margins_s():
        found = []
        for wait_s in (0.0001, 0.0005, 0.0013, 0.002) * 10:
            due = monotonic() + wait_s
            await asyncio.sleep(wait_s)
            found.append(monotonic() - due)
        return found

    assert min(run(margins_s())) >= 0


def test_a_socket_is_heard_while_a_timer_is_waited_for():
    async def heard():
        loop, (ours, theirs) = asyncio.get_running_loop(), socket.socketpair()
        with ours, theirs:
            ours.setblocking(False)
            sending = loop.run_in_executor(None, theirs.send, b"x")
            async with asyncio.timeout(30):
                data = await loop.sock_recv(ours, 1)
                await sending
            return data

    assert run(heard()) == b"x"
