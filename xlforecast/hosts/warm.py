"""Compiles every kernel into the cache on disk, so that the first formula does not have to."""

import numpy as np

import xlforecast


def warm_up() -> None:
    y = 100 + np.arange(48.0) + np.tile([9.0, -4, 2, -7], 12) + 3 * np.sin(np.arange(48.0) ** 2)
    for fit in (xlforecast.holt(y, step=0.1), xlforecast.holt(y, init="estimated"), xlforecast.autoforecast(y, 4)):
        fit.forecast(2)
