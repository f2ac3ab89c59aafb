"""Chip-key readers. They report each raw read; what a touch means is not their business."""

from collections.abc import Collection

from drivers.modbus import Bus
from drivers.readers.base import BadRead, KeyRead, OnRead, OnStatus, Reader
from drivers.readers.registers import ModbusReader
from drivers.readers.serial_readers import LineReader, LinkReader
from drivers.readers.settings import (
    LineReaderSettings,
    LinkReaderSettings,
    ModbusReaderSettings,
    ReaderSettings,
)

__all__ = [
    "BadRead",
    "KeyRead",
    "LineReaderSettings",
    "LinkReaderSettings",
    "ModbusReaderSettings",
    "Reader",
    "ReaderSettings",
    "make_reader",
]


def make_reader(
    settings: ReaderSettings,
    on_read: OnRead,
    on_status: OnStatus,
    *,
    sockets: Collection[str] = (),
    bus: Bus | None = None,
) -> Reader:
    """A reader, not yet started.

    `sockets` are the names that a line may begin with; knowing them saves a line that follows half
    of another. `bus` is shared by a Modbus reader that has none of its own.
    """
    if isinstance(settings, LineReaderSettings):
        return LineReader(settings, on_read, on_status, sockets)
    if isinstance(settings, LinkReaderSettings):
        return LinkReader(settings, on_read, on_status)
    return ModbusReader(settings, on_read, on_status, bus)
