"""A simulator of first-come stations in a line, which shares no code with qcalc.

Each station follows the Kiefer-Wolfowitz recursion: a job starts when it has arrived and the first
of the servers is free. Times are tuples: a family's name, then its parameters.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

_BLOCK, _BATCHES = 2**16, 20
_SHIFT, _LOWEST, _BINS = 42, (1023 - 12) << 10, 32 << 10  # 1,024 bins a doubling, from 2^-12 up

Time = tuple[Any, ...]


class Truth(NamedTuple):
    """The long-run figures, and the largest standard error of any, as a share of it."""

    mean_response: float
    mean_wait: float
    response_p99: float
    error: float


def draw(random: np.random.Generator, time: Time, count: int) -> Any:
    family, *figures = time
    if family == "lognormal":
        median, p99 = figures
        return median * np.exp(
            math.log(p99 / median) / 2.3263478740 * random.standard_normal(count)
        )
    if family == "exponential":
        return figures[0] * random.standard_exponential(count)
    share, short, long = figures
    means = np.where(random.random(count) < share, long, short)
    return means if family == "discrete" else means * random.standard_exponential(count)


@njit
def _serve(free: Any, arrivals: Any, services: Any, waits: Any) -> Any:
    """Departure times. `free` is a heap of when each server is next free."""
    departures = np.empty_like(arrivals)
    for job in range(len(arrivals)):
        start = max(arrivals[job], free[0])
        waits[job] += start - arrivals[job]
        departures[job] = end = start + services[job]
        place, child = 0, 1
        while child < len(free):
            if child + 1 < len(free):
                child += int(free[child + 1] < free[child])
            if free[child] >= end:
                break
            free[place] = free[child]
            place, child = child, 2 * child + 1
        free[place] = end
    return departures


def replayed_p99(gaps: Any, services: Any, servers: int) -> float:
    """The response p99 at one station, for these times in this order."""
    arrivals = gaps.cumsum()
    departures = _serve(np.zeros(servers), arrivals, services, np.zeros(len(gaps)))
    return float(np.quantile(departures - arrivals, 0.99))


class _Line:
    def __init__(self, gaps: Time, stations: list[tuple[int, Time]], seed: int) -> None:
        self.gaps, self.stations, self.random = gaps, stations, np.random.default_rng(seed)
        self.free = [np.zeros(servers) for servers, _ in stations]
        self.held = [[np.empty(0)] * 3 for _ in stations]
        self.now = 0.0

    def block(self) -> tuple[Any, Any]:
        """The responses and waits of some more jobs."""
        born = times = self.now + draw(self.random, self.gaps, _BLOCK).cumsum()
        waits, self.now = np.zeros(_BLOCK), times[-1]
        for place, (_, service) in enumerate(self.stations):
            if place:  # A job that leaves after the last arrival so far may yet be overtaken.
                jobs = [*map(np.append, self.held[place], (times, born, waits))]
                order = jobs[0].argsort(kind="stable")
                safe = int(np.count_nonzero(jobs[0] <= self.now))
                self.held[place] = [each[order[safe:]] for each in jobs]
                times, born, waits = (each[order[:safe]] for each in jobs)
            times = _serve(self.free[place], times, draw(self.random, service, len(times)), waits)
        return times - born, waits


def _figures(sums: Any, counts: Any) -> list[float]:
    place = counts.cumsum().searchsorted(0.99 * counts.sum())
    edges = (np.array([place, place + 1]) + _LOWEST << _SHIFT).view(float)
    return [*(sums / counts.sum()), edges.mean()]


def truth(gaps: Time, stations: list[tuple[int, Time]], seed: int, most: int) -> Truth:
    """Run until the standard errors are 0.5%, or for the `most` jobs. A slight wait is let off."""
    line = _Line(gaps, stations, seed)
    for _ in range(8):
        line.block()
    sums, counts, blocks = np.zeros((_BATCHES, 2)), np.zeros((_BATCHES, _BINS)), 8
    while True:
        for batch in range(_BATCHES):
            for _ in range(blocks):
                responses, waits = line.block()
                sums[batch] += responses.sum(), waits.sum()
                bins = np.clip((responses.view(np.int64) >> _SHIFT) - _LOWEST, 0, _BINS - 1)
                counts[batch] += np.bincount(bins, minlength=_BINS)
        whole = _figures(sums.sum(axis=0), counts.sum(axis=0))
        spread = np.std([*map(_figures, sums, counts)], axis=0, ddof=1)
        error = max(spread / np.maximum(whole, whole[0] / 20)) / math.sqrt(_BATCHES)
        if error <= 0.005 or counts.sum() >= most:
            return Truth(*map(float, whole), float(error))
