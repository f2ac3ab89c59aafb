"""The readers' parsers: their formats, and seeded fuzzing."""

import random

import pytest

from drivers.ibutton import crc8
from drivers.readers import BadRead, KeyRead, LineReaderSettings
from drivers.readers.parsers import MAX_LINE, LineParser, LinkParser

KEY, REVERSED, SERIAL = "01EB450D030000AE", "AE0000030D45EB01", "0000030D45EB"
LINE = f"immediate {KEY}\r\n".encode()
GOOD = KeyRead("immediate", KEY)


def parser(**settings):
    return LineParser(LineReaderSettings("unused", **settings), ["immediate", "scheduled"])


def reads(data, **settings):
    return list(parser(**settings).feed(data, 0))


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (f"immediate {KEY}\r\n", {}),
        (f"immediate  {KEY.lower()} \n", {}),
        (f"\r\nimmediate\t{REVERSED}\r", {}),
        (f"immediate {REVERSED}\n", {"key_order": "reversed"}),
        (f"{SERIAL}\r\n", {"socket": "immediate", "key_order": "serial"}),
        ("01 EB 45 0D 03 00 00 AE\r\n", {"socket": "immediate", "key_order": "wire"}),
        (f"\x02{KEY}\r\n\x03", {"socket": "immediate", "framing": "stx_etx"}),
        (f"\x0201EB\x02{KEY}\x03", {"socket": "immediate", "framing": "stx_etx"}),
    ],
)
def test_formats(text, settings):
    assert reads(text.encode(), **settings) == [GOOD]


@pytest.mark.parametrize(
    ("text", "settings", "bad"),
    [
        (f"immediate {KEY[:-1]}F\n", {}, BadRead("immediate", "bad checksum")),
        (f"immediate {KEY[:12]}\n", {}, BadRead("immediate", "not 16 hex digits")),
        (f"unscheduled {KEY}\n", {}, BadRead(None, "no socket is called unscheduled")),
        (f"{KEY}\n", {}, BadRead(None, "not a socket's name and a key")),
        (f"{REVERSED}\n", {"socket": "a", "key_order": "wire"}, BadRead("a", "not in wire order")),
        (f"{KEY}\n", {"socket": "a", "framing": "stx_etx"}, BadRead(None, "no STX before the key")),
    ],
)
def test_bad_lines_name_their_cause(text, settings, bad):
    assert reads(text.encode(), **settings) == [bad]


@pytest.mark.parametrize("cut", range(1, len(LINE) - 1))
def test_half_a_line_neither_counts_nor_spoils_the_next(cut):
    assert reads(f"scheduled {KEY}".encode()[:cut] + LINE) == [GOOD]
    slow = parser()
    assert [*slow.feed(LINE[:cut], 0), *slow.feed(LINE[cut:], 5)] == [GOOD]


def test_an_endless_line_is_reported_once_and_takes_no_memory():
    endless = parser()
    assert len([read for _ in range(100) for read in endless.feed(b"x" * 1000, 0)]) == 1
    assert len(endless._line) <= MAX_LINE
    assert list(endless.feed(LINE, 1)) == [GOOD]


def damaged(chance, good):
    data = bytearray(good * chance.randint(1, 4))
    for _ in range(chance.randint(1, 6)):
        at = chance.randrange(len(data) + 1)
        data[at : at + chance.choice([0, 1, 1, 9])] = chance.choice(
            [b"", chance.randbytes(1), chance.randbytes(200), b"\r", b"\x02", b" ", b"0"]
        )
    return bytes(data)


def in_pieces(chance, data):
    while data:
        size = chance.randint(1, 40)
        yield data[:size]
        data = data[size:]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["line", "stx_etx", "link"])
def test_fuzz_gives_only_sound_keys_and_the_next_good_line_is_read(form, seed):
    chance = random.Random(seed)
    if form == "link":
        good, feed = f"-,{REVERSED}\r\n".encode(), LinkParser("immediate").feed
    else:
        framed = form == "stx_etx"
        good = f"\x02{KEY}\r\n\x03".encode() if framed else LINE
        lines = parser(framing=form, socket="immediate" if framed else None)

        def feed(data):
            return lines.feed(data, 0)

    for _ in range(500):
        data = damaged(chance, good) + b"\n" + good
        found = [read for piece in in_pieces(chance, data) for read in feed(piece)]
        assert found[-1] == GOOD
        for read in found:
            if isinstance(read, KeyRead):
                assert read.socket == "immediate" and read.key.startswith("01")
                assert len(read.key) == 16 and crc8(bytes.fromhex(read.key)) == 0
            elif read is not None:
                assert read.cause.isprintable()
