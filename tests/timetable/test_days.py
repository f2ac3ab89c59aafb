from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from controller.files.errors import InputError
from controller.timetable.days import is_working_day, parse_days
from controller.timetable.sheet import parse_sheet

WEDNESDAY, SATURDAY, SUNDAY = date(2026, 9, 16), date(2026, 9, 19), date(2026, 9, 20)
HOLIDAY, BRIDGE_DAY, WORKED_SATURDAY = date(2026, 8, 20), date(2026, 8, 21), date(2026, 8, 8)
DAYS = (WEDNESDAY, SATURDAY, SUNDAY, HOLIDAY, BRIDGE_DAY, WORKED_SATURDAY)


def timetable(*cells, holidays="HU"):
    rows = "".join(f"8:00;{number};;A;{cell}\n" for number, cell in enumerate(cells))
    raw = f"time;line;run;to;days\n{rows}".encode()
    return parse_sheet(raw, Path("t.csv"), ZoneInfo("Europe/Budapest"), holidays)


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["", "daily", "Minden nap", "H-V"], DAYS),
        (
            ["workday", "Munkanapokon", "Mon-Fri", "H – P", "hétfő-péntek"],
            [WEDNESDAY, WORKED_SATURDAY],
        ),
        (["sat", "Szombat", "szabadnap"], [SATURDAY, BRIDGE_DAY]),
        (["Sunday", "munkaszüneti nap", "vasárnap és ünnepnap"], [SUNDAY, HOLIDAY]),
        (["weekend", "Szo, V", "kivéve munkanap"], [SATURDAY, SUNDAY, HOLIDAY, BRIDGE_DAY]),
        (["public holidays", "ünnepnap", "2026. 08. 20."], [HOLIDAY]),
        (["workday except 2026-09-16", "péntek"], [WORKED_SATURDAY]),
        (["sun except holidays"], [SUNDAY]),
        (["daily except Sun"], [WEDNESDAY, SATURDAY, BRIDGE_DAY, WORKED_SATURDAY]),
    ],
)
def test_day_types(cells, days):
    for cell in cells:
        assert [day for day in DAYS if timetable(cell).service_day(day)] == list(days), cell


def test_rows_for_holidays_replace_sundays():
    both = timetable("workday", "saturday", "sunday", "holiday")
    lines = [[each.line for each in both.service_day(day)] for day in DAYS]
    assert lines == [["0"], ["1"], ["2"], ["3"], ["1"], ["0"]]


def test_a_timetable_of_dates_runs_out():
    assert timetable("2026-09-16", "2026-09-20, 2026-09-19").last_day == SUNDAY


def test_working_days():
    assert [day for day in DAYS if is_working_day(day, "HU")] == [WEDNESDAY, WORKED_SATURDAY]
    assert [day for day in DAYS if is_working_day(day, None)] == [WEDNESDAY, HOLIDAY, BRIDGE_DAY]


def test_an_unknown_country_is_refused_on_loading():
    with pytest.raises(InputError, match="no holidays are known for 'XX'"):
        timetable("workday", holidays="XX")


@pytest.mark.parametrize("text", ["M", "1-5", "tanítási nap", "2026-02-30", "sat except sat", "-"])
def test_unclear_days_are_refused(text):
    with pytest.raises(ValueError, match=text):
        parse_days(text)
