"""A feed and the names of some stops, to the departures from them."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

from controller.files.errors import InputError
from controller.files.table import fold, quoted, tidy
from controller.timetable.gtfs import calls
from controller.timetable.gtfs.calendars import read_calendars
from controller.timetable.gtfs.calls import LIMIT_DEPARTURES, Journey
from controller.timetable.gtfs.feed import Feed
from controller.timetable.gtfs.stops import Stop, describe, find_stops, read_stops
from controller.timetable.model import Calendar, Entry
from controller.timetable.values import LIMIT_FEED_HOURS, feed_seconds, run_number, time_zone


@dataclass(frozen=True)
class Imported:
    zone: ZoneInfo
    stops: dict[str, str]  # names by id
    services: dict[Calendar, list[Entry]]
    notes: Counter[str]  # what was left out or estimated, and how often


class _Trip(NamedTuple):
    route: str
    service: str
    headsign: str
    run: str


def work_bytes(feed: Feed) -> int:
    """How much `convert` reads, for a progress bar."""
    return feed.size_bytes() + feed.size_bytes(calls.TABLE)


def convert(
    feed: Feed, wanted: Sequence[str], lines: Sequence[str] = (), run_pattern: str | None = None
) -> Imported:
    pattern = _compile(run_pattern)
    zone, stops = _zone(feed), read_stops(feed)
    ours = find_stops(feed, stops, wanted)
    routes = _line_names(feed)
    chosen = _chosen_routes(feed, routes, lines)
    journeys = calls.read_calls(feed, ours)
    trips = _trips(feed, journeys, routes, chosen, pattern)
    notes = Counter({"trips left out, being on other lines": len(journeys) - len(trips)})
    journeys = {trip_id: journeys[trip_id] for trip_id in trips}
    calls.read_surroundings(feed, journeys)
    calendars = read_calendars(feed, {trip.service for trip in trips.values()})
    running = {name: each for name, each in calendars.items() if each.last_day != date.min}
    periods = _frequencies(feed, journeys)

    services: dict[Calendar, list[Entry]] = defaultdict(list)
    count = 0
    for trip_id, trip in trips.items():
        if trip.service not in running:
            notes["trips left out, as their service runs on no date"] += 1
            continue
        journey = journeys.pop(trip_id)
        line = routes[trip.route]
        for entry in _entries(feed, journey, trip, line, periods.get(trip_id), stops, notes):
            if (count := count + 1) > LIMIT_DEPARTURES:
                cause = f"these stops have more departures than the limit of {LIMIT_DEPARTURES:,}"
                raise InputError(cause, feed.path)
            services[running[trip.service]].append(entry)
    if not services:
        raise InputError(_why_none(stops, ours, +notes), feed.path)
    return Imported(zone, {each: stops[each].name for each in sorted(ours)}, services, +notes)


def _entries(
    feed: Feed,
    journey: Journey,
    trip: _Trip,
    line: str,
    periods: set[range] | None,
    stops: Mapping[str, Stop],
    notes: Counter[str],
) -> Iterator[Entry]:
    leavings = list(calls.leavings(feed, journey, stops))
    notes["trips left out, as they end here or take nobody on"] += not leavings
    last_stop = stops[journey.last_stop].name if journey.last_stop in stops else ""
    for time_s, headsign, estimated in leavings:
        notes["times estimated between timing points"] += estimated
        to = sys.intern(tidy(headsign or trip.headsign) or last_stop)
        if periods is None:
            yield Entry(time_s, line, trip.run, to)
            continue
        # The stop times of a trip in frequencies.txt give only the time since its first stop.
        since_start_s = time_s - calls.start_seconds(feed, journey)
        for start_s in sorted({start_s for period in periods for start_s in period}):
            if since_start_s < 0 or start_s + since_start_s >= LIMIT_FEED_HOURS * 3600:
                cause = f"the trip's times go backwards, or past {LIMIT_FEED_HOURS}:00:00"
                raise feed.error(cause, calls.TABLE, journey.first_line)
            yield Entry(start_s + since_start_s, line, trip.run, to)


def _why_none(stops: Mapping[str, Stop], ours: set[str], notes: Counter[str]) -> str:
    reasons = (
        "; ".join(f"{note}: {count}" for note, count in notes.items()) or "no trip calls there"
    )
    names = {stops[stop_id].name for stop_id in ours}
    others = [each for each, stop in stops.items() if stop.name in names and each not in ours]
    hint = f"; try {describe(stops, others)}" if others else ""
    return f"nothing departs from {describe(stops, sorted(ours))}; {reasons}{hint}"


def _compile(run_pattern: str | None) -> re.Pattern[str] | None:
    try:
        pattern = None if run_pattern is None else re.compile(run_pattern)
    except (re.error, OverflowError) as error:
        raise InputError(f"the run pattern is not a regular expression: {error}") from error
    if pattern and pattern.groups > 1:
        raise InputError("the run pattern has several groups; put only the run in parentheses")
    return pattern


def _zone(feed: Feed) -> ZoneInfo:
    zone = None
    for line, (name,) in feed.rows("agency.txt", ["agency_timezone"]):
        try:
            if zone and name != zone.key:
                raise ValueError(f"a feed has one time zone, not {zone.key} and {quoted(name)}")
            zone = time_zone(name)
        except ValueError as error:
            raise feed.error(str(error), "agency.txt", line) from error
    if zone is None:
        raise feed.error("no agency gives its agency_timezone", "agency.txt")
    return zone


def _line_names(feed: Feed) -> dict[str, str]:
    rows = feed.rows("routes.txt", ["route_id"], ("route_short_name", "route_long_name"))
    return {route: tidy(short or long or route) for _, (route, short, long) in rows}


def _chosen_routes(feed: Feed, routes: Mapping[str, str], lines: Sequence[str]) -> set[str]:
    chosen = set() if lines else set(routes)
    for line in map(tidy, lines):
        named = {route for route, name in routes.items() if fold(name) == fold(line)}
        if not named and line not in routes:
            names = sorted(set(routes.values()), key=lambda name: (len(name), name))
            known = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
            raise InputError(f"there is no line {quoted(line)}; the feed has {known}", feed.path)
        chosen |= named or {line}
    return chosen


def _trips(
    feed: Feed,
    journeys: Mapping[str, Journey],
    routes: Mapping[str, str],
    chosen: set[str],
    pattern: re.Pattern[str] | None,
) -> dict[str, _Trip]:
    """The trips on the chosen routes, with each block cut down to its run number."""
    trips: dict[str, _Trip] = {}
    columns = ("trip_id", "route_id", "service_id"), ("trip_headsign", "block_id")
    for line, (trip_id, *cells) in feed.rows("trips.txt", *columns, among=journeys):
        trip = _Trip(*map(sys.intern, cells))
        try:
            if trip.route not in routes:
                raise ValueError(f"route {quoted(trip.route)} is not in routes.txt")
            if trip.route in chosen:
                trip = trip._replace(run=_run(trip.run, pattern))
            if trips.setdefault(trip_id, trip) != trip:
                raise ValueError(f"trip {quoted(trip_id)} has two rows that differ")
        except ValueError as error:
            raise feed.error(str(error), "trips.txt", line) from error
    for trip_id, journey in journeys.items():
        if trip_id not in trips:
            cause = f"trip {quoted(trip_id)} is not in trips.txt"
            raise feed.error(cause, calls.TABLE, journey.calls[0].line)
    return {trip_id: trip for trip_id, trip in trips.items() if trip.route in chosen}


def _run(block: str, pattern: re.Pattern[str] | None) -> str:
    if pattern and block:
        if not (match := pattern.search(block)):
            raise ValueError(f"block_id {quoted(block)} does not match the run pattern")
        block = match[pattern.groups] or ""
    return sys.intern(run_number(block))


def _frequencies(feed: Feed, journeys: Mapping[str, Journey]) -> dict[str, set[range]]:
    """By trip, the times at which it leaves its first stop. A period excludes its end."""
    periods: dict[str, set[range]] = defaultdict(set)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for line, (trip, start, end, headway) in feed.rows("frequencies.txt", columns, among=journeys):
        try:
            if not re.fullmatch(r"0*[1-9]\d{0,8}", headway):
                raise ValueError(f"headway_secs {quoted(headway)} is not a whole number above 0")
            period = range(feed_seconds(start), feed_seconds(end), int(headway))
            if period.stop < period.start:
                raise ValueError("end_time is before start_time")
        except ValueError as error:
            raise feed.error(str(error), "frequencies.txt", line) from error
        periods[trip].add(period)
    return periods
