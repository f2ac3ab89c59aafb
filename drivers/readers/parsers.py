"""Bytes from a serial reader to reads. No I/O and no clock."""

import re
from collections.abc import Collection, Iterator

from drivers.readers.base import BadRead, KeyRead, Read, decode_key
from drivers.readers.settings import LineReaderSettings

MAX_LINE = 128
_PAUSE_S = 0.2  # a reader sends a line in one go, so one may start after a pause
_NAMED = re.compile(r"([\w.-]{1,40})[ \t]+(.*)")
_NOISE = re.compile(r".*[\x00-\x08\x0b-\x1f\x7f\ufffd]", re.DOTALL)
_LINK = re.compile(r"[+-],([0-9A-Fa-f]*)$")


def _clean(line: bytes) -> str:
    """What follows the last byte that no reader would send."""
    text = line.decode(errors="replace").strip("\0 \t")
    noise = _NOISE.match(text)
    return text[noise.end() if noise else 0 :].strip()


class LineParser:
    def __init__(self, settings: LineReaderSettings, sockets: Collection[str] = ()) -> None:
        self._settings = settings
        self._sockets = sorted(sockets, key=len, reverse=True)
        self._ends = re.compile(rb"[\r\n\x03]" if settings.framing == "stx_etx" else rb"[\r\n]")
        self._line = self._since_pause = b""
        self._heard_at_s = 0.0
        self._overflowed = False

    def feed(self, data: bytes, now_s: float) -> Iterator[Read]:
        if now_s - self._heard_at_s > _PAUSE_S:
            self._since_pause = b""
        self._heard_at_s = now_s
        for index, piece in enumerate(self._ends.split(data)):
            if index:
                if self._line.strip(b"\0\x02\x03 \t"):
                    yield self._finish()
                self._line = self._since_pause = b""
                self._overflowed = False
            if len(self._line) + len(piece) > MAX_LINE and not self._overflowed:
                self._overflowed = True
                yield BadRead(None, "a line without an end; is the baud rate right?")
            self._line = (self._line + piece)[-MAX_LINE:]
            self._since_pause = (self._since_pause + piece)[-MAX_LINE:]

    def _finish(self) -> Read:
        read = self._parse(self._line)
        if isinstance(read, BadRead) and self._since_pause != self._line:
            rest = self._parse(self._since_pause)
            if isinstance(rest, KeyRead):
                return rest
        return read

    def _parse(self, line: bytes) -> Read:
        settings, text = self._settings, _clean(line)
        if settings.framing == "stx_etx" and b"\x02" not in line:
            return BadRead(None, "no STX before the key")
        if settings.socket is not None:
            if not text:
                return BadRead(None, "noise")
            return decode_key(settings.socket, re.sub("[ :-]", "", text), settings.key_order)
        named = _NAMED.fullmatch(self._after_half_line(text))
        if named is None:
            return BadRead(None, "not a socket's name and a key")
        if self._sockets and named[1] not in self._sockets:
            return BadRead(None, f"no socket is called {named[1]}")
        return decode_key(named[1], re.sub("[ :-]", "", named[2]), settings.key_order)

    def _after_half_line(self, text: str) -> str:
        """Drop the start of a line that was cut off. Other text may be part of another name."""
        for socket in self._sockets:
            start = text.rfind(socket + " ")
            if start >= 0:
                name, space, digits = text[:start].partition(" ")
                if re.fullmatch("[0-9A-Fa-f]*", digits) and any(
                    (known + " ").startswith(name + space) for known in self._sockets
                ):
                    return text[start:]
        return text


class LinkParser:
    """Answers to a LINK's `f`. None is the answer "no key"; noise is no answer at all."""

    def __init__(self, socket: str) -> None:
        self._socket = socket
        self._line = b""

    def feed(self, data: bytes) -> Iterator[Read | None]:
        *lines, rest = re.split(rb"[\r\n]", self._line + data)
        self._line = rest[-MAX_LINE:]
        for line in lines:
            text = _clean(line[-MAX_LINE:])
            if found := _LINK.search(text):
                yield decode_key(self._socket, found[1], "reversed")
            elif text.lstrip("f") == "N":
                yield None
