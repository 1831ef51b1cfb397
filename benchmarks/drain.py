"""`drain` against a random queue

The fluid model is compared with the mean of 400 simulated outages of an M/M/8 queue, at 60% and 95%
busy. The table gives the worst error in `drain_time`, `peak_backlog` and `max_wait`.

The `_by_chance` measures should rarely be exceeded. They are tested on outages, backlogs and
spikes, with 1 to 100 servers and a service cv of 0 to 5. Each incident runs 200 times.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np

from benchmarks.harness import Figure
from qcalc.core.units import Units
from qcalc.distributions.base import Distribution
from qcalc.options.workload import DISTRIBUTION
from qcalc.planning.services.drain import Incident
from qcalc.planning.services.drain_words import MEASURED_ERROR, drain_result
from tests.planning.services.random_incident import random_incident

_MEASURES = ("drain_time", "peak_backlog", "max_wait")
_ONE = Fraction(1)
_MOST_EXCEEDED = 0.1


def _fluid_errors(draw: np.random.Generator) -> Iterator[Figure]:
    errors = defaultdict(list)
    for percent, backlog in product((60, 95), (100, 1000)):
        rate = Fraction(percent * 8, 100)
        incident = Incident(rate, _ONE, 8, outage=backlog / rate)
        fluid = drain_result(incident)
        means = np.mean([random_incident(incident, 1, draw) for _ in range(400)], axis=0)
        for name, mean in zip(_MEASURES, means, strict=True):
            errors[backlog].append(abs(fluid[name] / mean - 1))
    for backlog, found in errors.items():
        yield Figure(
            f"Error for a backlog of {backlog:,}",
            f"{max(found):.1%}",
            f"at most {MEASURED_ERROR:.0%}",
            max(found) <= MEASURED_ERROR,
        )


def _incidents() -> Iterator[Incident]:
    for servers in (1, 8, 100):
        for percent in (60, 95):
            rate = Fraction(percent * servers, 100)
            yield Incident(rate, _ONE, servers, outage=300 / rate)
            yield Incident(rate, _ONE, servers, backlog=300)
        for percent, jobs in product((50, 90, 99, 100, 105, 200), (1000, 20_000)):
            spike = Fraction(percent * servers, 100)
            yield Incident(
                Fraction(servers, 3), _ONE, servers, spike=spike, spike_time=jobs / spike
            )


def _service(cv: int) -> Distribution:
    written = f"lognormal:mean=1,cv={cv}" if cv else "deterministic:mean=1"
    return DISTRIBUTION.read(written, Units(), "service").build()


def _exceeded(incident: Incident, cv: int, draw: np.random.Generator) -> float:
    result = drain_result(incident, None if cv == 1 else _service(cv))
    runs = np.array([random_incident(incident, cv, draw)[1:] for _ in range(200)])
    bounds = [np.ceil(result["peak_backlog_by_chance"]), result["max_wait_by_chance"]]
    return float((runs > bounds).mean(axis=0).max())


def measure() -> Iterator[Figure]:
    draw = np.random.default_rng(1)
    yield from _fluid_errors(draw)
    shares = [_exceeded(incident, cv, draw) for cv in (0, 1, 2, 5) for incident in _incidents()]
    yield Figure(
        "Runs that exceed a `_by_chance` measure",
        f"{np.mean(shares):.1%}; {max(shares):.0%} in the worst incident",
        f"at most {_MOST_EXCEEDED:.0%}",
        max(shares) <= _MOST_EXCEEDED,
    )
