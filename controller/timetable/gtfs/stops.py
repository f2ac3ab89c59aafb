"""Finding a terminus's stops by id, parent station or name."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from controller.files.errors import InputError
from controller.files.table import fold, quoted, tidy
from controller.timetable.gtfs.feed import Feed

LIMIT_STOPS = 1_000_000
_ONE_PLACE_M = 1000


class Stop(NamedTuple):
    name: str
    parent: str
    position: complex | None  # longitude and latitude, in degrees


def read_stops(feed: Feed) -> dict[str, Stop]:
    stops: dict[str, Stop] = {}
    optional = ("stop_name", "parent_station", "stop_lon", "stop_lat")
    for line, (stop_id, name, parent, east, north) in feed.rows("stops.txt", ["stop_id"], optional):
        if len(stops) == LIMIT_STOPS:
            raise feed.error(f"more stops than the limit of {LIMIT_STOPS:,}", "stops.txt", line)
        stops.setdefault(stop_id, Stop(tidy(name), parent, _position(east, north)))
    return stops


def find_stops(feed: Feed, stops: Mapping[str, Stop], wanted: Sequence[str]) -> set[str]:
    """The ids meant, with the platforms of every station among them."""
    found: set[str] = set()
    for text in map(str.strip, wanted):
        found |= {text} if text in stops else _by_name(feed, stops, text)
    return found | {stop_id for stop_id, stop in stops.items() if stop.parent in found}


def same_place(one: Stop, other: Stop) -> bool:
    return one is other or bool(
        (one.name and one.name == other.name) or (one.parent and one.parent == other.parent)
    )


def describe(stops: Mapping[str, Stop], ids: Iterable[str]) -> str:
    """`'Savoya Park' (S4423, S4424)`, for a message."""
    by_name: dict[str, list[str]] = {}
    for stop_id in ids:
        by_name.setdefault(stops[stop_id].name, []).append(tidy(stop_id))
    return ", ".join(
        f"{quoted(name)} ({', '.join(sorted(ids)[:8])}{', ...' if len(ids) > 8 else ''})"
        for name, ids in by_name.items()
    )


def _by_name(feed: Feed, stops: Mapping[str, Stop], text: str) -> set[str]:
    names: dict[str, list[str]] = {}
    for stop_id, stop in stops.items():
        if stop.name:
            names.setdefault(_plain(stop.name), []).append(stop_id)
    if ids := names.get(_plain(text)):
        # Accents alone may tell two names apart.
        ids = [stop_id for stop_id in ids if stops[stop_id].name == tidy(text)] or ids
        if _spread_m(stops[stop_id].position for stop_id in ids) > _ONE_PLACE_M:
            cause = f"stops far apart share the name {describe(stops, ids)}; give their ids"
            raise InputError(cause, feed.path)
        return set(ids)
    near = _near_misses(stops, names, text)
    hint = f"; did you mean {describe(stops, near)}?" if near else ""
    raise InputError(f"no stop has the id or name {quoted(text)}{hint}", feed.path)


def _near_misses(stops: Mapping[str, Stop], names: Mapping[str, list[str]], text: str) -> list[str]:
    plain = _plain(text)[:100]
    if not plain:
        return []
    close = sorted((name for name in names if plain in name), key=len)[:5]
    close = close or difflib.get_close_matches(plain, names, n=3, cutoff=0.7)
    if close:
        return [stop_id for name in close for stop_id in names[name]]
    ids = {stop_id.casefold(): stop_id for stop_id in stops}
    return [ids[each] for each in difflib.get_close_matches(text.casefold(), ids, n=3, cutoff=0.7)]


def _plain(name: str) -> str:
    return " ".join(re.findall(r"\w+", fold(name)))


def _position(east: str, north: str) -> complex | None:
    try:
        position = complex(float(east), float(north))
    except ValueError:
        return None
    return position if abs(position.real) <= 180 and abs(position.imag) <= 90 else None


def _spread_m(positions: Iterable[complex | None]) -> float:
    known = [position for position in positions if position]
    steps = (position - known[0] for position in known)
    return 111_000 * max(
        (math.hypot(s.real * math.cos(math.radians(known[0].imag)), s.imag) for s in steps),
        default=0,
    )
