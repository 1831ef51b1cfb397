"""Erlang B and C against mpmath

The servers range from 30 standard deviations below the load to 35 above it. The reference is the
textbook recursion or the integral form, at 35 digits or more. Wilkinson's method is compared with
the exact Markov chain, for overflow from two groups at blocking targets of 0.1% to 5%.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from statistics import median

from benchmarks.harness import QCALC, Figure, race, share
from qcalc.core.measured_errors import EQUIVALENT_RANDOM
from qcalc.models.loss.erlang_b import blocking
from qcalc.models.loss.overflow import Primary, overflow
from qcalc.models.queues.mmc import wait_probability
from tests import reference
from tests.planning.overflow_chain import route_blocking

_DEVIATIONS = (-30, -10, -3, -1, -0.2, 0, 0.2, 1, 2, 3, 5, 10, 20, 35)


def _worst(powers: range) -> float:
    errors = []
    for load in (
        Fraction(lead) * Fraction(10) ** power
        for power in powers
        for lead in ("1", "0.2371", "0.61")
    ):
        for deviations in _DEVIATIONS:
            servers = max(1, math.floor(load) + 1 + round(deviations * max(1, math.sqrt(load))))
            errors.append(
                reference.error(blocking(load, servers), reference.erlang_b(load, servers))
            )
            if servers > load:
                expected = reference.erlang_c(load, servers)
                errors.append(reference.error(wait_probability(load, servers), expected))
    return max(errors)


def _overflow_errors() -> Iterator[tuple[float, int]]:
    """The true blocking over the stated one, and the trunks short. Unequal groups are the worst."""
    groups = [(1, 3), (2, 1), (4, 8), (10, 10), (20, 8), (25, 30), (0.3, 0), (6, 0)]
    for pair in combinations(groups, 2):
        traffic = overflow([Primary(*group) for group in pair])
        for target in (0.05, 0.01, 0.001):
            trunks = next(count for count in range(99) if traffic.blocking(count) <= target)
            short = next(more for more in range(9) if route_blocking(pair, trunks + more) <= target)
            yield route_blocking(pair, trunks) / traffic.blocking(trunks), short


def measure() -> Iterator[Figure]:
    errors, short = zip(*_overflow_errors(), strict=True)
    yield Figure(
        "Overflow: true blocking divided by Wilkinson's",
        f"{min(errors):.2f} to {max(errors):.2f}, median {median(errors):.3f}",
        f"at most {EQUIVALENT_RANDOM.factor}",
        max(errors) <= EQUIVALENT_RANDOM.factor,
    )
    yield Figure(
        "Overflow: cases given too few trunks",
        f"{share([each > 0 for each in short])}, by at most {max(short)}",
    )
    for what, powers, target in (
        ("0.001 to 1e6", range(-3, 7), 1e-12),
        ("1e6 to 1e9", range(7, 10), 1e-9),
    ):
        worst = _worst(powers)
        yield Figure(f"Worst error, {what} erlangs", f"{worst:.1e}", f"{target:g}", worst <= target)
    lines = (
        "erlang-b --trunks 1000000000 --blocking 1e-6",
        "size-trunks --load 1e9 --blocking 1e-6",
        "erlang-c --load 1e9 --aht 3min --service-level 80% --within 1ms",
    )
    slowest = max(run.seconds for run in race(*([*QCALC, *line.split()] for line in lines)))
    yield Figure("Slowest sizing at 1e9 erlangs", f"{slowest:.2f} s", "under 1 s", slowest < 1)
