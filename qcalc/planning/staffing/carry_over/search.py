"""A roster that meets the targets in every interval of one opening.

It is a heuristic in two parts: a first plan, and then agents added wherever the exact figures miss.
The targets always hold, but the hours are not proved to be the fewest.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from operator import mul

import numpy as np

from qcalc.numerics.search import first_integer
from qcalc.planning.staffing.carry_over.opening import Opening
from qcalc.planning.staffing.targets import BACKLOG


def _meets(opening: Opening, index: int, roster: Sequence[int]) -> bool:
    """Whether an interval meets its targets. The last must leave at most a call for each agent."""
    targets = opening.terms[index].targets
    figures = opening.figures(index, roster, targets.limits)
    if index == len(roster) - 1 and figures[BACKLOG] > roster[index]:
        return False
    return not opening.calls[index] or not targets.missed(figures)


def _fewest_by_interval(opening: Opening, guess: Sequence[int]) -> list[int]:
    """The fewest agents for each interval in turn, if later ones keep the shape of a guess."""
    roster = list(guess)

    def holds(index: int, servers: int) -> bool:
        roster[index] = servers
        if index + 1 < len(roster):
            roster[index + 1] = max(1, guess[index + 1] + min(0, servers - guess[index]))
        return _meets(opening, index, roster)

    for index in range(len(roster)):
        roster[index] = first_integer(partial(holds, index), guess[index], lowest=1)
    return roster


def _taut_string(opening: Opening) -> list[int]:
    """The most level roster that does the mean work in time (the taut string between two curves).

    The work done must stay below the work that has arrived, and above the work that is due. All
    of it is due by closing time.
    """
    places = [index for index, closed in enumerate(opening.closed) if not closed]
    edges, work = opening.edges, map(mul, opening.calls, opening.service_times)
    by_edge = np.array([*accumulate(work, initial=opening.waiting * max(opening.service_times))])
    # The clock of work that came while closed starts at the opening.
    starts = np.array(opening.opens) - 1e-6 * np.array([*opening.closed, False])
    wait = min(terms.allowed_wait() for terms in opening.terms)
    deadlines = np.array([edges[index] for index in places]) - wait
    due = np.append(np.interp(deadlines, starts, by_edge, left=0), by_edge[-1])
    arrived = np.append(0.0, by_edge[1:][places])
    worked = np.array([0.0, *accumulate(opening.lengths[index] for index in places)])
    roster, done = [0] * len(opening.closed), 0.0
    for step, index in enumerate(places):
        spans = worked[step + 1 :] - worked[step]
        least = np.maximum.accumulate((due[step + 1 :] - done) / spans)
        most = np.minimum.accumulate((arrived[step + 1 :] - done) / spans)
        # The string is straight until the two bounds cross, and bends round the earlier of them.
        cross = int(np.argmax(least >= most))
        agents = min(least[cross], most[cross - 1]) if cross else least[0]
        roster[index] = max(math.ceil(agents - 1e-9), int(arrived[step + 1] > 0))
        done = min(done + roster[index] * opening.lengths[index], arrived[step + 1])
    return roster


def _add_agents(
    roster: list[int], among: Sequence[int], holds: Callable[[Sequence[int]], bool]
) -> list[int]:
    """The roster with just enough agents added to pass a test, each where there are fewest."""

    def with_more(count: int) -> list[int]:
        changed, lowest = roster.copy(), sorted((roster[index], index) for index in among)
        for _ in range(count):
            index = lowest[0][1]
            changed[index] += 1
            heapq.heapreplace(lowest, (changed[index], index))
        return changed

    return with_more(first_integer(lambda count: holds(with_more(count)), guess=1, lowest=1))


def _intervals_to_raise(opening: Opening, index: int, spread: bool) -> list[int]:
    """The intervals in which more agents could help interval `index` meet its targets."""
    if not spread:
        return [index]
    edges, wait = opening.edges, opening.terms[index].allowed_wait()
    deadline = max(edges[index + 1], opening.opens[index]) + wait
    last = min(bisect_left(edges, deadline), len(edges) - 1)
    closing = index == len(edges) - 2
    first = min(index, bisect_left(edges, edges[-1] - wait)) if closing else index
    return [each for each in range(first, last) if not opening.closed[each]]


def plan(opening: Opening, guess: Sequence[int] | None) -> list[int]:
    """The agents of each interval. With no guess, work may wait and is spread over the opening."""
    roster = _taut_string(opening) if guess is None else _fewest_by_interval(opening, guess)
    for index in range(len(roster)):
        holds = partial(_meets, opening, index)
        if not holds(roster):
            roster = _add_agents(roster, _intervals_to_raise(opening, index, guess is None), holds)
    return roster
