from pathlib import Path

import pytest

DATA = Path(__file__).parents[3] / "shared" / "data"
BKK = "bkk-2015-rebuilt.zip"

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the agencies' feeds are absent")


@pytest.mark.parametrize(
    ("feed", "stop", "counts"),
    [
        (BKK, "S1082", {"2015-09-16": 356, "2015-09-19": 199}),
        (BKK, "S4423", {"2015-09-16": 115, "2015-09-19": 110}),
        ("trimet-2routes.zip", "13132", {"2021-12-31": 77}),
        # Twenty hours of frequencies: five of 5 trains, seven of 8 and eight of 10.
        ("spo.zip", "18940", {"2008-01-01": 161}),
        # The shuttle 32 times, and the city line 4 + 12 + 12 + 18 + 6 times.
        ("sample-feed-bom.zip", "STAGECOACH", {"2007-01-01": 84, "2007-06-04": 0}),
    ],
)
def test_known_departure_counts(cli, show, tmp_path, feed, stop, counts):
    cli("import", DATA / feed, "--stop", stop, "-o", tmp_path / "out")
    assert {day: len(show(tmp_path / "out", day)) for day in counts} == counts


@pytest.mark.parametrize(
    ("site", "name"), [("deak", "Deák Ferenc tér M"), ("savoya", "savoya park")]
)
def test_the_feed_and_the_csv_agree_row_for_row(cli, show, tmp_path, site, name):
    cli("import", DATA / BKK, "--stop", name, "-o", tmp_path / "out")
    day = "2015-09-16"
    assert show(tmp_path / "out", day) == show(DATA / f"{site}-{day}.csv", day)


@pytest.mark.parametrize(("site", "count"), [("fehervari", 217), ("mester", 93)])
def test_no_csv_row_is_lost(show, site, count):
    assert len(show(DATA / f"{site}-2015-09-16.csv", "2015-09-16")) == count
