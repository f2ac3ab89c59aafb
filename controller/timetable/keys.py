"""The key list: which chip key belongs to which run."""

import re
from pathlib import Path

from controller.files.table import LIMIT_BYTES, Columns, parse_tables, quoted
from controller.files.text import read_bytes
from controller.timetable.sheet import RUN_HEADINGS
from controller.timetable.values import refuse_date, run_number
from drivers import ibutton

_KEY_HEADINGS = (
    *("key id", "key code", "chip", "chip key", "iButton"),
    *("kulcs", "chipkulcs", "csipkulcs", "kulcsszám", "kulcskód", "kulcsazonosító", "kód"),
)
_COLUMNS = Columns(required={"key": _KEY_HEADINGS, "run": RUN_HEADINGS}, optional={})
_AS_TEXT = "format the column as text and retype it"


def load_keys(path: Path | str) -> dict[str, str]:
    """Run numbers by key, in wire order. A run may have several keys, but a key only one run."""
    path = Path(path)
    runs: dict[str, str] = {}
    places: dict[str, str] = {}
    for table in parse_tables(read_bytes(path, LIMIT_BYTES), path, _COLUMNS):
        for row in table.rows:
            try:
                key, run = _key(row.cells["key"]), _run(row.cells["run"])
            except ValueError as error:
                raise table.error(str(error), row.line) from error
            if runs.setdefault(key, run) != run:
                cause = (
                    f"key {key} is on two runs: {quoted(run)} here "
                    f"and {quoted(runs[key])} on {places[key]}"
                )
                raise table.error(cause, row.line)
            sheet = f" of sheet {quoted(table.sheet)}" if table.sheet else ""
            places.setdefault(key, f"line {row.line}{sheet}")
    return runs


def _key(text: str) -> str:
    if not text:
        raise ValueError("the key is missing")
    if re.fullmatch(r"\d([.,]\d+E[+-]?|E\+)\d+", text, re.IGNORECASE):
        raise ValueError(f"Excel turned the key into the number {quoted(text)}; {_AS_TEXT}")
    try:
        return ibutton.parse(re.sub(r"[‐-―−]", "-", text))
    except ibutton.BadKey as error:
        shortened = text.isdecimal() and len(text) < 16 and len(text) != 12
        hint = f"; if Excel dropped its leading zeros, {_AS_TEXT}" if shortened else ""
        raise ValueError(f"{quoted(text)} is not a key: {error}{hint}") from error


def _run(text: str) -> str:
    if not text:
        raise ValueError("the key has no run number")
    refuse_date("run", text)
    if re.search(r"\d ?[,;] ?\d", run := run_number(text)):
        raise ValueError(f"{quoted(text)} is more than one run; a key has one")
    return run
