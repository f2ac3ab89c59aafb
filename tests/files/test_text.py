import codecs
import unicodedata

import pytest

from controller.files.errors import InputError
from controller.files.text import decode_blocks, read_text

TEXT = "name: Hűvösvölgy\nto: Albertfalva kitérő – ŐŰ\n"
SAVED = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with a mark": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1250": lambda text: text.encode("cp1250"),
}


def read(tmp_path, raw, limit_bytes=1000):
    (tmp_path / "f").write_bytes(raw)
    return read_text(tmp_path / "f", limit_bytes)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("saved", SAVED)
def test_every_way_of_saving_reads_the_same_whole_or_in_blocks(tmp_path, saved, line_end):
    raw = SAVED[saved](TEXT.replace("\n", line_end))
    assert read(tmp_path, raw) == TEXT
    blocks = [raw[:8], *(raw[at : at + 1] for at in range(8, len(raw)))]
    assert "".join(decode_blocks(blocks, "f")) == TEXT


def test_decomposed_accents_inner_marks_and_ctrl_z_are_cleaned(tmp_path):
    raw = unicodedata.normalize("NFD", TEXT).encode("utf-8-sig") * 2 + b"\x1a"
    assert read(tmp_path, raw) == TEXT * 2


@pytest.mark.parametrize(
    ("raw", "line", "cause"),
    [
        ("kitérő\r\nok\r\n".encode() + "kitérő".encode("cp1250"), 3, "0xE9 is not UTF-8"),
        ("a\nb\nc".encode("utf-16")[:-1], 3, "not UTF-16"),
        ("to\nKelenföld vasútállomás".encode("cp852"), 2, "MS-DOS"),
        (b"one\ntwo\x00 and the rest", 2, "not a text file"),
        (b"one\n\x81", 2, "not Windows-1250"),
    ],
)
def test_what_cannot_be_decoded_is_refused_with_its_line(tmp_path, raw, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, raw)
    assert refusal.value.line == line


def test_the_limit_is_exact(tmp_path):
    assert read(tmp_path, b"12345", 5) == "12345"
    with pytest.raises(InputError, match="limit of 5 bytes"):
        read(tmp_path, b"123456", 5)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_text(tmp_path / "absent", 10)
