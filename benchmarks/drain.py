"""The fluid model of `drain`, and its allowance for chance, against a random queue.

An M/M/8 queue starts empty with an outage, and each job is simulated until nobody waits. The first
figures are the fluid model's errors against the means of 400 runs. The model leaves out chance, so
it is worst for a small backlog at a high utilization.

The last figures are how often a run passes the figures with chance. The incidents are outages,
backlogs and spikes to between 50% and 200% busy, on 1, 8 and 100 servers, with 200 runs of each.
A service with a cv of 2 or 5 is lognormal.
"""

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
_MOST_PASSED = 0.1


def _fluid_errors(draw: np.random.Generator) -> Iterator[Figure]:
    for percent, backlog in product((60, 95), (100, 1000)):
        rate = Fraction(percent * 8, 100)
        incident = Incident(rate, _ONE, 8, outage=backlog / rate)
        fluid = drain_result(incident)
        means = np.mean([random_incident(incident, 1, draw) for _ in range(400)], axis=0)
        errors = {name: fluid[name] / mean - 1 for name, mean in zip(_MEASURES, means, strict=True)}
        yield Figure(
            f"A backlog of {backlog:,} at {percent}% utilization",
            ", ".join(f"{name} {error:+.1%}" for name, error in errors.items()),
            f"within {MEASURED_ERROR:.0%}",
            max(map(abs, errors.values())) <= MEASURED_ERROR,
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


def _passed(incident: Incident, cv: int, draw: np.random.Generator) -> float:
    result = drain_result(incident, None if cv == 1 else _service(cv))
    runs = np.array([random_incident(incident, cv, draw)[1:] for _ in range(200)])
    bounds = [np.ceil(result["peak_backlog_by_chance"]), result["max_wait_by_chance"]]
    return float((runs > bounds).mean(axis=0).max())


def measure() -> Iterator[Figure]:
    draw = np.random.default_rng(1)
    yield from _fluid_errors(draw)
    for cv in (0, 1, 2, 5):
        shares = [_passed(incident, cv, draw) for incident in _incidents()]
        yield Figure(
            f"Runs that pass a figure with chance, for a service with a cv of {cv}",
            f"{np.mean(shares):.1%} on average, and {max(shares):.0%} for the worst incident",
            f"at most {_MOST_PASSED:.0%}",
            max(shares) <= _MOST_PASSED,
        )
