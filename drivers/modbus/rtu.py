"""One Modbus RTU line, shared by its units.

An RTU reply does not say which request it answers, so waiting a while after a timeout is no
proof against a late one. But a unit answers in order. After a request has gone unanswered, the
unit is therefore sent *markers*, harmless requests with a function code that nothing else uses,
and no real request until it has answered one (an exception will do). Whatever was late has then
come and gone. Markers can be late too, so two kinds take turns, changing at each real request
that fails: the answer to one of the last round cannot pass for this round's.
"""

import asyncio
import contextlib
import math
import os
import termios
from dataclasses import dataclass
from time import monotonic

import serial
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU

from drivers.modbus.link import Link, last_check
from drivers.modbus.protocol import BusError, Request
from drivers.modbus.settings import RtuSettings
from drivers.serial_port import open_port, read_port

_FRAMER = FramerRTU(DecodePDU(False))
# Diagnostics "return query data", and "get comm event counter".
_MARKERS = (Request(b"\x08\x00\x00\xa5\x5a", b"\x08", 5), Request(b"\x0b", b"\x0b", 5))
# Some units ignore what they do not know. One that has never answered a marker gets this long.
_QUIET_S = 1.0


@dataclass
class _Peer:
    doubted_at: float | None  # None while every request has had its reply
    marker: int = 0
    answers_markers: bool = False


class RtuLink(Link):
    retry_s = 0.2

    def __init__(self, settings: RtuSettings) -> None:
        super().__init__()
        self._settings = settings
        self._port: serial.Serial | None = None
        self._peers: dict[int, _Peer] = {}
        self._buffer = b""
        self._noise = False
        self._heard_at = 0.0
        self._awaited = (0, 0)  # unit and function

    async def open(self) -> None:
        if self._port is not None:
            return
        line = self._settings
        try:
            self._port = open_port(line.device, line.baud, line.parity, line.stop_bits)
        except OSError as error:
            raise BusError("unreachable", str(error)) from None
        asyncio.get_running_loop().add_reader(self._port.fileno(), self._readable, self._port)

    def close(self) -> None:
        if self._port is not None:
            asyncio.get_running_loop().remove_reader(self._port.fileno())
            self._drop_unsent()  # closing would wait for it
            with contextlib.suppress(OSError):
                self._port.close()
            self._port = None
            self._settle(self._lost())

    def _lost(self) -> BusError:
        return BusError("disconnected", f"{self._settings.device}: unplugged")

    def _drop_unsent(self) -> None:
        if self._port is not None:
            with contextlib.suppress(OSError, termios.error):
                self._port.reset_output_buffer()

    async def exchange(
        self, unit: int, request: Request, not_after: float = math.inf, *, blind: bool = False
    ) -> tuple[float, bytes]:
        async with self._lock:
            # A new unit is doubted too: it may still owe a reply to the process before this one.
            peer = self._peers.get(unit) or self._peers.setdefault(unit, _Peer(monotonic()))
            if peer.doubted_at is not None and not blind:
                if peer.answers_markers or monotonic() - peer.doubted_at < _QUIET_S:
                    await self._ask(unit, _MARKERS[peer.marker], math.inf)
                peer.doubted_at = None
            try:
                sent_at, reply = await self._ask(unit, request, not_after)
                return sent_at, request.accept(reply)
            except BaseException as error:
                settled = isinstance(error, BusError) and (
                    error.code is not None or error.failure.cause == "expired"
                )
                if not settled and peer.doubted_at is None:
                    peer.doubted_at = monotonic()
                    peer.marker ^= 1
                raise

    async def _ask(self, unit: int, request: Request, not_after: float) -> tuple[float, bytes]:
        line = self._settings
        frame = _FRAMER.encode(request.pdu, unit, 0)
        await self._silence()
        if self._port is None:
            raise self._lost()
        self._buffer, self._noise, self._awaited = b"", False, (unit, request.pdu[0])
        descriptor = self._port.fileno()
        sent_at = last_check(not_after)
        try:
            whole = os.write(descriptor, frame) == len(frame)
        except OSError:
            whole = False
        if not whole:
            self.close()
            raise self._lost()
        wire_s = (len(frame) + request.reply_size + 3) * line.character_s + line.gap_s
        try:
            return sent_at, await self._reply(wire_s + line.timeout_s)
        except BusError:
            self._drop_unsent()
            raise

    async def _silence(self) -> None:
        give_up_at = monotonic() + self._settings.timeout_s
        while (wait_s := self._heard_at + self._settings.gap_s - monotonic()) > 0:
            if self._heard_at > give_up_at:
                raise BusError("garbled", "the line is never quiet")
            await asyncio.sleep(wait_s)

    def _readable(self, port: serial.Serial) -> None:
        try:
            self._buffer += read_port(port)
        except OSError:
            self.close()
            return
        self._heard_at = monotonic()
        while len(self._buffer) >= 5:
            size = _frame_size(self._buffer)
            if len(self._buffer) < size:
                return
            frame = self._buffer[:size]
            if size and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                self._buffer = self._buffer[size:]
                self._heard(frame[0], frame[1:-2])
            else:
                self._buffer, self._noise = self._buffer[1:], True

    def _heard(self, unit: int, reply: bytes) -> None:
        function = reply[0] & 0x7F
        if function in (8, 11) and unit in self._peers:
            self._peers[unit].answers_markers = True
        if (unit, function) == self._awaited:
            self._settle(reply)

    def _overdue(self) -> BusError:
        if self._noise:
            return BusError("garbled", "no reply with a good checksum")
        if self._buffer:
            return BusError("short", "the reply stopped part way")
        return BusError("timeout", f"no reply within {self._settings.timeout_s * 1000:g} ms")


def _frame_size(data: bytes) -> int:
    """The size of the reply that starts here, or 0 if none can."""
    function = data[1] & 0x7F
    if not 1 <= data[0] <= 247 or function not in (1, 2, 3, 4, 5, 6, 8, 11, 15, 16):
        return 0
    if data[1] & 0x80:
        return 5
    return 5 + data[2] if function <= 4 else 8
