"""Coverage of the intervals of `scalability`

Load tests of up to 11 points are drawn from four known curves, with 3% normal noise that is
constant or proportional. Each case has 300 tests. The intervals are for the contention, the
coherency, the peak, its throughput, and a prediction 20% beyond the data.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.harness import Figure, across
from qcalc.planning.services.scalability import UslCurves, UslFit

_TESTS = 300
_USERS = np.array([1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96.0])
_CURVES = {
    "Peak within the data": (_USERS, 0.04, 5e-4),
    "Peak at twice the data": (_USERS[:7], 0.04, 5e-4),
    "No peak": (_USERS, 0.04, 0.0),
    "Nearly linear": (_USERS, 0.003, 2e-5),
}


def _figures(curves: UslCurves, beyond: float) -> np.ndarray:
    peak = curves.peak_concurrency, curves.max_throughput
    return np.array([curves.contention, curves.coherency, *peak, curves.throughput(beyond)])


def measure() -> Iterator[Figure]:
    draw, coverage = np.random.default_rng(1), {}
    for (what, (users, *costs)), relative in product(_CURVES.items(), (False, True)):
        law = UslCurves(*map(np.array, (200.0, *costs)))
        exact, truth = law.throughput(users), _figures(law, 1.2 * users[-1])
        held = np.zeros(len(truth))
        for _ in range(_TESTS):
            points = np.abs(draw.normal(exact, 0.03 * (exact if relative else exact.mean())))
            found = _figures(
                UslFit(users.tolist(), points.tolist()).plausible(0.95), 1.2 * users[-1]
            )
            held += (found.min(axis=1) <= truth) & (truth <= found.max(axis=1))
        coverage[f"{what}, {'proportional' if relative else 'constant'} noise"] = held / _TESTS
    every = np.concatenate(list(coverage.values()))
    yield across(
        "Coverage",
        f"{every.min():.1%} to {every.max():.1%}",
        "at least 92%",
        {case: bool(shares.min() >= 0.92) for case, shares in coverage.items()},
    )
