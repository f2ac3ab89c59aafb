"""Bytes on disk to text."""

from pathlib import Path

from controller.files.errors import InputError


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text with `\\n` line ends. A file over the limit is refused unread."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error
    if len(raw) > limit_bytes:
        raise InputError(f"is larger than the limit of {limit_bytes:,} bytes", path)
    try:
        return raw.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        raise InputError("is not UTF-8 text", path, raw.count(b"\n", 0, error.start) + 1) from error
