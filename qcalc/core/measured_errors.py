"""The measured error of each approximation, for a verdict to quote and to allow for.

The benchmarks named beside them fail when what they measure is no longer what is quoted here.
"""

import math
from collections.abc import Sequence
from typing import Self

_DISTRIBUTION = "Give the whole distribution (`service`, `arrivals`), and let it be simulated."
_SIMULATE = "Use `method=simulate`."


class MeasuredError(str):
    """An approximation and how far out it has been, in words.

    `factor` is the most by which the truth has exceeded it, and is infinite if that is not known.
    It was measured on means and on percentiles up to p99, unless the error is only `numerical`.
    """

    factor: float
    remedy: str
    numerical: bool

    def __new__(
        cls, text: str, factor: float = math.inf, remedy: str = "", numerical: bool = False
    ) -> Self:
        error = super().__new__(cls, text)
        error.factor, error.remedy, error.numerical = factor, remedy, numerical
        return error


def together(errors: Sequence[MeasuredError]) -> MeasuredError | None:
    """The error of an answer that rests on all of these."""
    if not errors:
        return None
    factor = math.prod(each.factor for each in errors)
    return MeasuredError("; and ".join(errors), factor, errors[0].remedy)


def _factor(by_cv: dict[int, float], cv: float) -> float:
    return next((factor for most, factor in by_cv.items() if cv <= most), math.inf)


# benchmarks/verdicts. Each table has the factor for a service time's cv of up to each key.
_QUEUE_FORMULA_FACTORS = {2: 1.5, 4: 2.3, 10: 10.2}
_GAMMA_FACTORS = {2: 1.6, 10: 2.0}


def queue_formula(cv: float) -> MeasuredError:
    return MeasuredError(
        "the G/G/c formula. On services with slow requests, its response_p99 was off by a median "
        "of 11% and at worst 100%, and its mean_wait by a median of 9% and at worst 116%",
        _factor(_QUEUE_FORMULA_FACTORS, cv),
        _DISTRIBUTION,
    )


def gamma_assumed(cv: float) -> MeasuredError:
    return MeasuredError(
        "a gamma distribution with the given mean and cv. On services with slow requests, its "
        "response_p99 was off by a median of 21% and at worst 5064%, and its mean_wait by a "
        "median of 22% and at worst 351%",
        _factor(_GAMMA_FACTORS, cv),
        "Give the whole distribution (`service`).",
    )


DECOMPOSITION = MeasuredError(
    "two-moment decomposition. On networks with slow requests, its mean_response was off by a "
    "median of 6% and at worst 46%",
    1.9,
    _SIMULATE,
)
GAMMA_GAPS_ASSUMED = MeasuredError(
    "times between arrivals from a gamma distribution with the given cv, whose error is not "
    "measured",
    remedy="Give the whole distribution (`arrivals`).",
)
INDEPENDENCE_ASSUMED = MeasuredError(
    "a formula that ignores the order of the log, although consecutive times are correlated",
    remedy=(
        "Let queue, fleet or network simulate it. If the order does not matter, add ,order=random "
        "after the file's name."
    ),
)

# benchmarks/network_approximation.py
LINEARIZER = MeasuredError(
    "Linearizer, whose mean_response was off by at most 4.7% on random networks", 1.05, _SIMULATE
)
FIRST_COME_LINEARIZER = MeasuredError(
    "Linearizer at first-come stations, whose mean_response was off by at most 6.2% on random "
    "networks with a cv of up to 2",
    1.07,
    _SIMULATE,
)
KLEINROCK = MeasuredError(
    "Kleinrock's independence approximation, whose mean_response was off by at most 16.5% on "
    "lines of four links",
    1.2,
    _SIMULATE,
)

# benchmarks/erlang_accuracy.py
EQUIVALENT_RANDOM = MeasuredError(
    "the equivalent random method. For two groups, the true blocking was a median of 7% higher, "
    "and at worst 5.3 times as high",
    5.3,
    numerical=True,
)

# benchmarks/queue_accuracy.py has errors under 0.01%.
INVERSION = MeasuredError(
    "a numerical inversion that may have fewer than five correct digits here", 1.01, numerical=True
)

# It is used only where the blocking is under 1e-10, so the factor can be generous.
FAR_TAIL = MeasuredError("a rough estimate of a very small tail probability", 1000, numerical=True)
