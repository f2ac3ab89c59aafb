"""Pulses from a module's 16-bit counter, or "cannot tell". No I/O and no clock.

Subtracting two counts is right only if the module ran all the time between them, since a restart
puts the count back to zero. While readings follow closely it cannot have restarted. Across a gap
there must be proof, and there are two kinds:

- a marker register says that it did not restart; or
- the count is higher than a restarted module could have reached within the gap.

So without a marker a low count proves nothing, even an unchanged one: 0 before and 0 after is also
what a tram passing during a power cut looks like. A wrap within a gap ends on a low count too.
"""

from dataclasses import dataclass
from typing import Literal

from drivers.limits import within

_VERSION = 1
_CLOSE_S = 0.25  # no module restarts and answers again within this
_BOUNCE = 16  # the most that a count can honestly rise beyond the number of passages
_UPTIME_SLACK_S = 2.0


@dataclass(frozen=True)
class CounterSettings:
    # `uptime`: seconds since the module started. `boot`: a number that each start changes.
    marker: Literal["none", "uptime", "boot"] = "none"
    headway_s: float = 5.0  # the least time between two passages
    counts_per_passage: int = 2  # the most, bounce included

    def __post_init__(self) -> None:
        within("headway_s", self.headway_s, 0.1, 600)
        within("counts_per_passage", self.counts_per_passage, 1, 100)


class PulseCounter:
    def __init__(self, settings: CounterSettings | None = None) -> None:
        self._settings = settings or CounterSettings()
        self._last: tuple[int, int | None, float] | None = None  # count, marker, time
        self._restored = False

    def update(
        self, count: int, at_s: float, *, resumed: bool = False, marker: int | None = None
    ) -> int | None:
        """Pulses since the last reading, or None if that cannot be told.

        Give it every reading, or at least one in 0.25 s. `at_s` is monotonic, and `resumed` says
        that the link has failed since the last. After None, counting goes on from this reading.
        """
        last, self._last = self._last, (count, marker, at_s)
        resumed, self._restored = resumed or self._restored, False
        if last is None:
            return None
        last_count, last_marker, last_at_s = last
        gap_s, pulses = at_s - last_at_s, (count - last_count) & 0xFFFF
        if gap_s < 0:
            return None
        reach = self._settings.counts_per_passage * (1 + int(gap_s / self._settings.headway_s))
        if pulses > reach + _BOUNCE or reach > 0xFFFF:
            return None
        ran_on = self._ran_on(last_marker, marker, gap_s)
        if ran_on is not None:
            return pulses if ran_on else None
        if not resumed and gap_s <= _CLOSE_S:
            # Somebody may have cleared it. From 65535 alone, a step to zero is the next count.
            return None if count == 0 and pulses > 1 else pulses
        return pulses if count > reach and count >= last_count else None

    def _ran_on(self, before: int | None, now: int | None, gap_s: float) -> bool | None:
        """What the marker says about the module having run throughout. None if nothing."""
        if self._settings.marker == "none" or before is None or now is None:
            return None
        if self._settings.marker == "boot":
            return now == before
        slack_s = _UPTIME_SLACK_S + gap_s / 1000
        if abs(((now - before) & 0xFFFF) - gap_s) > slack_s:
            return False
        # An uptime shorter than the gap is a restart or its own wrap; one that stands still
        # may not be an uptime at all.
        return True if now > gap_s + slack_s and now != before else None

    def save(self, wall_offset_s: float) -> dict[str, int | float | None]:
        """The memory, as JSON. `wall_offset_s` is time.time() - time.monotonic().

        Store it together with whatever the pulses so far have changed, or some will count twice.
        """
        if self._last is None:
            return {"version": _VERSION}
        count, marker, at_s = self._last
        return {"version": _VERSION, "count": count, "marker": marker, "time": at_s + wall_offset_s}

    def restore(self, saved: object, wall_offset_s: float) -> None:
        """Anything but a good save leaves no memory, so the next reading is "cannot tell"."""
        self._last, self._restored = None, True
        match saved:
            case {
                "version": version,
                "count": int(count),
                "marker": int() | None as marker,
                "time": int(time) | float(time),
            } if version == _VERSION and 0 <= count <= 0xFFFF and abs(time) < 1e12:
                self._last = (count, marker, time - wall_offset_s)
