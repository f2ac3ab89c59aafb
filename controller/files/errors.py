"""The one error that bad input raises."""

from pathlib import Path


class InputError(Exception):
    """Something a person wrote is wrong. Prints as `file:line: cause`; the program exits 2."""

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause
