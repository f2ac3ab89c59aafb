"""Readers on a serial port: those that send lines, and the polled LINK."""

import asyncio
import contextlib
import math
import os
from abc import abstractmethod
from collections.abc import Collection
from time import monotonic

import serial

from drivers.readers.base import BadRead, OnRead, OnStatus, Read, Reader
from drivers.readers.parsers import LineParser, LinkParser
from drivers.readers.settings import LineReaderSettings, LinkReaderSettings
from drivers.serial_port import open_port, read_port

_REOPEN_S = 0.2
_BAD_PER_S = 5  # a wrong baud rate must not flood the journal
_REPEAT_S = 0.3  # a held key is reported this often
_LINK_SILENT_S = 1.0


class _SerialReader(Reader):
    _tick_s: float | None = None

    @abstractmethod
    def _open(self) -> serial.Serial: ...

    @abstractmethod
    def _received(self, data: bytes) -> None: ...

    def _tick(self, port: serial.Serial) -> None:
        """Called every `_tick_s`, if that is set."""

    async def _run(self) -> None:
        while True:
            try:
                with contextlib.closing(self._open()) as port:
                    await self._serve(port)
            except OSError as error:
                self.status.set(False, str(error))
            await asyncio.sleep(_REOPEN_S)

    async def _serve(self, port: serial.Serial) -> None:
        loop = asyncio.get_running_loop()
        lost: asyncio.Future[OSError] = loop.create_future()

        def readable() -> None:
            try:
                data = read_port(port)
            except OSError as error:
                loop.remove_reader(port.fileno())
                lost.set_result(error)
            else:
                self._received(data)

        loop.add_reader(port.fileno(), readable)
        try:
            while not lost.done():
                self._tick(port)
                await asyncio.wait([lost], timeout=self._tick_s)
        finally:
            loop.remove_reader(port.fileno())
        raise lost.result()


class LineReader(_SerialReader):
    def __init__(
        self,
        settings: LineReaderSettings,
        on_read: OnRead,
        on_status: OnStatus,
        sockets: Collection[str],
    ) -> None:
        super().__init__(on_read, on_status)
        self._settings = settings
        self._sockets = sockets
        self._second = self._bad_in_second = 0

    def _open(self) -> serial.Serial:
        line = self._settings
        port = open_port(line.device, line.baud, line.parity, line.stop_bits, line.data_bits)
        self._parser = LineParser(line, self._sockets)
        self.status.set(True)
        return port

    def _received(self, data: bytes) -> None:
        now = monotonic()
        if int(now) != self._second:
            self._second, self._bad_in_second = int(now), 0
        for read in self._parser.feed(data, now):
            if isinstance(read, BadRead):
                self._bad_in_second += 1
                if self._bad_in_second > _BAD_PER_S:
                    self.bad_reads += 1
                    continue
            self._report(read)


class LinkReader(_SerialReader):
    def __init__(self, settings: LinkReaderSettings, on_read: OnRead, on_status: OnStatus) -> None:
        super().__init__(on_read, on_status)
        self._settings = settings
        self._tick_s = settings.poll_s
        self._last: Read | None = None
        self._reported_at = -math.inf
        self._unanswered = 0

    def _open(self) -> serial.Serial:
        self._parser = LinkParser(self._settings.socket)
        self._unanswered = 0
        return open_port(self._settings.device, self._settings.baud, "none", 1)

    def _tick(self, port: serial.Serial) -> None:
        if self._unanswered * self._settings.poll_s >= _LINK_SILENT_S:
            self.status.set(False, f"{self._settings.device}: the LINK does not answer")
        self._unanswered += 1
        with contextlib.suppress(OSError):  # the reading side finds out why
            os.write(port.fileno(), b"f")

    def _received(self, data: bytes) -> None:
        for read in self._parser.feed(data):
            self._unanswered = 0
            self.status.set(True)
            last, self._last = self._last, read
            if read is None:
                continue
            repeat = not isinstance(read, BadRead) and monotonic() >= self._reported_at + _REPEAT_S
            if read != last or repeat:
                self._reported_at = monotonic()
                self._report(read)
