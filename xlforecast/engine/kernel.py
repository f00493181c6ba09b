"""Compiles the inner loops with numba where it exists, and runs the same source as plain Python where not.

Kernels use no fast-math, so both ways do the same arithmetic in the same order.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of float64, unless said otherwise."""
Function = TypeVar("Function", bound=Callable[..., Any])

try:
    import numba
except ImportError:
    COMPILED = False
else:
    COMPILED = not numba.config.DISABLE_JIT


def _all_at_once(count: int) -> Iterable[Any]:
    return (slice(0, count),)


# `for k in lanes(n)` visits n independent candidates. Compiled, it is a loop that the processor vectorises.
# Uncompiled, k is one slice and numpy does the work. So the body may not branch on a lane's value, nor read
# a name bound to `array[k]` after writing to `array[k]`.
lanes: Callable[[int], Iterable[Any]] = range if COMPILED else _all_at_once

# Wraps an index that is never negative, so that compiled code need not check whether it counts from the end.
forward: Callable[[int], Any] = np.uint64 if COMPILED else int


def kernel(function: Function) -> Function:
    """Compile `function`, and keep the machine code on disk. Overflow and division by zero give inf or NaN."""
    if COMPILED:
        try:
            return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
        except RuntimeError:  # no folder that the cache can be written to
            return cast(Function, numba.njit(error_model="numpy")(function))

    @functools.wraps(function)
    def quietly(*args: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*args)

    return cast(Function, quietly)


def inlined(function: Function) -> Function:
    """Compile `function` into its callers. Only so can it take a kernel as an argument and still be cached."""
    return cast(Function, numba.njit(inline="always")(function)) if COMPILED else function
