"""A result in plain words."""

import datetime as dt

from xlforecast.runs.results import Result
from xlforecast.sheets.theme import MOMENT, MONTH, in_words

SAME = 0.02
FEW_PERIODS = 3


def verdict(result: Result) -> str:
    """How the method did against the naive one, in a few words."""
    test = result.held_out
    if test is None:
        return "Too little history to test"
    if abs(test.error - test.naive_error) <= SAME * test.naive_error + 1e-12 * abs(result.forecast.mean[0]):
        return "Same as naive"
    if not test.naive_error:
        return "Worse than naive"
    change = test.error / test.naive_error - 1
    return f"{abs(change):.0%} {'better' if change < 0 else 'worse'} than naive"


def outlook(result: Result) -> str:
    ahead, like = result.forecast, result.forecast.mean.tolist()
    mean, lower, upper = (in_words(float(values[0]), like) for values in (ahead.mean, ahead.lower, ahead.upper))
    likely = f", and {ahead.confidence:g}% likely to fall between {lower} and {upper}" * (lower != upper)
    text = f"The forecast for {_period(result, 0)} is {mean}{likely}."
    return text + f" For {_period(result, -1)} it is {in_words(like[-1], like)}." * (len(like) > 1)


def evidence(result: Result) -> str:
    test, method = result.held_out, f"The method is {result.method.replace('Combination', 'a combination of several')}."
    if test is None:
        return f"{method} There is too little history to test it on periods that it had not seen."
    like = [test.error, test.naive_error, *result.forecast.mean[:1].tolist()]
    caution = " Treat this forecast with care." * ("worse" in verdict(result).lower())
    caution += " That is little evidence." * (test.periods < FEW_PERIODS)
    return (
        f"{method} Tested on the last {f'{test.periods} periods' if test.periods > 1 else 'period'}, unseen, its "
        "typical miss "
        f"was {in_words(test.error, like)}. The naive method, which repeats {test.naive}, missed by "
        f"{in_words(test.naive_error, like)}. Verdict: {verdict(result).lower()}.{caution}"
    )


def _period(result: Result, index: int) -> str:
    period = result.periods[index]
    if result.by_month and isinstance(period, dt.date):
        return f"{period:%B %Y}"
    return f"period {period}" if isinstance(period, int) and period < 1500 else result.written(period)


def period_format(result: Result) -> str | None:
    if not isinstance(result.periods[0], dt.date):
        return None
    return MONTH if result.by_month else MOMENT if result.timed else None


def residual_reading(diagnostics: dict[str, float]) -> str:
    if "Ljung-Box p" not in diagnostics:
        return "There are too few errors, or they vary too little, to be tested."
    pattern = diagnostics["Ljung-Box p"] < 0.05
    skewed = diagnostics.get("Shapiro-Wilk p", diagnostics["Jarque-Bera p"]) < 0.05
    first = (
        "The errors still show a pattern, so another method may do better."
        if pattern
        else "The errors show no pattern that the method missed."
    )
    return f"{first} They {'are not bell-shaped, so take the ranges as rough' if skewed else 'look bell-shaped'}."
