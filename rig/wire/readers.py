"""Simulated chip-key readers. A key is given as 16 hex digits in wire order."""

import math
from pathlib import Path
from time import monotonic

from rig.wire.module import Module
from rig.wire.pty import Pty


class LineReader(Pty):
    """The default protocol. `plug()` it first; `send()` puts any bytes on the wire."""

    def __init__(self, path: Path | str) -> None:
        super().__init__(path, lambda _: None)

    def touch(self, socket: str, key: str) -> None:
        self.send(f"{socket} {key}\r\n".encode())


class LinkReader(Pty):
    """A LINK with one socket, which answers each `f`."""

    def __init__(self, path: Path | str) -> None:
        super().__init__(path, self._polled)
        self.silent = False
        self._key = ""
        self._until = -math.inf

    def touch(self, key: str, hold_s: float = 0.5) -> None:
        self._key, self._until = bytes.fromhex(key)[::-1].hex().upper(), monotonic() + hold_s

    def release(self) -> None:
        self._until = -math.inf

    def _polled(self, data: bytes) -> None:
        if b"f" in data and not self.silent:
            self.send(f"-,{self._key}\r\n".encode() if monotonic() < self._until else b"N\r\n")


class RegisterReader:
    """A Modbus reader in `server.unit(n)`: four holding registers, and a flag that counts reads.

    A master may clear the flag or watch it change.
    """

    def __init__(self, module: Module, key_address: int = 1, flag_address: int = 0) -> None:
        self._memory = module.memory
        self._key_address = key_address
        self._flag_address = flag_address
        self._store(bytes(8), 0)

    @property
    def flag(self) -> int:
        return self._memory["holding_register", self._flag_address]

    def touch(self, key: str) -> None:
        self._store(bytes.fromhex(key), self.flag % 0xFFFF + 1)

    def _store(self, rom: bytes, flag: int) -> None:
        for index in range(4):
            word = int.from_bytes(rom[2 * index : 2 * index + 2])
            self._memory["holding_register", self._key_address + index] = word
        self._memory["holding_register", self._flag_address] = flag
