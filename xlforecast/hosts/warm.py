"""Compiles every kernel into the cache on disk, so that the first formula does not have to."""

from collections.abc import Callable, Iterator

import numpy as np

import xlforecast


def warm_up() -> Iterator[str]:
    """Yields each method's name before it is compiled."""
    y = 100 + np.arange(48.0) + np.tile([9.0, -4, 2, -7], 12) + 3 * np.sin(np.arange(48.0) ** 2)
    fits: dict[str, Callable[[], xlforecast.Fit]] = {
        "smoothing": lambda: xlforecast.winters(y, 4),
        "grids": lambda: xlforecast.holt(y, step=0.1),
        "estimated starts": lambda: xlforecast.holt(y, init="estimated"),
        "ETS": lambda: xlforecast.ets(y, "ZZZ", 4),
        "Theta": lambda: xlforecast.theta(y, "dynamic", 4),
        "ARIMA": lambda: xlforecast.arima(y, None, 4),
    }
    for name, fit in fits.items():
        yield name
        fit().forecast(2)
