"""What every reader reports, and its life as a background task."""

import asyncio
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from drivers import ibutton
from drivers.readers.settings import KeyOrder
from drivers.status import OnStatus, Status, call_back

__all__ = ["BadRead", "KeyRead", "OnRead", "OnStatus", "Read", "Reader", "decode_key"]


@dataclass(frozen=True)
class KeyRead:
    socket: str
    key: str  # 16 upper-case hex digits in wire order


@dataclass(frozen=True)
class BadRead:
    socket: str | None  # None if the damage leaves it unknown
    cause: str


Read = KeyRead | BadRead
OnRead = Callable[[Read], None]


def decode_key(socket: str, digits: str, order: KeyOrder) -> Read:
    size = 12 if order == "serial" else 16
    if len(digits) != size or not re.fullmatch("[0-9A-Fa-f]+", digits):
        return BadRead(socket, f"not {size} hex digits")
    if order == "reversed":
        digits = bytes.fromhex(digits)[::-1].hex()
    try:
        key = ibutton.parse(digits)
    except ibutton.BadKey as error:
        return BadRead(socket, str(error))
    if order in ("wire", "reversed") and key != digits.upper():
        return BadRead(socket, f"not in {order} order")
    return KeyRead(socket, key)


class Reader(ABC):
    def __init__(self, on_read: OnRead, on_status: OnStatus) -> None:
        self.status = Status(on_status)
        self.bad_reads = 0
        self._on_read = on_read
        self._task: asyncio.Task[None] | None = None

    @abstractmethod
    async def _run(self) -> None:
        """Serve the reader for ever, through any failure."""

    def _report(self, read: Read) -> None:
        self.bad_reads += isinstance(read, BadRead)
        call_back(self._on_read, read)

    def start(self) -> None:
        self._task = asyncio.create_task(self._run(), name="chip-key reader")

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def __aenter__(self) -> Self:
        self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
