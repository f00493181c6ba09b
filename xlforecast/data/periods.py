"""A column of cells read as periods. What a cell leaves open, such as day or month first, the column settles."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.data.cells import SERIAL_ORIGIN, Cell, as_text, describe
from xlforecast.data.numbers import is_real_number
from xlforecast.data.stamps import EPOCH, Kind, Stamp, is_fiscal_year, parse_stamp, seconds_of, writer_like
from xlforecast.data.timeline import Scale, regularity
from xlforecast.engine.errors import InputError, quote

NOT_A_PERIOD = np.iinfo(np.int64).min
COARSER = NOT_A_PERIOD + 1
"""Marks a year among months, and the like: a total of the rows around it."""

YEARS = (1500, 2200)
SERIALS = (3654, 73051)
"""Date serials from 1910 to 2100."""
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")
_DIGITS = re.compile(r"\s*\d{1,9}(?:\.0*)?\s*|\s*\d{4,5}\.\d+\s*")


@dataclass(frozen=True, eq=False)
class Periods:
    """Each cell's ordinal on the scale, or NOT_A_PERIOD or COARSER."""

    ordinals: np.ndarray
    scale: Scale
    kind: Kind
    fiscal: bool = False


def bare_number(cell: object) -> float | None:
    """The cell's value, if it is a number or plain digits."""
    if isinstance(cell, str):
        return float(cell) if _DIGITS.fullmatch(cell) else None
    return float(cell) if is_real_number(cell) and abs(cell) < 1e15 else None  # type: ignore[arg-type]


def stamp_of(cell: object, fiscal: bool = False) -> Stamp | None:
    """A date, a year or a period in text. Other numbers mean a period only in company: see `numeric_periods`."""
    if isinstance(cell, dt.date):
        return Stamp(Kind.DATE, seconds_of(cell), seconds_of(cell))
    number = bare_number(cell)
    if number is not None:
        return Stamp(Kind.YEAR, 12 * int(number)) if number.is_integer() and YEARS[0] <= number <= YEARS[1] else None
    return parse_stamp(cell, fiscal) if isinstance(cell, str) else None


def _as_moment(seconds: int) -> Cell:
    return EPOCH + dt.timedelta(seconds=seconds)


DATES = Scale("second", 86400, _as_moment)
SERIAL_DATES = Scale("second", 86400, _as_moment, serial=True)
COUNTS = Scale("count", 1, int)


def numeric_periods(numbers: np.ndarray) -> Periods | None:
    """Numbers as years, yyyymm, yyyyww, yyyymmdd, date serials or a count, by the range that all of them are in."""
    whole = numbers.astype(np.int64)
    low, high, exact = numbers.min(), numbers.max(), bool((whole == numbers).all())
    if exact and YEARS[0] <= low and high <= YEARS[1]:
        return Periods(12 * whole, Scale("month", 12, lambda months: months // 12), Kind.YEAR)
    if SERIALS[0] <= low and high <= SERIALS[1]:
        seconds = np.round(numbers * 1440).astype(np.int64) * 60 + seconds_of(SERIAL_ORIGIN)
        return Periods(seconds, SERIAL_DATES, Kind.DATE)
    if not exact:
        return _decimal_years(numbers) if YEARS[0] <= low and high <= YEARS[1] else None
    year, part = np.divmod(whole, 100)
    if YEARS[0] <= year.min() and year.max() <= YEARS[1] and part.min() >= 1 and part.max() <= 12:
        scale = Scale("month", 1, lambda months: months // 12 * 100 + months % 12 + 1)
        return Periods(12 * year + part - 1, scale, Kind.MONTH)
    for digits, form in ((100, "{0}-W{1:02}"), (10_000, "{0}-{2:02}-{3:02}")):
        if YEARS[0] * digits <= low and high <= YEARS[1] * digits:
            texts = [form.format(n // digits, n % 100, n // 100 % 100, n % 100) for n in whole.tolist()]
            return _written_periods(texts, str, None) if all(map(parse_stamp, texts)) else None
    return Periods(whole, COUNTS, Kind.COUNT)


def _decimal_years(numbers: np.ndarray) -> Periods | None:
    """2022.01 for January, or 2022.083 for the twelfth of a year that has passed by February."""
    years, hundredths = numbers.astype(np.int64), numbers % 1 * 100
    if np.abs(hundredths - hundredths.round()).max() < 1e-6 and hundredths.min() > 0.5 and hundredths.max() < 12.5:
        months = 12 * years + hundredths.round().astype(np.int64) - 1
    elif np.abs(12 * numbers - (12 * numbers).round()).max() < 0.05:
        months = (12 * numbers).round().astype(np.int64)
    else:
        return None
    return Periods(months, Scale("month", 1, writer_like(["2000-01"], False)), Kind.MONTH)


def read_periods(cells: Sequence[Any], place: Callable[[int], str], day_order: str | None) -> Periods | None:
    """None if no cell is a period. `day_order` is "day-first" or "month-first", where the user has said."""
    if (quick := whole_column_of_dates(cells)) is not None:
        return Periods(quick, DATES, Kind.DATE)
    distinct = list(dict.fromkeys(cells))
    numbers = [bare_number(cell) for cell in distinct]
    numeric = [i for i, number in enumerate(numbers) if number is not None]
    written = sum(number is None and stamp_of(cell) is not None for cell, number in zip(distinct[:200], numbers))
    found = None
    if numeric and not written and (found := numeric_periods(np.array([numbers[i] for i in numeric]))):
        ordinals = np.full(len(distinct), NOT_A_PERIOD)
        ordinals[numeric] = found.ordinals
        found = Periods(ordinals, found.scale, found.kind)
    found = found or _written_periods(distinct, lambda i: place(list(cells).index(distinct[i])), day_order)
    if found is None:
        return None
    ordinals = np.fromiter(map(dict(zip(distinct, found.ordinals.tolist())).__getitem__, cells), np.int64, len(cells))
    if found.kind in (Kind.QUARTER_ALONE, Kind.MONTH_ALONE, Kind.WEEKDAY):
        _unwind(ordinals, 7 if found.kind is Kind.WEEKDAY else 12)
    return (
        _counted_on(ordinals, found)
        if found.kind is Kind.COUNT
        else Periods(ordinals, found.scale, found.kind, found.fiscal)
    )


def _counted_on(ordinals: np.ndarray, found: Periods) -> Periods:
    """Weeks 27 to 52 and then 1 to 26 are in order: the count began again."""
    known = np.flatnonzero(ordinals > COARSER)
    counts, cycle = ordinals[known], int(ordinals.max())
    if (
        not counts[0] > 1
        or len(counts) > cycle
        or (counts != (counts[0] - 1 + np.arange(len(counts))) % cycle + 1).any()
        or counts[-1] == cycle
    ):
        return Periods(ordinals, found.scale, found.kind)
    ordinals[known] = counts[0] + np.arange(len(counts))
    return Periods(ordinals, Scale("count", 1, lambda count: found.scale.write((count - 1) % cycle + 1)), found.kind)


def whole_column_of_dates(cells: Sequence[Any]) -> np.ndarray | None:
    """The fast way, for real dates or ISO dates in every cell."""
    first = cells[0]
    try:
        if isinstance(first, dt.date):
            kinds = set(map(type, cells))
            if kinds == {dt.date} or (kinds == {dt.datetime} and set(map(dt.datetime.time, cells)) == {dt.time()}):
                return (np.fromiter(map(dt.date.toordinal, cells), np.int64, len(cells)) - EPOCH.toordinal()) * 86400
            return np.fromiter(map(seconds_of, cells), np.int64, len(cells))
        if isinstance(first, str) and _ISO.fullmatch(first) and set(map(len, cells)) == {len(first)}:
            return np.array(cells, dtype="datetime64[s]").astype(np.int64)
    except (AttributeError, TypeError, ValueError):
        pass
    return None


def _unwind(ordinals: np.ndarray, cycle: int) -> None:
    """Names with no year run on: a January after a December is in the next year."""
    known = np.flatnonzero(ordinals > COARSER)
    steps = np.diff(ordinals[known], prepend=ordinals[known][0])
    newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    ordinals[known] += cycle * np.cumsum(-1 * (steps > 0) if newest_first else 1 * (steps < 0))


def _written_periods(cells: Sequence[Any], place: Callable[[int], str], day_order: str | None) -> Periods | None:
    texts = [cell for cell in cells if isinstance(cell, str) and parse_stamp(cell)]
    fiscal = bool(texts) and all(map(is_fiscal_year, texts))
    stamps = [stamp_of(cell, fiscal) for cell in cells]
    counts = np.bincount([stamp.kind for stamp in stamps if stamp], minlength=1)
    if not counts.any():
        return None
    kind = Kind(len(counts) - 1 - int(counts[::-1].argmax()))
    months_as_dates = (
        kind in (Kind.MONTH, Kind.DATE) and len(counts) > Kind.DATE and counts[Kind.DATE] and counts[Kind.MONTH]
    )
    if months_as_dates:  # a spreadsheet turned only some of them into dates
        kind, stamps = Kind.DATE, [_first_of_month(stamp) for stamp in stamps]

    def ordinals(month_first: bool = False) -> np.ndarray:
        values = [
            (stamp.month_first if month_first else stamp.value)
            if stamp and stamp.kind is kind
            else (COARSER if stamp and stamp.kind < min(kind, Kind.MONTH) and kind <= Kind.DATE else None)
            for stamp in stamps
        ]
        return np.array([NOT_A_PERIOD if value is None else value for value in values], dtype=np.int64)

    if kind is Kind.DATE:
        return Periods(_in_day_order(ordinals(), ordinals(True), cells, place, day_order), DATES, kind)
    if kind is Kind.MONTH:
        _refuse_days_without_year(ordinals(), cells, place)
    examples = [as_text(cell) for cell, stamp in zip(cells, stamps) if stamp and stamp.kind is kind][-24:]
    write = writer_like(examples, fiscal)
    unit, step = {
        Kind.YEAR: ("month", 12),
        Kind.HALF: ("month", 6),
        Kind.QUARTER: ("month", 3),
        Kind.MONTH: ("month", 1),
        Kind.WEEK: ("second", 7 * 86400),
        Kind.QUARTER_ALONE: ("month alone", 3),
        Kind.MONTH_ALONE: ("month alone", 1),
        Kind.WEEKDAY: ("weekday", 1),
        Kind.COUNT: ("count", 1),
    }[kind]
    return Periods(ordinals(), Scale(unit, step, write), kind, fiscal)


def _refuse_days_without_year(ordinals: np.ndarray, cells: Sequence[Any], place: Callable[[int], str]) -> None:
    """In 02-Jan, 03-Jan, 04-Jan the number is a day, though 02-Jan alone could be a month of 2002."""
    known = np.flatnonzero(ordinals > COARSER)
    if (
        len(known) > 2
        and np.mean(np.diff(ordinals[known]) % 12 == 0) > 0.6
        and not re.search(r"\d{4}", str(cells[known[0]]))
    ):
        raise InputError(
            f"{place(known[0])} holds {describe(cells[known[0]])}, which looks like a day with no year. "
            "Save the dates with their years, or use timeline=no to take the values in the order given."
        )


def _first_of_month(stamp: Stamp | None) -> Stamp | None:
    if stamp is None or stamp.kind is not Kind.MONTH or stamp.value is None:
        return stamp
    seconds = seconds_of(dt.date(stamp.value // 12, stamp.value % 12 + 1, 1))
    return Stamp(Kind.DATE, seconds, seconds)


def _in_day_order(
    day_first: np.ndarray, month_first: np.ndarray, cells: Sequence[Any], place: Callable[[int], str], order: str | None
) -> np.ndarray:
    """The reading that every date allows or, where both do, the one that makes a regular timeline."""
    readings = {"day-first": day_first, "month-first": month_first}
    if order is None:
        order = max(readings, key=lambda name: int((readings[name] > COARSER).sum()))
    elif (readings[order] > COARSER).sum() >= max((reading > COARSER).sum() for reading in readings.values()):
        return readings[order]
    refused = (readings[order] == NOT_A_PERIOD) & (np.maximum(day_first, month_first) > COARSER)
    if refused.any():
        i = int(refused.argmax())
        raise InputError(f"{place(i)} holds {describe(cells[i])}, which is no {order} date. Write all dates one way.")
    differing = day_first != month_first
    if not differing.any() or (np.minimum(day_first, month_first)[differing] == NOT_A_PERIOD).any():
        return readings[order]
    regular = [name for name, reading in readings.items() if regularity(reading[reading > COARSER], DATES) >= 0.7]
    if len(regular) == 1:
        return readings[regular[0]]
    i = int(differing.argmax())
    raise InputError(
        f"{place(i)} holds {quote(cells[i])}, which could have the day or the month first. "
        "Say which, with the option dates=day-first or dates=month-first."
    )
