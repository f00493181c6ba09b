"""The one kind of result that every method returns."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType

import numpy as np

from xlforecast.engine import limits
from xlforecast.engine.diagnostics import residual_tests
from xlforecast.engine.errors import RangeError
from xlforecast.engine.intervals import Bounds, Path, probability
from xlforecast.engine.kernel import Array
from xlforecast.engine.measures import all_measures


@dataclass(frozen=True, eq=False)
class Forecast:
    """Forecasts for the next periods, with the bounds of their prediction intervals."""

    mean: Array
    lower: Array
    upper: Array
    confidence: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A method fitted to a series.

    `y`, `fitted` (the one-step-ahead forecasts) and the columns of `workings` line up, with NaN where there is
    no value. `parameters` holds the constants or coefficients, and `notes` says what was assumed.
    """

    method: str
    y: Array = field(repr=False)
    fitted: Array = field(repr=False)
    parameters: Mapping[str, float | str]
    path: Path = field(repr=False)
    bounds: Bounds = field(repr=False)
    workings: Mapping[str, Array] = field(default_factory=dict, repr=False)
    statistics: Mapping[str, float] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()
    season_length: int = 1
    innovations: Array | None = field(default=None, repr=False)
    """What the residual tests examine, where that is not `y - fitted`."""
    arma_terms: int = field(default=0, repr=False)

    def __post_init__(self) -> None:
        for array in (self.y, self.fitted, *self.workings.values()):
            array.setflags(write=False)
        for name in ("parameters", "workings", "statistics"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def predict(self, horizon: int = 1) -> Array:
        """The forecasts alone."""
        with np.errstate(all="ignore"):
            return self._finite(self.path(limits.within("horizon", horizon, 1, limits.HORIZON)))

    def forecast(self, horizon: int = 1, confidence: float = 95) -> Forecast:
        """The forecasts and their prediction intervals."""
        mean, coverage = self.predict(horizon), probability(confidence)
        with np.errstate(all="ignore"):
            lower, upper = self.bounds(len(mean), coverage)
        return Forecast(mean, self._finite(lower), self._finite(upper), 100 * coverage)

    @property
    def errors(self) -> Array:
        return self.y - self.fitted

    @cached_property
    def accuracy(self) -> Mapping[str, float]:
        """The in-sample error measures. One that is undefined, such as MAPE with a zero, is left out."""
        return MappingProxyType(all_measures(self.y, self.fitted, self.y, self.season_length))

    def diagnostics(self, lags: int | None = None) -> dict[str, float]:
        """The likelihood, where the method has one, and tests of the residuals."""
        residuals = self.errors if self.innovations is None else self.innovations
        return {**self.statistics, **residual_tests(residuals, self.season_length, self.arma_terms, lags)}

    def _finite(self, values: Array) -> Array:
        if not all(map(math.isfinite, values.tolist())):
            raise RangeError(f"The forecast of {self.method} grows without limit. Shorten the horizon.")
        return values


Fitter = Callable[[Array], Fit]
"""A method with its settings, ready to be fitted to any stretch of history."""
