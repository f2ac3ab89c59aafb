"""The DS1990A iButton's ROM: family byte, six serial bytes, CRC-8.

Inside the program a key is always its 16 upper-case hex digits in wire order.
"""

import re

FAMILY = 0x01


class BadKey(ValueError):
    """The text is not a key. The message says why."""


def crc8(data: bytes) -> int:
    """Polynomial x^8 + x^5 + x^4 + 1, reflected, initial value 0."""
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0x8C if crc & 1 else crc >> 1
    return crc


def from_serial(serial: int) -> str:
    """The key with this engraved serial number."""
    body = bytes([FAMILY]) + serial.to_bytes(6, "little")
    return (body + bytes([crc8(body)])).hex().upper()


def parse(text: str) -> str:
    """The key, from wire order, reversed order or the engraved serial alone."""
    digits = re.sub(r"[\s:-]", "", text)
    if not re.fullmatch(r"[0-9A-Fa-f]{12}|[0-9A-Fa-f]{16}", digits):
        raise BadKey("a key is 16 hex digits, or the 12 engraved on it")
    raw = bytes.fromhex(digits)
    if not any(raw):
        raise BadKey("all zeros is a shorted contact, not a key")
    if len(raw) == 6:
        return from_serial(int.from_bytes(raw, "big"))
    for rom in (raw, raw[::-1]):
        if rom[0] == FAMILY and crc8(rom) == 0:
            return rom.hex().upper()
    raise BadKey("bad checksum")
