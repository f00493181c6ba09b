"""Finds the column, or columns, that hold a table's periods."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlforecast.data.cells import Grid, as_text, is_blank
from xlforecast.data.chronology import numeric_periods
from xlforecast.data.names import heading_kind, mentions_total
from xlforecast.data.periods import bare_number, stamp_of
from xlforecast.data.stamps import Kind, time_of_day
from xlforecast.data.timeline import regularise

COLUMNS_SEARCHED = 12
PARTS = (Kind.MONTH_ALONE, Kind.QUARTER_ALONE)
CERTAIN, LIKELY, NAMES_ONLY, COUNTING = 4, 3, 2, 1
"""How sure it is that a column is the timeline."""
EARLIEST_UNLABELLED_SERIAL = 18264
"""1950. Smaller numbers are far likelier to be data than dates."""


@dataclass(frozen=True)
class Axis:
    """`column` holds the periods, or their months or quarters where `year` holds the years."""

    column: int
    certainty: int
    count: int
    year: int | None = None
    part: str = "month"
    day: int | None = None
    clock: int | None = None

    @property
    def columns(self) -> set[int]:
        return {column for column in (self.column, self.year, self.day, self.clock) if column is not None}


class _Profile:
    """What a sample of one column holds."""

    def __init__(self, cells: list[Any]) -> None:
        filled = [cell for cell in cells if not is_blank(cell) and not mentions_total(cell)]
        self.numbers: list[float] = []
        self.kinds: list[Kind] = []
        self.counts: list[float] = []
        self.heading: str | None = None
        self.others = self.clocks = 0
        self.years: list[int | None] = []
        for cell in filled:
            number, stamp = bare_number(cell), stamp_of(cell)
            self.years += [stamp.value] if stamp and stamp.kind is Kind.YEAR else []
            if number is not None:
                self.numbers.append(number)
            elif stamp:
                self.kinds.append(stamp.kind)
                self.counts += [stamp.value or 0] * (stamp.kind is Kind.COUNT)
            elif time_of_day(cell) is not None:
                self.clocks += 1
            elif self.numbers or self.kinds:
                self.others += 1
            else:
                self.heading = heading_kind(as_text(cell)) or self.heading
        self.stuck = len(self.kinds) > 2 and len(set(filled[-len(self.kinds) :])) == 1
        """The same date on every row is the date of the export."""
        self.body = len(self.numbers) + len(self.kinds) + self.others

    def mostly(self, *kinds: Kind) -> int:
        count = sum(kind in kinds for kind in self.kinds)
        return count if count >= 2 and 2 * count >= self.body - len(self.years) * (Kind.YEAR not in kinds) else 0

    @property
    def is_years(self) -> bool:
        return len(self.years) >= max(self.body - min(self.others, 3), 1)


def find_axis(grid: Grid, only: int | None = None, lenient: bool = False) -> Axis | None:
    """The likeliest timeline running down the grid, or the one in column `only`.

    `lenient` is for a range with two columns, whose first is a timeline unless it clearly is not.
    """
    height, width = grid.cells.shape
    if width < 2:
        return None
    sample = np.unique(np.r_[np.arange(min(height, 40)), np.linspace(0, height - 1, 20).astype(int)])
    searched = sorted({*range(min(width, COLUMNS_SEARCHED)), width - 1, *([] if only is None else [only])})
    profiles = {j: _Profile(grid.cells[sample, j].tolist()) for j in searched}
    headed = {profile.heading: j for j, profile in reversed(profiles.items())}
    wanted = profiles if only is None else {only: profiles[only]}
    for j, profile in wanted.items():
        count = profile.mostly(*(kind for kind in Kind if kind <= Kind.DATE))
        if count and not profile.is_years and not (profile.stuck and only is None):
            clock = next((k for k, other in profiles.items() if other.clocks > max(other.body, 1)), headed.get("hour"))
            return Axis(j, CERTAIN, count, clock=clock if clock != j and width > 2 else None)
    if (axis := _years_and_parts(profiles, headed)) and (only is None or only in axis.columns):
        return axis
    found = []
    for j, profile in wanted.items():
        if count := profile.mostly(Kind.YEAR):
            found.append(Axis(j, LIKELY, count))
        elif count := profile.mostly(*PARTS, Kind.WEEKDAY):
            found.append(Axis(j, NAMES_ONLY, count))
        elif count := profile.mostly(Kind.COUNT):
            found.append(Axis(j, COUNTING, count))
        elif len(profile.numbers) > max(profile.others, 1) and (j < width - 1 or profile.heading or only is not None):
            hinted = only is not None or profile.heading not in (None, "number")
            if certainty := _numeric_certainty(grid.cells[:, j], profile, hinted, lenient, j == 0):
                found.append(Axis(j, certainty, len(profile.numbers)))
    return max(found, key=lambda axis: axis.certainty, default=None)


def _years_and_parts(profiles: dict[int, _Profile], headed: dict[str | None, int]) -> Axis | None:
    for j, profile in profiles.items():
        named, numbers = profile.mostly(*PARTS), profile.numbers
        weeks = profile.heading == "week" and bool(numbers or profile.mostly(Kind.COUNT))
        counted = profile.heading == "period" and max(numbers or profile.counts, default=0) in (12, 13)
        numbers = numbers or profile.counts * counted
        small = len(numbers) > 2 and set(numbers) <= set(range(1, 13 + counted))
        cycling = small and j < max(profiles) and np.mean(np.abs(np.diff(numbers[:30])) == 1) > 0.6
        if not (named or weeks or cycling or (small and profile.heading in ("month", "quarter", "period"))):
            continue
        years = [k for k, other in profiles.items() if k != j and other.is_years]
        years = [
            k
            for k in years
            if k < j or profiles[k].heading == "year" or (k == j + 1 and k < max(profiles) and _repeats(profiles[k]))
        ]
        if named and not years and (profile.years or len(profile.kinds) > named):
            return Axis(j, CERTAIN, named, year=j)
        if years and (
            named
            or profile.heading not in (None, "number")
            or _repeats(profiles[years[0]])
            or 2 * profiles[years[0]].body <= profile.body
        ):
            quarters = profile.heading == "quarter" or (profile.heading != "month" and small and max(numbers) == 4)
            accounting = counted and (13 in numbers or bool(profile.counts))
            part = "week" if weeks else "quarter" if quarters else "period" if accounting else "month"
            return Axis(j, CERTAIN, profile.body, years[0], part, headed.get("day") if part == "month" else None)
    return None


def _repeats(profile: _Profile) -> bool:
    return len(set(profile.years)) <= 0.7 * len(profile.years)


def _numeric_certainty(cells: np.ndarray, profile: _Profile, hinted: bool, lenient: bool, first: bool) -> int:
    """Numbers are a timeline if they are in a timeline's range, and step through it as a timeline does."""
    sampled = numeric_periods(np.array(profile.numbers))
    if sampled is None or (sampled.kind is Kind.COUNT and not (hinted or first)):
        return 0
    if hinted:
        return COUNTING if sampled.kind is Kind.COUNT else LIKELY
    numbers = np.array([number for number in map(bare_number, cells[:5000].tolist()) if number is not None])
    periods = numeric_periods(numbers)
    if periods is None or len(numbers) < (2 if lenient else 3):
        return 0
    timeline, positions = regularise(periods.ordinals, periods.scale)
    distinct, steps = len(np.unique(positions)), np.diff(positions)
    filled = distinct / (positions.max() + 1)
    ordered = (steps >= 0).all() or (steps <= 0).all()
    stepping = distinct > 1 and filled >= 0.6 and (ordered or np.mean(np.abs(steps) == 1) >= 0.7)
    shuffled = distinct == len(positions) >= 5 and filled >= 0.85
    if periods.kind is Kind.COUNT:
        from_one = numbers.min() in (0, 1) and timeline.ordinal(1) - timeline.ordinal(0) == 1
        return COUNTING * bool(
            (from_one or lenient) and ((stepping and (ordered or lenient)) or (shuffled and lenient))
        )
    usual = timeline.frequency == "yearly" if periods.kind is Kind.YEAR else not timeline.frequency.startswith("every")
    usual = usual and (not periods.scale.serial or numbers.min() >= EARLIEST_UNLABELLED_SERIAL)
    if lenient and (stepping or shuffled or (ordered and usual and (periods.kind is Kind.YEAR or filled > 0.3))):
        return LIKELY
    return LIKELY * bool(usual and (stepping or shuffled))


def looks_like_periods(values: np.ndarray) -> bool:
    """Whether a column with nothing beside it is years or date serials, which must not pass as a series."""
    if len(values) < 4 or not (1900 <= values[0] <= 2100 or EARLIEST_UNLABELLED_SERIAL <= values[0] <= 55000):
        return False
    steps = np.abs(np.diff(values))
    periods = numeric_periods(values) if steps.min() >= 1 and steps.max() <= 366 else None
    if periods is None or periods.kind is Kind.COUNT:
        return False
    timeline, positions = regularise(periods.ordinals, periods.scale)
    by_month = timeline.frequency in ("monthly", "quarterly", "yearly") and np.ptp(steps) <= 3
    by_day = timeline.frequency in ("daily", "trading days", "weekly")
    return bool((by_month or by_day) and abs(np.diff(positions).sum()) == len(values) - 1 == positions.max())
