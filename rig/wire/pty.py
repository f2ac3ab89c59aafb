"""A pseudo-terminal at a stable path, which can be unplugged like a USB adapter."""

import asyncio
import contextlib
import os
import tty
from collections.abc import Callable
from pathlib import Path


class Pty:
    def __init__(self, path: Path | str, received: Callable[[bytes], None]) -> None:
        self.path = Path(path)
        self._received = received
        self._ends: tuple[int, int] | None = None

    def plug(self) -> None:
        if self._ends is not None:
            return
        if self.path.is_symlink() and _is_leftover(self.path):
            self.path.unlink()
        # The far end stays open here too: with nobody on it, ours would read as hung up.
        ours, theirs = os.openpty()
        try:
            tty.setraw(theirs)
            self.path.symlink_to(os.ttyname(theirs))
        except OSError:
            os.close(ours)
            os.close(theirs)
            raise
        os.set_blocking(ours, False)
        asyncio.get_running_loop().add_reader(ours, self._readable, ours)
        self._ends = (ours, theirs)

    def unplug(self) -> None:
        if self._ends is not None:
            self.path.unlink(missing_ok=True)
            asyncio.get_running_loop().remove_reader(self._ends[0])
            for end in self._ends:
                os.close(end)
            self._ends = None

    def send(self, data: bytes) -> None:
        """As on a real wire, what nobody takes is lost."""
        if self._ends is not None:
            with contextlib.suppress(BlockingIOError):
                os.write(self._ends[0], data)

    def _readable(self, ours: int) -> None:
        try:
            data = os.read(ours, 4096)
        except BlockingIOError:
            return
        self._received(data)


def _is_leftover(link: Path) -> bool:
    """A link that a killed rig left. Anything else at the path is somebody's, and stays."""
    return str(link.readlink()).startswith(("/dev/pts/", "/dev/ttys"))
