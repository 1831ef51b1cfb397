"""Stalling a simulated station for a moment, to see whether it recovers.

A retry storm is a second steady state, which an ordinary run may never fall into. A stall puts the
station there: by its end, the requests that wait have used all their retries.
"""

from qcalc.core.errors import LimitError, UnstableError
from qcalc.core.extras import NO_EXTRAS
from qcalc.networks.replicas import Client
from qcalc.simulation.kernels import layout
from qcalc.simulation.model.arrays import ModelArrays
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.model.streams import RandomStreams
from qcalc.simulation.run.engines import Engine, engine_for
from qcalc.simulation.statistics.batch_sums import Tallies
from qcalc.simulation.statistics.histogram import Bins

_TRIAL_RUN = 2**32 + 1  # Its own random numbers, as the warm-up's pilot has.
_STALLS, _STRETCHES, _LEAST_STRETCH = 3, 100, 1000
_USUAL_WITHIN = 1.1
_MOST_IN_A_STALL, _MOST_WATCHED = 400_000, 10**7  # In tasks: the parts of every attempt.


def _attempts(engine: Engine, requests: int) -> float:
    """Run on, and give the mean attempts of the requests that end meanwhile."""
    trips = engine.tallies.trips
    trips[:] = 0
    engine.run(0, customers=requests)
    ended = trips[..., : layout.BLOCKED + 1].sum()
    return float(trips[..., layout.ATTEMPTS].sum() / ended) if ended else float("inf")


def recovers(
    scenario: Scenario, client: Client, rate: float, usual_attempts: float, seed: int
) -> bool | None:
    """Whether a lone station's attempts come back to the usual number after each of a few stalls.

    It is None if the station is too large to try.
    """
    length, tasks = 2 * client.longest, client.fan_out * (1 + client.retries)
    if rate * length * tasks > _MOST_IN_A_STALL:
        return None
    stretch = max(_LEAST_STRETCH, round(rate * length))
    stretches = max(2, min(_STRETCHES, _MOST_WATCHED // (stretch * tasks)))
    arrays = ModelArrays(scenario)
    tallies = Tallies(arrays, 1, Bins.covering(1, 1, 1, 0), NO_EXTRAS)
    engine = engine_for(arrays, tallies, RandomStreams(seed, _TRIAL_RUN))
    try:
        for _ in range(_STALLS):
            engine.run(0, customers=stretch)
            engine.staff({0: 0})
            engine.run(0, until=float(engine.control["now"]) + length)
            engine.staff({0: int(arrays.stations["servers"][0])})
            watched = (_attempts(engine, stretch) for _ in range(stretches))
            if not any(each <= _USUAL_WITHIN * usual_attempts for each in watched):
                return False
    except (UnstableError, LimitError):  # The backlog grew without end.
        return False
    return True
