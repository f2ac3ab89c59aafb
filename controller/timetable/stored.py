"""The file that an import writes: JSON, with a version."""

import json
import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from controller.files.errors import InputError
from controller.files.table import tidy
from controller.timetable.model import Calendar, Entry, Service, Timetable
from controller.timetable.values import clock_text, feed_seconds, run_number, time_zone

FORMAT = "terminus-timetable"
VERSION = 1
LIMIT_BYTES = 32_000_000


def write_stored(
    path: Path,
    zone: ZoneInfo,
    stops: Mapping[str, str],
    services: Mapping[Calendar, Sequence[Entry]],
) -> None:
    """Replaces the file in one step, so that a failure leaves the old timetable whole."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "timezone": zone.key,
        "stops": stops,
        "services": [_service_document(*service) for service in services.items()],
    }
    raw = (json.dumps(document, ensure_ascii=False, separators=(",", ":")) + "\n").encode()
    if len(raw) > LIMIT_BYTES:
        raise InputError(f"would pass the limit of {LIMIT_BYTES:,} bytes; import less", path)
    if path.exists() and not path.is_file():
        raise InputError("cannot be written: it is not a regular file", path)
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            try:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error


def _service_document(calendar: Calendar, entries: Sequence[Entry]) -> dict[str, Any]:
    period = {
        "weekdays": sorted(day + 1 for day in calendar.weekdays),
        "start": str(calendar.start),
        "end": str(calendar.end),
    }
    return {
        **(period if calendar.weekdays else {}),
        "added": sorted(map(str, calendar.added)),
        "removed": sorted(map(str, calendar.removed)),
        "departures": [[clock_text(time_s), *rest] for time_s, *rest in sorted(entries)],
    }


def parse_stored(text: str, file: Path) -> Timetable:
    again = "import the feed again"
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(f"is damaged or cut short; {again}", file, line) from error
    if document.get("format") != FORMAT:
        raise InputError("is JSON, but not a file from `terminus timetable import`", file)
    if (version := document.get("version")) != VERSION:
        cause = f"has format version {version!r:.20}, and this program reads {VERSION}"
        raise InputError(f"{cause}; upgrade, or {again}", file)
    try:
        services: dict[Service, list[Entry]] = {}
        for service in document["services"]:
            services.setdefault(_calendar(service), []).extend(
                Entry(feed_seconds(time), tidy(line), run_number(run), tidy(to))
                for time, line, run, to in service["departures"]
            )
        if not services:
            raise ValueError("no services")
        return Timetable(time_zone(document["timezone"]), services, wall_clock=False)
    except KeyError as error:
        raise InputError(f"is damaged ({error} is missing); {again}", file) from error
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({error}); {again}", file) from error


def _calendar(service: Any) -> Calendar:
    added = frozenset(map(date.fromisoformat, service["added"]))
    removed = frozenset(map(date.fromisoformat, service["removed"]))
    if "weekdays" not in service:
        return Calendar(added=added, removed=removed)
    if not set(service["weekdays"]) <= set(range(1, 8)):
        raise ValueError("weekdays are 1 to 7")
    start, end = date.fromisoformat(service["start"]), date.fromisoformat(service["end"])
    return Calendar(frozenset(day - 1 for day in service["weekdays"]), start, end, added, removed)
