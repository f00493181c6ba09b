"""The short way into the commonest ranges: a column of plain numbers, alone or after real dates, under any header.

It gives what `table.read_table` would, without looking for a layout. Anything else it leaves to that.
"""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlforecast.data.axis import EARLIEST_UNLABELLED_SERIAL
from xlforecast.data.cells import Source
from xlforecast.data.numbers import Numbers, is_gap_mark, is_number
from xlforecast.data.periods import DATES, SERIAL_DATES, numeric_periods, whole_column_of_dates
from xlforecast.data.series import Block, Choices, Series, assemble
from xlforecast.data.stamps import Kind
from xlforecast.data.timeline import regularise
from xlforecast.engine.errors import InputError


def tidy_series(rows: Sequence[Sequence[Any]], name: str, choices: Choices) -> Series | None:
    width = len(rows[0])
    if len(rows) < 3 or width not in (1, 2) or type(rows[-1][-1]) is not float or choices.timeline == "no":
        return None
    first = rows[0][-1]
    headed = isinstance(first, str) and first[:1].isalpha() and not is_gap_mark(first) and not is_number(first)
    headed = headed and (width == 1 or (isinstance(rows[0][0], str) and rows[0][0].isalpha()))
    columns = list(zip(*rows[headed:]))
    cells = columns[-1]
    if len(columns) != width or set(map(type, cells)) != {float} or not abs(sum(cells)) < np.inf:
        return None
    lines, source = np.arange(headed, len(rows)), Source(name, (len(rows), width))
    beside = np.full(len(cells), width - 1)
    block = Block(first if headed else f"Column {width}", Numbers(np.array(cells)), lines, beside)
    if width == 1 and abs(cells[-1]) <= 2.5 * abs(cells[-2]):  # a far larger last value may be a total
        refuse_periods(block, source)
        return Series(block.name, block.numbers.values, None, 0, source, lines, beside, lines - headed)
    if width == 2 and isinstance(columns[0][0], dt.date) and (seconds := whole_column_of_dates(columns[0])) is not None:
        return assemble(block, source, *regularise(seconds, DATES), choices)
    return None


def refuse_periods(block: Block, source: Source) -> None:
    """Years and date serials must not pass as a series."""
    values = block.numbers.values
    if len(values) < 4 or not (1900 <= values[0] <= 2100 or EARLIEST_UNLABELLED_SERIAL <= values[0] <= 55000):
        return
    steps = np.abs(np.diff(values))
    periods = numeric_periods(values) if steps.min() >= 1 and steps.max() <= 366 else None
    if periods is None or periods.kind is Kind.COUNT:
        return
    timeline, positions = regularise(periods.ordinals, periods.scale)
    usual = ("daily", "trading days", "weekly", "monthly", "quarterly", "yearly")[
        0 if periods.scale is SERIAL_DATES else -1 :
    ]
    same_day = timeline.frequency not in usual[-3:] or np.ptp(steps) <= 3
    if timeline.frequency in usual and same_day and abs(np.diff(positions).sum()) == len(values) - 1 == positions.max():
        raise InputError(
            f"The values in {source.span(block.rows, block.columns)} look like "
            f"{'dates' if len(usual) > 1 else 'years'}. "
            "Include the values beside them, or use timeline=no if these are the values."
        )
