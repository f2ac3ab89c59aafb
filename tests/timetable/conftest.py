import json
import zipfile

import pytest
from typer.testing import CliRunner

from terminus.timetable import app

FEED = {
    "agency": "agency_name,agency_timezone\nTrams,Europe/Budapest\n",
    "stops": (
        "stop_id,stop_name,parent_station,stop_lat,stop_lon\n"
        "HERE,Fő tér,,47.5,19.0\nA,Fő tér,HERE,47.5,19.0\nB,Fő tér (érkezés),HERE,47.5,19.0\n"
        "M,Piac,,47.6,19.0\nN,Piac,,47.7,19.0\nZ,Hűvösvölgy,,47.8,19.0\n"
    ),
    "routes": "route_id,route_short_name,route_long_name\nR1,47,\nR2,,Nosztalgia\n",
    "trips": "trip_id,route_id,service_id,trip_headsign,block_id\nT,R1,S,Budafok,\n",
    "stop_times": "T,8:00:00,A,1\nT,8:10:00,Z,2\n",
    "calendar": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "S,1,1,1,1,1,1,1,20260101,20261231\n"
    ),
}
STOP_TIMES = "trip_id,departure_time,stop_id,stop_sequence"


@pytest.fixture
def cli():
    """Runs `terminus timetable`, and lets an InputError through."""

    def run(*words):
        result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


@pytest.fixture
def show(cli):
    def rows(path, day="2026-09-16"):
        return json.loads(cli("show", path, "--date", day, "--json").stdout)

    return rows


@pytest.fixture
def make_feed(tmp_path):
    """A small feed as a zip, with some tables replaced, or left out if None."""

    def make(folder="", encoding="utf-8", **changes):
        tables = FEED | changes
        if not tables["stop_times"].startswith("trip_id"):
            tables["stop_times"] = f"{STOP_TIMES}\n{tables['stop_times']}"
        with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in tables.items():
                if text is not None:
                    archive.writestr(f"{folder}{name}.txt", text.encode(encoding))
        return tmp_path / "feed.zip"

    return make


@pytest.fixture
def imported(cli, make_feed, tmp_path):
    def run(*options, stop="A", **changes):
        cli("import", make_feed(**changes), "--stop", stop, *options, "-o", tmp_path / "out")
        return tmp_path / "out"

    return run
