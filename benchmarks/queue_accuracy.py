"""Exact queues against mpmath

The means, the probability of waiting and the blocking are compared with references at 50 digits or
more: sums over states, complex roots (M/D/c), Takács's formula (G/M/c) and the textbook recursion
(M/G/1/K). The cases reach 100,000 servers, and a million places or sources. Utilizations run from
0.3 to 1 − 1e-9, and up to 5 where the queue stays finite. The largest M/G/1/K has exponential
service, and is compared with M/M/1/K. For values below 1e-21, the error is relative to 1e-21.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from mpmath import mp

from benchmarks.harness import Figure, across
from qcalc.core.errors import listing
from qcalc.distributions.deterministic import Deterministic
from qcalc.distributions.exponential import Exponential, Hyperexponential
from qcalc.distributions.gamma import Gamma
from qcalc.models.queues.erlang_a.words import erlang_a
from qcalc.models.queues.mg1.mg1k_words import mg1k_result
from tests.models.queues import markovian_reference as reference
from tests.models.queues.formulas import (
    finite_room,
    finite_sources,
    fixed_service,
    general_arrivals,
)
from tests.models.queues.markovian_reference import worst_error
from tests.reference import exact

_ONE, _HAIR = Fraction(1), Fraction(1, 10**9)
_STABLE = (Fraction(3, 10), Fraction(9, 10), Fraction(997, 1000), 1 - _HAIR)
_ANY = (*_STABLE, _ONE, 1 + _HAIR, Fraction(11, 10), Fraction(5))
_SERVERS = (1, 2, 30, 1000, 100_000)
_TARGET = 1e-9


def _finite_room() -> Iterator[float]:
    for share, servers in product(_ANY, _SERVERS):
        for capacity in (servers + 1, servers + 200, 10**6):
            result = finite_room(share * servers, _ONE, servers, capacity)
            yield worst_error(result, reference.finite_room(share * servers, servers, capacity))


def _finite_sources() -> Iterator[float]:
    sizes = ((1, 20, None), (2, 20, 5), (30, 5000, 100), (100_000, 10**6, None))
    for share, (servers, population, capacity) in product(_ANY, sizes):
        each = share * servers / (population - servers)
        result = finite_sources(each, _ONE, servers, population, capacity)
        yield worst_error(result, reference.markovian(each, servers, capacity, population))


def _erlang_a() -> Iterator[float]:
    for share, servers, patience in product(_ANY, _SERVERS, (Fraction(1, 100), Fraction(2))):
        for capacity in (None, servers + 50) if servers < 10**5 or patience > 1 else (10**6,):
            load = share * servers
            result = erlang_a(load, _ONE, servers, patience=patience, capacity=capacity)
            yield worst_error(result, reference.markovian(load, servers, capacity, None, patience))


def _fixed_service() -> Iterator[float]:
    for share, servers in [*product(_STABLE, _SERVERS[:-1]), (1 - _HAIR, _SERVERS[-1])]:
        expected = {"mean_wait": reference.fixed_service_wait(share * servers, servers)}
        yield worst_error(fixed_service(share * servers, _ONE, servers), expected)


def _general_arrivals() -> Iterator[float]:
    for share, servers in product(_STABLE, _SERVERS):
        if servers == _SERVERS[-1] and share < 0.99:
            continue  # Nobody waits there, to 300 digits.
        gap = 1 / (share * servers)
        mean, tenth = exact(gap), Fraction(1, 10)
        for arrivals, transform in (
            (Deterministic(gap), lambda s, m=mean: mp.exp(-s * m)),
            (Gamma(gap, 0.25), lambda s, m=mean: (1 + 4 * s * m) ** -0.25),
            (
                Hyperexponential([1 - tenth, tenth], [gap / 3, gap * 7]),
                lambda s, m=mean: (9 / (1 + s * m / 3) + 1 / (1 + 7 * s * m)) / 10,
            ),
        ):
            expected = reference.general_arrivals(transform, servers)
            yield worst_error(general_arrivals(arrivals, _ONE, servers), expected)


def _general_finite() -> Iterator[float]:
    for load in _ANY:
        for capacity, (service, arrivals) in product(
            (2, 20, 300),
            (
                (Deterministic(_ONE), reference.poisson_counts(load)),
                (Gamma(_ONE, 0.25), reference.gamma_counts(load, 0.25)),
            ),
        ):
            expected = reference.general_finite(arrivals, load, capacity)
            yield worst_error(mg1k_result(load, service, capacity), expected)
        result = mg1k_result(load, Exponential(_ONE), 10**6)
        yield worst_error(result, reference.finite_room(load, 1, 10**6))


def measure() -> Iterator[Figure]:
    errors = {
        "M/M/c/K": list(_finite_room()),
        "M/M/c/K/N": list(_finite_sources()),
        "Erlang A": list(_erlang_a()),
        "M/D/c": list(_fixed_service()),
        "G/M/c": list(_general_arrivals()),
        "M/G/1/K": list(_general_finite()),
    }
    yield across(
        f"Worst error in {sum(map(len, errors.values()))} cases of {listing(errors)}",
        f"{max(map(max, errors.values())):.1e}",
        f"{_TARGET:g}",
        {name: max(found) <= _TARGET for name, found in errors.items()},
    )
