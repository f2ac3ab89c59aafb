"""The dates on which a feed's services run."""

import re
from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from datetime import date

from controller.files.table import quoted
from controller.timetable.gtfs.feed import Feed
from controller.timetable.model import Calendar

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_calendars(feed: Feed, services: Container[str]) -> dict[str, Calendar]:
    calendars = _weekly(feed, services)
    for service, dates in _exceptions(feed, services).items():
        calendars[service] = replace(
            calendars.get(service, Calendar()),
            added=frozenset(day for day, added in dates.items() if added),
            removed=frozenset(day for day, added in dates.items() if not added),
        )
    return calendars


def _weekly(feed: Feed, services: Container[str]) -> dict[str, Calendar]:
    calendars: dict[str, Calendar] = {}
    columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
    for line, (service, start, end, *flags) in feed.rows("calendar.txt", columns, among=services):
        try:
            if not set(flags) <= {"0", "1"}:
                raise ValueError("each weekday is 0 or 1")
            weekdays = frozenset(day for day, flag in enumerate(flags) if flag == "1")
            calendar = Calendar(weekdays, _date(start), _date(end))
            if calendar.end < calendar.start:
                raise ValueError("end_date is before start_date")
            if calendars.setdefault(service, calendar) != calendar:
                raise ValueError(f"service {quoted(service)} has two rows that differ")
        except ValueError as error:
            raise feed.error(str(error), "calendar.txt", line) from error
    return calendars


def _exceptions(feed: Feed, services: Container[str]) -> dict[str, dict[date, bool]]:
    exceptions: dict[str, dict[date, bool]] = defaultdict(dict)
    columns = ("service_id", "date", "exception_type")
    for line, (service, day, kind) in feed.rows("calendar_dates.txt", columns, among=services):
        try:
            if kind not in ("1", "2"):
                raise ValueError(f"exception_type is 1 or 2, not {quoted(kind)}")
            if exceptions[service].setdefault(_date(day), kind == "1") != (kind == "1"):
                raise ValueError(f"{day} is both added to and removed from {quoted(service)}")
        except ValueError as error:
            raise feed.error(str(error), "calendar_dates.txt", line) from error
    return exceptions


def _date(text: str) -> date:
    try:
        if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise ValueError(f"{quoted(text)} is not a date like 20261224")
