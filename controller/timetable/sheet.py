"""A timetable kept in a spreadsheet."""

from collections import defaultdict
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from controller.files.errors import InputError
from controller.files.table import Columns, Table, parse_tables, quoted
from controller.timetable.days import DayRule, DayService, is_working_day, parse_days
from controller.timetable.model import Entry, Service, Timetable
from controller.timetable.values import (
    clock_seconds,
    clock_text,
    line_name,
    refuse_date,
    run_number,
)

RUN_HEADINGS = (
    "run number",
    "run no",
    "forgalmi szám",
    "forgalmi",
    "forg. szám",
    "forg. sz.",
    "fsz",
)
_COLUMNS = Columns(
    required={
        "time": (
            "departure",
            "departure time",
            "idő",
            "időpont",
            "indulás",
            "indulási idő",
            "indul",
        ),
        "line": (
            "route",
            "vonal",
            "vonalszám",
            "viszonylat",
            "viszonylatszám",
            "járat",
            "járatszám",
        ),
        "run": RUN_HEADINGS,
        "to": (
            "destination",
            "headsign",
            "cél",
            "célállomás",
            "úticél",
            "irány",
            "végállomás",
            "hová",
        ),
    },
    optional={"days": ("day", "day type", "nap", "napok", "naptípus", "nap típusa", "közlekedik")},
)


class _Placed(NamedTuple):
    entry: Entry
    table: Table
    line: int


def parse_sheet(raw: bytes, file: Path, zone: ZoneInfo, holidays: str | None) -> Timetable:
    tables = parse_tables(raw, file, _COLUMNS)
    by_rule: dict[DayRule, list[_Placed]] = defaultdict(list)
    for table in tables:
        _refuse_misnamed_days(table)
        default = _sheet_days(table, among_several=len(tables) > 1)
        rules = {"": default}
        for row in table.rows:
            days = row.cells.get("days", "")
            try:
                if days not in rules:
                    rules[days] = parse_days(days)
                by_rule[rules[days]].append(_Placed(_entry(row.cells), table, row.line))
            except ValueError as error:
                raise table.error(str(error), row.line) from error
    if not by_rule:
        raise InputError("there are no departures below the header", file, tables[0].header_line)
    for rule, rows in by_rule.items():
        _refuse_repeated_run(rows)
        if not rule.every_kind:
            _refuse_wrapped_night(rows)
    apart = any(rule.singles_out_holidays for rule in by_rule)
    services: dict[Service, list[Entry]] = {
        DayService(rule, holidays, apart): [row.entry for row in rows]
        for rule, rows in by_rule.items()
    }
    if not all(rule.every_kind for rule in by_rule):
        # Load the holidays now: a wrong country must not first show, or stall, inside a scan.
        is_working_day(date.today(), holidays)
    return Timetable(zone, services, wall_clock=True)


def _entry(cells: dict[str, str]) -> Entry:
    time_s = clock_seconds(cells["time"])
    if not cells["line"]:
        raise ValueError("the line is missing")
    refuse_date("line", cells["line"])
    refuse_date("run", cells["run"])
    return Entry(time_s, line_name(cells["line"]), run_number(cells["run"]), cells["to"])


def _sheet_days(table: Table, *, among_several: bool) -> DayRule:
    """A workbook may keep each day type on a sheet of that name."""
    if not among_several:
        return DayRule()
    try:
        return parse_days(table.sheet or "")
    except ValueError as error:
        if all(row.cells.get("days") for row in table.rows):
            return DayRule()
        cause = "it is unclear when this timetable of several runs; name the sheet for a day type"
        raise table.error(cause, table.header_line) from error


def _refuse_misnamed_days(table: Table) -> None:
    """Passing over a column of day types would run every row on every day."""
    if not table.rows or "days" in table.rows[0].cells:
        return
    for heading in table.rows[0].others:
        try:
            rules = [parse_days(cell) for cell in {row.others[heading] for row in table.rows}]
        except ValueError:
            continue
        if any(rule.kinds and not rule.every_kind for rule in rules):
            cause = f"the column {quoted(heading)} holds day types; head it days"
            raise table.error(cause, table.header_line)


def _refuse_repeated_run(rows: list[_Placed]) -> None:
    """Equal rows without a run number are two trams, but one run cannot leave twice at once."""
    first_lines: dict[tuple[int, str, str], int] = {}
    for (time_s, line, run, _), table, number in rows:
        if run and (time_s, line, run) in first_lines:
            earlier = first_lines[time_s, line, run]
            cause = f"run {quoted(run)} already leaves at {clock_text(time_s)}, on line {earlier}"
            raise table.error(f"{cause} of the file", number)
        first_lines[time_s, line, run] = number


def _refuse_wrapped_night(rows: list[_Placed]) -> None:
    """A 0:10 that ends a sorted list of workdays is probably Saturday's, and not Monday's."""
    steps_back = [(a.entry, b) for a, b in pairwise(rows) if b.entry.time_s < a.entry.time_s]
    if len(steps_back) != 1:
        return
    before, (entry, table, line) = steps_back[0]
    if before.time_s >= 20 * 3600 and rows[-1].entry.time_s < 3 * 3600:
        cause = (
            f"{clock_text(entry.time_s)} follows {clock_text(before.time_s)}; write "
            f"{clock_text(entry.time_s + 86400)} for the night after these days, "
            "or move the row to the top for their early morning"
        )
        raise table.error(cause, line)
