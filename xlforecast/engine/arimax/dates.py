"""When a moving holiday falls: by name, from the `holidays` library, or as the user lists it."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from xlforecast.engine.errors import InputError, RangeError, choose, quote

HOLIDAYS = {
    "eid-al-fitr": ("eid al-fitr", "eid-ul-fitr", "id-ul-fitr"),
    "eid-al-adha": ("eid al-adha", "eid-ul-adha", "id-ul-zuha", "bakrid"),
    "easter": ("easter sunday", "easter monday", "good friday"),
    "chinese-new-year": ("chinese new year", "lunar new year", "spring festival", "korean new year"),
    "diwali": ("diwali", "deepavali"),
}
"""Each holiday's name here, and what countries call it in the library."""
SAME_HOLIDAY_DAYS = 10


@dataclass(frozen=True, eq=False)
class Holiday:
    """Sorted first days, and what to do when they run out."""

    days: np.ndarray
    cure: str
    note: str

    def require_cover(self, first: np.datetime64, end: np.datetime64) -> None:
        """Refuse dates that must be missing an occurrence between `first` and `end`."""
        gaps = np.diff(self.days).astype(int) if len(self.days) > 1 else np.array([365])
        usual = np.timedelta64(int(np.median(gaps)), "D")
        if self.days[0] - usual >= first:
            raise RangeError(f"The holiday dates start on {self.days[0]}, but the data starts on {first}. {self.cure}")
        if self.days[-1] + usual < end:
            last = end - np.timedelta64(1, "D")
            raise RangeError(f"The holiday dates stop on {self.days[-1]}, but are needed up to {last}. {self.cure}")
        for i in np.flatnonzero((gaps > 1.7 * usual.astype(int)) & (usual.astype(int) > 300)):
            if self.days[i + 1] > first and self.days[i] < end:
                raise RangeError(f"The holiday dates skip from {self.days[i]} to {self.days[i + 1]}. {self.cure}")


def _first_days(dates: Iterable[dt.date]) -> np.ndarray:
    days = np.unique(np.array(list(dates), dtype="datetime64[D]"))
    return days[np.diff(days.astype(int), prepend=-(10**9)) > SAME_HOLIDAY_DAYS]


def listed_holiday(dates: Iterable[dt.date]) -> Holiday:
    listed = list(dates)
    if not listed:
        raise InputError("holiday holds no dates. Give a name such as eid-al-fitr, or a range of dates.")
    days = _first_days(listed)
    runs = " Dates close together count as one holiday, on the first of them." * (len(days) < len(listed))
    return Holiday(
        days,
        "List one date for every year of the history and the horizon.",
        f"{len(days)} holiday dates were given.{runs}",
    )


@cache
def named_holiday(name: str, country: str | None, first_year: int, last_year: int) -> Holiday:
    name, years = choose("holiday", name, HOLIDAYS), range(max(first_year - 1, 1), min(last_year + 2, 9999))
    if country is None:
        dates = [day for year in years for day in _general_dates(name, year)]
        note = f"{name} has the calendar's general dates. Countries can differ by a day or more: give country=."
    else:
        dates = _country_dates(name, country, years)
        note = f"{name} has the dates of {country}. Future dates may be estimates."
    cure = "Give your own range of dates as holiday."
    if not dates:
        raise RangeError(f"No dates of {name} are known{f' for {country}' if country else ''} in these years. {cure}")
    return Holiday(_first_days(dates), cure, note)


def _general_dates(name: str, year: int) -> list[dt.date]:
    from dateutil.easter import easter  # these are slow to import, and only this method needs them
    from holidays import calendars

    if name == "easter":
        return [easter(year)]
    if name == "chinese-new-year":
        found = [calendars._ChineseLunisolar().lunar_new_year_date(year)]
    elif name == "diwali":
        found = [calendars._HinduLunisolar().diwali_date(year)]
    else:
        found = list(getattr(calendars._IslamicLunar(), f"{name.replace('-', '_')}_dates")(year))
    return [day for day, _ in found if day is not None and day.year == year]


def _country_dates(name: str, country: str, years: range) -> list[dt.date]:
    import holidays

    code = country.strip().upper() if len(country.strip()) <= 3 else country.title().replace(" ", "")
    try:
        if code not in holidays.list_supported_countries() and not hasattr(holidays.countries, code):
            raise NotImplementedError
        calendar = holidays.country_holidays(code, years=years, language="en_US", observed=False)
    except NotImplementedError:
        raise InputError(f"{quote(country)} is not a known country. Use its two-letter code, such as ID.") from None
    dates = []
    for day, titles in calendar.items():
        for title in titles.lower().split("; "):
            if any(word in title for word in HOLIDAYS[name]) and not {"eve", "preceding"} & set(title.split()):
                to_sunday = (9 - day.weekday()) % 7 - 3 if name == "easter" else 0
                dates.append(day + dt.timedelta(days=to_sunday))
    return dates
