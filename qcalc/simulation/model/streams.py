"""Random streams: one for each source of randomness, drawn in blocks for the kernels.

A stream is seeded by its purpose, so two variants of a model give the same customer the same draws
(common random numbers), on any number of cores.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcalc.core.comparison import ties
from qcalc.distributions.base import Distribution
from qcalc.networks.model import Schedule
from qcalc.simulation.kernels.layout import Floats

Feed = Callable[[int], Floats]

_FIRST_BLOCK, _WIDEST_BLOCK, _MOST_DRAWS_HELD = 256, 2**14, 2**21


class StreamUse(IntEnum):
    ARRIVALS = 0
    SERVICE = 1
    PATIENCE = 2
    ROUTE = 3
    VISITS = 4
    LENGTH = 5
    VACATION = 6
    BALANCER = 7
    GROUP = 8


class RandomStreams(NamedTuple):
    """The random streams of one run. With antithetic variates, run 2k + 1 uses 1 − U of run 2k."""

    seed: int
    run: int
    antithetic: bool = False

    def feed(self, key: Sequence[int], distribution: Distribution | None) -> Feed:
        """Draws from a distribution, or uniform ones from 0 to 1."""
        if distribution is not None and distribution.order:
            return _in_runs(distribution, self.feed(key, None))
        run = self.run // 2 if self.antithetic else self.run
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(run, *key)))
        if distribution is not None and not self.antithetic:
            return lambda count: distribution.sample(generator, count)

        def draw(count: int) -> Floats:
            uniform = (generator.integers(2**52, size=count) + 0.5) / 2**52
            if self.antithetic and self.run % 2:
                uniform = 1 - uniform
            return uniform if distribution is None else distribution.quantiles(uniform)

        return draw


class StepRate:
    """A rate that steps at given times, and its integral: the number of arrivals expected.

    >>> rates = StepRate(Schedule(((0, 2), (1, 0), (5, 4))))
    >>> rates.expected_by(6.0), rates.times_of(np.array([1.0, 3.0])).tolist()
    (6.0, [0.5, 5.25])
    """

    def __init__(self, rate: Schedule | Fraction) -> None:
        steps = rate.steps if isinstance(rate, Schedule) else [(0, rate)]
        self._starts, self._rates = np.array(steps, float).T
        self._before = np.append(0, np.cumsum(np.diff(self._starts) * self._rates[:-1]))

    def expected_by(self, time: float) -> float:
        """The integral of the rate from 0 to a time."""
        step = self._starts.searchsorted(time, "right") - 1
        return float(self._before[step] + (time - self._starts[step]) * self._rates[step])

    def times_of(self, expected: Floats) -> Floats:
        """When the integral passes each value; infinity if it never does."""
        if len(self._rates) == 1 and self._rates[0]:
            return expected / float(self._rates[0])
        step = self._before.searchsorted(expected, "right") - 1
        rates, never = self._rates[step], np.full(len(expected), np.inf)
        spans = np.divide(expected - self._before[step], rates, out=never, where=rates > 0)
        times: Floats = self._starts[step] + spans
        return times


class Stream(NamedTuple):
    """A stream's definition. With `rates`, draws are gaps of mean 1, turned into clock times.

    Rescaling time, and not each gap, makes a change of rate take effect at once. With a `group`,
    each gap is followed by a batch of arrivals, and is longer by their mean number.
    """

    key: tuple[int, ...]
    distribution: Distribution | None = None
    rates: StepRate | None = None
    recorded: Floats | None = None
    group: Distribution | None = None
    start: float = 0.0
    """Where the first gap starts, in expected arrivals since time 0."""

    def feed(self, random: RandomStreams) -> Feed:
        if self.recorded is not None:
            return _replay(self.recorded)
        draw = random.feed(self.key, self.distribution)
        if self.group is not None:
            sizes = random.feed((StreamUse.GROUP, *self.key), self.group)
            draw = _in_groups(draw, sizes, float(self.group.mean))
        return draw if self.rates is None else _clock(draw, self.rates, self.start)

    def closing_at(self, time: float) -> "Stream":
        """The stream for a run that closes its doors at a time.

        An evenly spaced arrival that is due at that very time would be shut out. It comes at time 0
        instead, so that 24 hours at one an hour hold 24.
        """
        if not (self.rates and self.distribution and self.distribution.is_deterministic):
            return self
        gap = float(self.group.mean) if self.group else 1.0
        count = self.rates.expected_by(time) / gap
        return self._replace(start=-gap) if ties(count, round(count)) else self


def _replay(recorded: Floats) -> Feed:
    left = recorded

    def draw(count: int) -> Floats:
        nonlocal left
        block, left = left[:count], left[count:]
        return np.append(block, np.full(count - len(block), np.inf))

    return draw


def _buffered(more: Feed) -> Feed:
    """Exactly as many draws as are asked for, from a source that gives any number."""
    left = np.zeros(0)

    def draw(count: int) -> Floats:
        nonlocal left
        while len(left) < count:
            left = np.append(left, more(count))
        block, left = left[:count], left[count:]
        return block

    return draw


def _in_runs(log: Distribution, uniform: Feed) -> Feed:
    """Runs of consecutive rows: the circular block bootstrap (Politis and Romano, 1992)."""
    return _buffered(lambda count: log.run_from(uniform(1)[0]))


def _in_groups(gaps: Feed, sizes: Feed, mean_size: float) -> Feed:
    """The gaps between customers: one before each group, and zeros within it."""

    def groups(count: int) -> Floats:
        counts = sizes(int(count / mean_size) + 1).round().astype(np.int64)
        fresh = np.zeros(counts.sum())
        fresh[counts.cumsum() - counts] = gaps(len(counts)) * mean_size
        return fresh

    return _buffered(groups)


def _clock(gaps: Feed, rates: StepRate, reached: float) -> Feed:
    def draw(count: int) -> Floats:
        nonlocal reached
        expected = gaps(count).cumsum()
        expected += reached
        reached = expected[-1]
        return rates.times_of(expected)

    return draw


class Pool:
    """A row of draws for each stream, with a cursor at the next unused one."""

    def __init__(self, streams: Sequence[Stream], random: RandomStreams) -> None:
        self.feeds = [stream.feed(random) for stream in streams]
        self._width = min(_WIDEST_BLOCK, max(_FIRST_BLOCK, _MOST_DRAWS_HELD // (len(streams) or 1)))
        self._blocks = [_FIRST_BLOCK] * len(streams)
        self.draws = np.empty((len(streams), self._width))
        self.cursors = np.full(len(streams), self._width)

    def refill(self, least: int = 1) -> None:
        """Draw again for each stream with fewer left. Blocks start small, for short runs."""
        for stream in np.flatnonzero(self.cursors > self._width - least).tolist():
            row, cursor = self.draws[stream], self.cursors[stream]
            count = min(cursor, max(least, self._blocks[stream]))
            self._blocks[stream] = min(self._width, 2 * count)
            row[cursor - count : -count] = row[cursor:]
            row[-count:] = self.feeds[stream](count)
            self.cursors[stream] -= count
