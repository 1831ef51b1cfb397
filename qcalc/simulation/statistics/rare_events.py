"""An allowance for rare long times, and coincidences of them, that a run did not sample.

The variance between batches cannot show what no batch held. But each distribution is known, so the
expected number of its long times is known, and so is the delay that they would cause.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from qcalc.distributions.base import Distribution
from qcalc.numerics import poisson

LONG = 20  # A time is long from this many means on.
_STEP, _MOST_STEPS, _NEVER = math.sqrt(2), 120, 1e-16
ENOUGH_DRAWS = 30
MOST_MISSED_WORK, _MOST_MISSED_SQUARE = 0.05, 0.5
_ENOUGH_OVERLOADS = 4  # One run in 55 sees none of an event that it expects so many times.
_MOST_AT_ONCE = 8  # Past the fewest that overload a station; any more add next to nothing.


class _Tail(NamedTuple):
    """P(S > t), E[S; S > t] and E[S²; S > t] for one time t."""

    chance: float
    work: float
    square: float


class RareEventAllowance(NamedTuple):
    """What to add to the intervals of a station, or of a whole model.

    `wait` may be missing from the mean wait, and a `share` of the customers may have been spared a
    delay. `bounds` is false if the run sampled too little of E[S] to bound any measure.
    `mean_bounds` is false if it sampled too little of E[S²] to bound the mean waits.
    """

    wait: float = 0.0
    share: float = 0.0
    bounds: bool = True
    mean_bounds: bool = True

    def plus(self, other: "RareEventAllowance", visits: float = 1.0) -> "RareEventAllowance":
        """The sum of this and a number of visits to the other."""
        return RareEventAllowance(
            self.wait + visits * other.wait,
            min(1.0, self.share + min(1.0, visits) * other.share),
            self.bounds and other.bounds,
            self.mean_bounds and other.mean_bounds,
        )


class QueueLoad(NamedTuple):
    """A queue's servers, its load in erlangs, and whether its length is unbounded."""

    servers: float
    load: float
    is_unbounded: bool


_KNOWN_TAILS: WeakKeyDictionary[Distribution, Sequence[_Tail]] = WeakKeyDictionary()


def _tails(time: Distribution) -> Sequence[_Tail]:
    """The tails beyond ever longer times. E[S²] is summed over the narrow bands between them."""
    if time in _KNOWN_TAILS:
        return _KNOWN_TAILS[time]
    points = []
    for step in range(_MOST_STEPS):
        start = LONG * float(time.mean) * _STEP**step
        chance = time.tail(start)
        points.append((chance, time.excess(start) + start * chance if chance else 0.0))
        if chance < _NEVER:
            break
    tails, beyond = [], _Tail(0, 0, 0)
    for chance, work in reversed(points):
        band = chance - beyond.chance
        if band > 0:
            beyond = _Tail(chance, work, beyond.square + (work - beyond.work) ** 2 / band)
            tails.append(beyond)
    return _KNOWN_TAILS.setdefault(time, tails[::-1])


def _overloads(tail: _Tail, rate: float, draws: float, queue: QueueLoad) -> RareEventAllowance:
    """The effect of so many long times at once that the other servers cannot keep up.

    The long times in service are Poisson in number, as in M/G/∞. While they last the rest of the
    work piles up as a fluid. Only overloads that the run may well never have had are counted.
    """
    long_in_service = rate * tail.work
    rest = max(queue.load - long_in_service, 1e-9 * queue.load)
    fewest = max(1, math.floor(queue.servers - rest) + 1)
    spare = queue.servers - queue.load
    wait = share = 0.0
    for count in range(fewest, int(min(queue.servers, fewest + _MOST_AT_ONCE)) + 1):
        if (
            draws * tail.chance * poisson.probability(count - 1, long_in_service)
            >= _ENOUGH_OVERLOADS
        ):
            continue
        deficit = rest - (queue.servers - count)
        draining = 1 + deficit / spare if queue.is_unbounded and spare > 0 else 1
        delayed = poisson.probability(count, long_in_service) * draining
        share += delayed
        wait += delayed * deficit / rest * tail.square / tail.work / (count + 1)
    return RareEventAllowance(wait if queue.is_unbounded else 0.0, min(1.0, share))


def allowance_for(
    time: Distribution, draws: float, rate: float, queue: QueueLoad | None
) -> RareEventAllowance:
    """The allowance for one distribution, given its number of draws and their rate.

    `queue` is where others wait for this time, if anywhere.

    >>> from qcalc.distributions.discrete import Discrete
    >>> rarely_slow = Discrete([0.015, 300], [99_999, 1])
    >>> [allowance_for(rarely_slow, draws, 66, None).bounds for draws in (10**6, 10**7)]
    [False, True]
    """
    tails = () if time.is_exponential else _tails(time)
    rare = next((tail for tail in tails if draws * tail.chance < ENOUGH_DRAWS), _Tail(0, 0, 0))
    # A log in spells may have one spell that decides everything, and it comes once in its rows.
    seen_whole = time.order is None or draws >= _ENOUGH_OVERLOADS * len(time.order.places)
    found = RareEventAllowance(bounds=seen_whole and rare.work <= MOST_MISSED_WORK * time.mean)
    if queue is None or not tails:
        return found
    if queue.is_unbounded and rare.square > _MOST_MISSED_SQUARE * time.second_moment:
        found = found._replace(share=min(1.0, rate * rare.work), mean_bounds=False)
    waits, shares, *_ = zip(*(_overloads(tail, rate, draws, queue) for tail in tails), strict=True)
    return found.plus(RareEventAllowance(max(waits), max(shares)))
