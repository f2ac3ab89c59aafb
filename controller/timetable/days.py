"""Day types: which dates a row of a spreadsheet timetable runs on.

Every date is exactly one kind of day, so rows for different kinds never run together.
"""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from controller.files.errors import InputError
from controller.files.table import fold, quoted

FRIDAY, SATURDAY, SUNDAY, HOLIDAY = 4, 5, 6, 7  # Monday is 0
_WEEK = frozenset(range(7))
_ALL = _WEEK | {HOLIDAY}

_WEEKDAYS = {
    word: number
    for number, words in enumerate(
        (
            "monday mondays mon mo hetfo hetfon h",
            "tuesday tuesdays tue tues tu kedd kedden k",
            "wednesday wednesdays wed we szerda szerdan sze",
            "thursday thursdays thu thur thurs th csutortok csutortokon cs csu",
            "friday fridays fri fr pentek penteken p",
            "saturday saturdays sat sa szombat szombaton szo",
            "sunday sundays sun su vasarnap v vas",
        )
    )
    for word in words.split()
}
_TYPES = {
    word: frozenset(kinds)
    for words, kinds in (
        ("daily everyday all naponta mindennap", _ALL),
        ("workday workdays workingday workingdays weekday weekdays", range(5)),
        ("munkanap munkanapon munkanapok munkanapokon", range(5)),
        ("hetkoznap hetkoznapon hetkoznapok hetkoznapokon", range(5)),
        ("weekend weekends hetvege hetvegen", (SATURDAY, SUNDAY)),
        ("szabadnap szabadnapon szabadnapok szabadnapokon", (SATURDAY,)),
        ("munkaszuneti munkaszunet", (SUNDAY, HOLIDAY)),
        ("holiday holidays unnep unnepnap unnepnapon unnepnapok unnepnapokon", (HOLIDAY,)),
    )
    for word in words.split()
}
_FILLER = frozenset(("and", "es", "public", "nap", "napon", "napok", "napokon"))
_DATE = re.compile(r"(\d{4})[-./] ?(\d\d?)[-./] ?(\d\d?)\b\.?")


@dataclass(frozen=True)
class DayRule:
    """What one `days` cell says."""

    kinds: frozenset[int] = _ALL
    dates: frozenset[date] = frozenset()
    except_dates: frozenset[date] = frozenset()
    except_holidays: bool = False

    @property
    def every_kind(self) -> bool:
        return self.kinds == _ALL

    @property
    def singles_out_holidays(self) -> bool:
        return HOLIDAY in self.kinds and SUNDAY not in self.kinds


@dataclass(frozen=True)
class DayService:
    """A rule applied to a country's calendar."""

    rule: DayRule
    holidays: str | None
    holidays_apart: bool  # the timetable has rows for holidays, so Sunday's do not stand in

    def runs_on(self, day: date) -> bool:
        if day in self.rule.except_dates:
            return False
        if day in self.rule.dates or self.rule.every_kind:
            return True
        kind = day_kind(day, self.holidays)
        if kind == HOLIDAY and not (self.holidays_apart or self.rule.except_holidays):
            kind = SUNDAY
        return kind in self.rule.kinds

    @property
    def last_day(self) -> date | None:
        return None if self.rule.kinds else max(self.rule.dates)


def parse_days(text: str) -> DayRule:
    """`munkanap`, `Mon-Fri`, `szombat, vasárnap`, `daily except 2026-12-24`. Empty is every day."""
    wanted, *unwanted = re.split(r"\b(?:except|kiveve)\b:?", fold(text), maxsplit=1)
    kinds, dates = _terms(wanted, text) if wanted.strip() else (_ALL, frozenset[date]())
    if kinds >= _WEEK:
        kinds = _ALL
    if not unwanted:
        return DayRule(kinds, dates)
    except_kinds, except_dates = _terms(unwanted[0], text)
    if SUNDAY in except_kinds:
        except_kinds |= {HOLIDAY}
    if not (kinds - except_kinds or dates - except_dates):
        raise ValueError(f"{quoted(text)} leaves no day")
    return DayRule(
        kinds - except_kinds, dates - except_dates, except_dates, HOLIDAY in except_kinds
    )


def _terms(folded: str, text: str) -> tuple[frozenset[int], frozenset[date]]:
    try:
        dates = frozenset(date(int(y), int(m), int(d)) for y, m, d in _DATE.findall(folded))
    except ValueError as error:
        raise ValueError(f"{quoted(text)} has a date that does not exist") from error
    rest = re.sub(r"\b(every|working|work|minden) (?=day|nap)", r"\1", _DATE.sub(" ", folded))
    kinds: set[int] = set()
    for word in re.findall(r"[^\s,;/+&.]+", re.sub(r"\.? ?[-–—] ?", "-", rest)):
        first, _, last = word.partition("-")
        if word in _TYPES:
            kinds |= _TYPES[word]
        elif word in _WEEKDAYS:
            kinds.add(_WEEKDAYS[word])
        elif first in _WEEKDAYS and last in _WEEKDAYS:
            start = _WEEKDAYS[first]
            kinds |= {(start + step) % 7 for step in range((_WEEKDAYS[last] - start) % 7 + 1)}
        elif word not in _FILLER:
            break
    else:
        if kinds or dates:
            return frozenset(kinds), dates
    raise ValueError(
        f"{quoted(text)} is not a day type; write daily, workday, weekend, holiday, a day, "
        "days like Mon-Fri or a date like 2026-12-24, in English or Hungarian"
    )


def is_working_day(day: date, holidays: str | None) -> bool:
    """Monday to Friday less holidays and bridge days, plus the Saturdays worked in exchange."""
    return day_kind(day, holidays) <= FRIDAY


def day_kind(day: date, holidays: str | None) -> int:
    """The weekday whose service runs on this date, or HOLIDAY."""
    return _unusual_days(holidays, day.year).get(day, day.weekday()) if holidays else day.weekday()


@lru_cache(maxsize=16)
def _unusual_days(country: str, year: int) -> dict[date, int]:
    import holidays  # slow to import, and most timetables never ask

    try:
        calendar = holidays.country_holidays(country.upper(), years=year, expand=False)
    except NotImplementedError as error:
        raise InputError(
            f"no holidays are known for {quoted(country)}; use a code like HU"
        ) from error
    kinds = dict.fromkeys(calendar, HOLIDAY)
    # The library lists bridge days among the holidays, but they run Saturday's service.
    exchanges = getattr(calendar, "special_public_holidays", {}).get(year, ())
    for exchange in exchanges if exchanges and isinstance(exchanges[0], tuple) else [exchanges]:
        if len(exchange) >= 4:  # month and day off, then month and day worked
            kinds[date(year, exchange[0], exchange[1])] = SATURDAY
    return kinds | dict.fromkeys(calendar.weekend_workdays, FRIDAY)
