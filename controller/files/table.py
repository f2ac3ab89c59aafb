"""A table with named columns, from delimited text or a workbook, as people keep them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from controller.files.errors import InputError
from controller.files.text import decode

LIMIT_BYTES = 8_000_000
LIMIT_ROWS = 50_000
_TITLE_ROWS = 50  # how far down the header may be
_DELIMITERS = ",;\t|"
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)

Record = tuple[int, Sequence[str]]  # the line where a row starts, and its cells


@dataclass(frozen=True)
class Columns:
    """What a kind of table holds: each column's name, and the other headings it goes by."""

    required: Mapping[str, Sequence[str]]
    optional: Mapping[str, Sequence[str]]

    def named(self, heading: str) -> str | None:
        # "Indulás (óó:pp)" is "indulas".
        wanted = _letters(re.sub(r"\(.*\)", "", heading[:200]))
        for name, others in {**self.required, **self.optional}.items():
            if wanted == name or wanted in map(_letters, others):
                return name
        return None


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # by column name; an absent optional column is absent here
    others: dict[str, str]  # by heading, the columns that are none of ours


@dataclass(frozen=True)
class Table:
    file: Path
    sheet: str | None
    header_line: int
    rows: list[Row]

    def error(self, cause: str, line: int | None) -> InputError:
        on_sheet = f"on sheet {quoted(self.sheet)}, " if self.sheet else ""
        return InputError(on_sheet + cause, self.file, line)


def tidy(text: str) -> str:
    """A cell on one line, without the spaces and invisible characters that pasting brings."""
    if text.isascii() and text.isalnum():
        return text
    return unicodedata.normalize(
        "NFC", " ".join(_INVISIBLE.sub("", " ".join(text.split())).split())
    )


def fold(text: str) -> str:
    """Lower case without accents, for comparing what people type."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def quoted(text: str) -> str:
    """A value as a message shows it: short, and harmless to a terminal."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def parse_tables(raw: bytes, file: Path, columns: Columns) -> list[Table]:
    """The one table of a text file, or one for each sheet of a workbook that has the columns."""
    if len(raw) > LIMIT_BYTES:
        raise InputError(f"is larger than the limit of {LIMIT_BYTES:,} bytes", file)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls or has a password; save it as plain .xlsx or CSV", file)
    if raw.startswith(b"PK\x03\x04"):
        return _workbook_tables(raw, file, columns)
    text = decode(raw, file)
    delimiter = max(_DELIMITERS, key=lambda each: _header(_loose(text, each), columns)[0])
    _, line, header = _header(_loose(text, delimiter), columns)
    table = Table(file, None, line, [])
    return [_fill(table, header, _below(text, line, delimiter, file), columns)]


def _workbook_tables(raw: bytes, file: Path, columns: Columns) -> list[Table]:
    from controller.files.workbook import read_sheets  # openpyxl is slow to import

    sheets = read_sheets(raw, file)
    headers = {name: _header(records, columns) for name, records in sheets.items()}
    # A sheet with most of the columns is meant as a table, and is refused rather than passed over.
    meant = [name for name in sheets if headers[name][0] * 2 > len(columns.required)]
    tables = []
    for name in meant or [max(sheets, key=lambda name: headers[name][0])]:
        _, line, header = headers[name]
        table = Table(file, name if len(sheets) > 1 else None, line, [])
        tables.append(_fill(table, header, (row for row in sheets[name] if row[0] > line), columns))
    return tables


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def _loose(text: str, delimiter: str) -> Iterator[Record]:
    """The first lines, each split by itself, so that a stray quote in a title does no harm."""
    for number, line in enumerate(text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS], 1):
        yield number, next(csv.reader([line[:4000]], delimiter=delimiter, skipinitialspace=True))


def _below(text: str, header_line: int, delimiter: str, file: Path) -> Iterator[Record]:
    lines = islice(io.StringIO(text), header_line, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = header_line + 1
    try:
        for cells in reader:
            # A quote left open swallows the rows below it into one cell.
            if any("\n" in cell and delimiter in cell.split("\n", 1)[1] for cell in cells):
                raise csv.Error
            yield line, cells
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise InputError("a quote is not closed, or a cell is too long", file, line) from error


def _header(records: Iterable[Record], columns: Columns) -> tuple[int, int, Sequence[str]]:
    """The first row that names the most required columns: how many, its line and its cells."""
    best: tuple[int, int, Sequence[str]] = (0, 1, [])
    for line, cells in islice(records, _TITLE_ROWS):
        found = len({columns.named(cell) for cell in cells if cell} & columns.required.keys())
        if found > best[0]:
            best = (found, line, cells)
        if found == len(columns.required):
            break
    return best


def _places(table: Table, header: list[str], columns: Columns) -> dict[str, int]:
    places: dict[str, int] = {}
    for index, heading in enumerate(header):
        if (name := columns.named(heading)) is None:
            continue
        if name in places:
            both = f"{quoted(header[places[name]])} and {quoted(heading)}"
            raise table.error(f"{both} both name the column {name}; rename one", table.header_line)
        places[name] = index
    if missing := [name for name in columns.required if name not in places]:
        problem = f"the header lacks {', '.join(missing)}" if places else "there is no header"
        cause = f"{problem}; the columns are {', '.join(columns.required)}"
        raise table.error(cause, table.header_line)
    return places


def _fill(
    table: Table, titles: Sequence[str], records: Iterable[Record], columns: Columns
) -> Table:
    header = [tidy(title) for title in titles]
    places = _places(table, header, columns)
    least = 1 + max(places[name] for name in columns.required)
    others = [(title, at) for at, title in enumerate(header) if at not in places.values()]
    width = 1 + max(at for at, title in enumerate(header) if title)
    for line, untidy in records:
        if not any(untidy):
            continue
        cells = [tidy(cell) for cell in untidy]
        is_comment = cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
        if not any(cells) or is_comment or cells == header:
            continue
        if len(cells) < least:
            raise table.error(f"the row has {len(cells)} of the header's {width} cells", line)
        if stray := next(filter(None, cells[width:]), None):
            cause = f"{quoted(stray)} is under no heading; give it one, or quote the text it ends"
            raise table.error(cause, line)
        if len(table.rows) == LIMIT_ROWS:
            raise table.error(f"more rows than the limit of {LIMIT_ROWS:,}", line)
        cells += [""] * (len(header) - len(cells))
        ours = {name: _unwrapped(cells[at]) for name, at in places.items()}
        for name, cell in ours.items():
            if re.fullmatch(r"##+|#N/A|#HIÁNYZIK|#[A-ZÁÉÓŐ/0]+[!?]", cell):
                raise table.error(f"{name} is the spreadsheet error {cell}", line)
        table.rows.append(Row(line, ours, {title: cells[at] for title, at in others}))
    return table


def _unwrapped(cell: str) -> str:
    """`="0300"` and `'0300` are how people stop Excel from making a number of it."""
    match = re.fullmatch(r'="(.*)"|\'([0-9A-Fa-f:. -]+)', cell)
    return (match[1] or match[2] or "") if match else cell
