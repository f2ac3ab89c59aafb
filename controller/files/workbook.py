"""An .xlsx workbook's cells as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from controller.files.errors import InputError

LIMIT_UNPACKED_BYTES = 8_000_000
LIMIT_CELLS = 500_000

Records = list[tuple[int, Sequence[str]]]


def read_sheets(raw: bytes, file: Path) -> dict[str, Records]:
    """Each visible sheet's rows, with their numbers."""
    try:
        _check_archive(raw, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            return _sheets(raw, file)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError("is a damaged workbook; save it again as .xlsx or CSV", file) from error


def _check_archive(raw: bytes, file: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        if any(name.endswith("stop_times.txt") for name in names):
            raise InputError("is a GTFS feed; convert it with `terminus timetable import`", file)
        if "[Content_Types].xml" not in names:
            raise InputError("is an archive but no .xlsx workbook; save it as .xlsx or CSV", file)
        if sum(member.file_size for member in archive.infolist()) > LIMIT_UNPACKED_BYTES:
            raise InputError(f"unpacks past the limit of {LIMIT_UNPACKED_BYTES:,} bytes", file)
        # openpyxl makes an object of every cell in a merged range, however large.
        merged = (
            CellRange(ref.decode()).size
            for name in names
            for ref in re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', archive.read(name))
        )
        if sum(size["rows"] * size["columns"] for size in merged) > LIMIT_CELLS:
            raise InputError(f"merges more than the limit of {LIMIT_CELLS:,} cells", file)


def _sheets(raw: bytes, file: Path) -> dict[str, Records]:
    # Only the full reader knows of merged cells, and one reading gives either results or formulas.
    results = openpyxl.load_workbook(io.BytesIO(raw), data_only=True)
    typed = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
    sheets = {
        sheet.title: _records(sheet, typed[sheet.title], file)
        for sheet in results.worksheets
        if sheet.sheet_state == "visible"
    }
    if not sheets:
        raise InputError("has no visible sheet", file)
    return sheets


def _records(sheet: Any, typed: Any, file: Path) -> Records:
    height = width = 1  # of what is filled in: formatting alone may reach much further
    typed.reset_dimensions()
    for cell in (cell for row in typed.rows for cell in row if cell.value is not None):
        height, width = max(height, cell.row), max(width, cell.column)
        if height * width > LIMIT_CELLS:
            raise InputError(f"the sheet passes the limit of {LIMIT_CELLS:,} cells", file, height)
        result = sheet.cell(cell.row, cell.column)
        if cell.data_type == "f" and result.value is None and result.data_type == "n":
            cause = f"the formula in {cell.coordinate} has no result; open and save it in Excel"
            raise InputError(cause, file, cell.row)
    rows = sheet.iter_rows(max_row=height, max_col=width)
    grid = [[_text(cell.value, cell.number_format) for cell in row] for row in rows]
    # A cell merged downwards speaks for each row it covers.
    for merged in sheet.merged_cells.ranges:
        column = merged.min_col - 1
        for below in grid[merged.min_row : merged.max_row]:
            if column < width and any(below):
                below[column] = grid[merged.min_row - 1][column]
    return list(enumerate(grid, 1))


def _text(value: Any, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime) and value.year <= 1900:
        value -= datetime(1899, 12, 31)  # Excel keeps 24:10 as ten past midnight on its day 1
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float):
        return _number(value, number_format)
    return str(value)


def _number(value: float, number_format: str) -> str:
    if abs(value) >= 1e11 and (abs(value) >= 1e15 or value % 10 == 0):
        # Excel may have rounded it, or read an E among hex digits as an exponent.
        return f"{value:.2E}"
    if number_format in ("0.00", "00.00"):
        return f"{value:.2f}"
    if value == int(value):
        return str(int(value)).zfill(len(number_format) if set(number_format) == {"0"} else 0)
    # 0.25 may be a quarter of a day, so it must not pass for 0:25.
    return f"{value:.6f}" if value < 2 else str(value)
