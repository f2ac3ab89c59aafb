"""A timetabled departure, as plain data."""

from typing import NamedTuple


class Departure(NamedTuple):
    """Departures sort by time, and two that are equal are the same departure."""

    at: float  # seconds since the epoch
    line: str
    run: str  # without leading zeros; empty where the timetable has no run numbers
    to: str
    nth: int = 0  # tells apart departures that agree in everything else
    # For a train on a main line: how long it stands here, or None if it passes; and on which track.
    dwell_s: int | None = None
    track: str = ""
