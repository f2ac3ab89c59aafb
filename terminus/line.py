"""`terminus simulate` for a main line, or for one of its places."""

import sys
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from controller.site.mainline.line import Railway
from rig.line.day import run_day
from terminus.tables import printable


def simulate_day(
    railway: Railway, path: Path, day: date, line: Callable[[float, str, object], None] | None
) -> bool:
    """`line` prints the trace; without it, the summary is the result."""
    report = run_day(railway, path, day, line)
    zone = next(iter(railway.sites.values())).zone
    if line:
        line(report.ended_at, "summary", report.headline())
    late = sorted((n for n, late_s in report.late_s.items() if late_s >= 60), key=int)
    parts = [
        f"{railway.title}: {report.headline()}",
        *(
            f"{datetime.fromtimestamp(report.midnight + t, zone):%H:%M:%S}  {text}"
            for t, text in report.problems
        ),
        *(f"train {number} is stranded at {where}" for number, where in report.stranded.items()),
        *(f"train {number} was up to {report.late_s[number]:.0f} s late" for number in late),
        f"{report.announcements} announcements were made.",
    ]
    print(*map(printable, parts), sep="\n", file=sys.stderr if line else sys.stdout)
    return report.good
