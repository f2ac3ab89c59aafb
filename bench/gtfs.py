"""Time and peak memory of importing a feed of 5 million stop times: `python bench/gtfs.py`.

Exits 1 if an import loses a departure or misses the target of 30 s and 300 MB.
"""

import json
import multiprocessing
import os
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from controller.timetable.values import clock_text

TRIPS, CALLS, ROUTES = 200_000, 25, 200
TARGET_S, TARGET_MB = 30, 300


def write_feed(path: Path) -> None:
    """Every trip starts at its route's own terminus, and calls next at the one hub."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as feed:
        feed.writestr("agency.txt", "agency_name,agency_timezone\nBench,Europe/Budapest\n")
        stops = (f"S{n},Megálló {n},47.5,19.0\n" for n in range(ROUTES * CALLS))
        header = "stop_id,stop_name,stop_lat,stop_lon\n"
        feed.writestr("stops.txt", header + "HUB,Központ,47.5,19.0\n" + "".join(stops))
        routes = (f"R{n},{n}\n" for n in range(ROUTES))
        feed.writestr("routes.txt", "route_id,route_short_name\n" + "".join(routes))
        dates = (f"V{n % 7},202701{n + 1:02},1\n" for n in range(28))
        feed.writestr("calendar_dates.txt", "service_id,date,exception_type\n" + "".join(dates))
        trips = (
            f"R{n % ROUTES},V{n % 7},C{n:09},Végállomás {n % ROUTES},B_3040_{n % 40}_{n}\n"
            for n in range(TRIPS)
        )
        header = "route_id,service_id,trip_id,trip_headsign,block_id\n"
        feed.writestr("trips.txt", header + "".join(trips))
        clock = [clock_text(minute * 60) for minute in range(30 * 60)]
        with feed.open("stop_times.txt", "w") as table:
            table.write(b"trip_id,stop_id,arrival_time,departure_time,stop_sequence,")
            table.write(b"stop_headsign,pickup_type,drop_off_type,shape_dist_traveled\r\n")
            for trip in range(TRIPS):
                rows = []
                for call in range(CALLS):
                    stop = "HUB" if call == 1 else f"S{trip % ROUTES * CALLS + call}"
                    at = clock[240 + trip // ROUTES + 2 * call]
                    rows.append(f"C{trip:09},{stop},{at},{at},{call},,0,0,{call * 412.5}\r\n")
                table.write("".join(rows).encode())


def measure(feed: Path, stop: str, expected: int) -> bool:
    output = feed.with_name("timetable.json")
    command = [str(Path(sys.executable).with_name("terminus")), "timetable", "import", str(feed)]
    command += ["--stop", stop, "--run-pattern", r"_(\d+)_\d+$", "-o", str(output)]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    started = time.monotonic()
    _, status, usage = os.wait4(
        os.posix_spawn(command[0], command, os.environ, file_actions=quiet), 0
    )
    wall_s = time.monotonic() - started
    if status:
        return False
    count = sum(len(each["departures"]) for each in json.loads(output.read_bytes())["services"])
    peak_mb = usage.ru_maxrss * 1024 / 1e6
    print(
        f"--stop {stop}: {count:,} departures, {wall_s:.1f} s, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {peak_mb:.0f} MB at peak, "
        f"a file of {output.stat().st_size / 1000:,.0f} kB"
    )
    return count == expected and wall_s <= TARGET_S and peak_mb <= TARGET_MB


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        feed = Path(folder, "feed.zip")
        # A child's peak starts at its parent's, so the feed is written in a process of its own.
        writer = multiprocessing.Process(target=write_feed, args=(feed,))
        writer.start()
        writer.join()
        print(f"{TRIPS * CALLS:,} stop times, load average {os.getloadavg()[0]:.1f}")
        results = [measure(feed, "S0", TRIPS // ROUTES), measure(feed, "HUB", TRIPS)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
