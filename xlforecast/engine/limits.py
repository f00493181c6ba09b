"""Sizes past which input is refused at once, before time or memory runs out."""

from xlforecast.engine.errors import RangeError

VALUES = 1_048_576
HORIZON = 10_000
SEASON_LENGTH = 8_784
GRID_POINTS = 1_048_575
LAGS = 10_000
LARGEST_VALUE = 1e100

ESTIMATED_SEASON_LENGTH = 53
ARIMA_ORDER = 12
ARIMA_SEASONAL_ORDER = 3
ARIMA_LONGEST_LAG = 800
REGRESSORS = 100
HIERARCHY_SERIES = 5_000

CELLS = 20_000_000
SERIES = 100_000
UNPACKED_BYTES = 2**30


def within(name: str, value: float, lowest: int, highest: int) -> int:
    """`value` as a whole number, refused when it is not one or is out of range."""
    if not lowest <= value <= highest or value != int(value):
        raise RangeError(f"{name} is {value:.10g}. Use a whole number from {lowest:,} to {highest:,}.")
    return int(value)
