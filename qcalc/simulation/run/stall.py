"""Stalling a simulated station for a moment, to see whether the system recovers.

A retry storm is a second steady state, which an ordinary run may never fall into. A stall puts the
station there: by its end, the requests that wait have used all their retries.
"""

import sys
from typing import NamedTuple

from qcalc.core.errors import LimitError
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
_MORE_FAILING = 0.02
_MOST_IN_A_STALL, _MOST_WATCHED = 400_000, 10**7  # In visits to stations.


class Stall(NamedTuple):
    """The station to stall and its `client`; the requests' `rate`, and the most `visits` of one."""

    place: int
    client: Client
    rate: float
    visits: float


def _answered(engine: Engine, requests: int) -> float:
    """Run on for so many requests, and give the answers meanwhile as a share of them."""
    trips = engine.tallies.trips
    trips[:] = 0
    engine.run(0, customers=requests)
    return float(trips[..., layout.SERVED].sum() / requests)


def recovers(scenario: Scenario, stall: Stall, usual_failure: float, seed: int) -> bool | None:
    """Whether as many requests as usual are answered again, after each of a few stalls.

    It is None if the model is too large to try.
    """
    length = 2 * stall.client.longest
    if stall.rate * length * stall.visits > _MOST_IN_A_STALL:
        return None
    stretch = max(_LEAST_STRETCH, round(stall.rate * length))
    stretches = max(2, min(_STRETCHES, int(_MOST_WATCHED / stretch / stall.visits)))
    arrays = ModelArrays(scenario)
    tallies = Tallies(arrays, 1, Bins.covering(1, 1, 1, 0), NO_EXTRAS)
    enough = (1 - usual_failure) * (1 - _MORE_FAILING)
    for trial in range(_STALLS):
        engine = engine_for(arrays, tallies, RandomStreams(seed, _TRIAL_RUN + trial))
        engine.control["closing"] = sys.float_info.max  # Only a run with an end may have a backlog.
        try:
            engine.run(0, customers=stretch)
            engine.staff({stall.place: 0})
            engine.run(0, until=float(engine.control["now"]) + length)
            engine.staff({stall.place: int(arrays.stations["servers"][stall.place])})
            if not any(_answered(engine, stretch) >= enough for _ in range(stretches)):
                return False
        except LimitError:  # The backlog grew without end.
            return False
    return True
