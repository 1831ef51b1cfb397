"""How long a model that starts empty takes to forget it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcalc.core.extras import NO_EXTRAS
from qcalc.simulation.blueprint import Blueprint
from qcalc.simulation.engines import engine_for
from qcalc.simulation.histogram import Bins
from qcalc.simulation.kernels.layout import ELAPSED, PRESENT, Floats
from qcalc.simulation.ledger import Tallies
from qcalc.simulation.streams import Luck

_STRETCHES = 40
_LEAST_KEPT = 8
_PILOT_RUN = 2**32  # Its own random numbers, so that its verdict says nothing of the measured runs.


class Warmup(NamedTuple):
    """The customers to drop from each run, and whether a pilot run had settled within them."""

    customers: int
    settled: bool = True


def truncation(series: Floats) -> int:
    """The marginal standard error rule (MSER): how many leading points to drop.

    It is the d that minimises Σ (x − mean)² / (n − d)² over the points that are kept.

    >>> truncation(np.array([0.0, 5, 9] + [10, 11] * 10))
    3
    """
    backward = series[::-1] - series[-1]
    kept = np.arange(1, len(series) + 1)
    spread = (backward**2).cumsum() - backward.cumsum() ** 2 / kept
    return int((spread / kept**2)[: _LEAST_KEPT - 2 : -1].argmin())


def detect(
    blueprint: Blueprint, seed: int, least: int, most: int, tick: Callable[[], None]
) -> Warmup:
    """Double a pilot run until MSER cuts less than half of it; the whole of it is then dropped."""
    tallies = Tallies(blueprint, 1, Bins.covering(1, 1, 1, 0), NO_EXTRAS)
    engine = engine_for(blueprint, tallies, Luck(seed, _PILOT_RUN))
    stretch, areas = -(-least // _STRETCHES), list[Floats]()
    while True:
        while len(areas) < _STRETCHES:
            engine.run(0, customers=stretch)
            areas.append(tallies.areas[0, :-1][:, [ELAPSED, PRESENT]])
            tallies.areas[:] = 0
            tick()
        elapsed, present = np.array(areas).T
        # Unlike their sum, the norm of the queues also moves while a closed network rebalances.
        series = np.linalg.norm(present / np.where(elapsed > 0, elapsed, 1), axis=0)
        level = np.ptp(series[_STRETCHES // 2 :]) <= 1e-6 * series[-1]
        settled = bool(level) or truncation(series) < _STRETCHES // 2
        if settled or 2 * engine.started > most:
            return Warmup(engine.started, settled)
        areas = [first + second for first, second in zip(areas[::2], areas[1::2], strict=True)]
        stretch *= 2
