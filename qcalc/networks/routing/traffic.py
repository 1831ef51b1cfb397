"""How often a class visits each station, and how it moves between them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise

from qcalc.core.limits import Limit
from qcalc.networks.model import ONE, ZERO, JobClass, Paths, Routes, Visits
from qcalc.networks.routing.flow_equations import solve_flows
from qcalc.networks.routing.graphs import loop_numbers

VISITS = Limit("as the power of ten of the visits that routes lead to", 30)
_EXACT_UP_TO = 16


def is_rounded(jobs: JobClass) -> bool:
    """Whether the visits are worked out in floats, not exactly."""
    return isinstance(jobs.itinerary, Routes) and len(jobs.itinerary.onward) > _EXACT_UP_TO


def visits(jobs: JobClass) -> Mapping[str, Fraction]:
    """Mean visits to each station in one pass. Routes obey the traffic equations, V = e + V·P."""
    way = jobs.itinerary
    if isinstance(way, Visits):
        return way.counts
    if isinstance(way, Paths):
        counts: dict[str, Fraction] = {}
        for share, path in way.choices:
            for station, times in Counter(path).items():
                counts[station] = counts.get(station, ZERO) + share * times
        return counts
    leak = {name: ONE - sum(row.values()) for name, row in way.onward.items()}
    if not is_rounded(jobs):
        exact = solve_flows(way.entries, way.onward, leak)
        _check(max(exact.values()))
        return exact
    onward = {name: _floats(row) for name, row in way.onward.items()}
    try:
        rounded = solve_flows(_floats(way.entries), onward, _floats(leak))
    except ZeroDivisionError:
        rounded = {"": math.inf}
    _check(sum(rounded.values()))
    return {name: Fraction(count) for name, count in rounded.items()}


def most_who_visit(jobs: JobClass, counts: Mapping[str, Fraction]) -> dict[str, float]:
    """At most what share of the passes come to each station at all, given the mean visits.

    The few passes that enter a loop may make most of its visits.
    """
    way, entering = jobs.itinerary, dict.fromkeys(counts, 1.0)
    if isinstance(way, Paths):
        entering = dict.fromkeys(counts, 0.0)
        for share, path in way.choices:
            for station in set(path):
                entering[station] += float(share)
    elif isinstance(way, Routes):
        loops = loop_numbers(
            {name: [to for to in row if row[to]] for name, row in way.onward.items()}
        )
        flows: dict[int, float] = defaultdict(float)
        for start, end, flow in moves(way, counts):
            if end is not None and (start is None or loops[start] != loops[end]):
                flows[loops[end]] += flow
        entering = {name: flows[loops[name]] for name in counts}
    return {name: min(1.0, float(count), entering[name]) for name, count in counts.items()}


def _floats(values: Mapping[str, Fraction]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def _check(count: float | Fraction) -> None:
    if not count <= 10**VISITS.most:
        raise VISITS.error("Jobs almost never finish their route. Check the routes.")


def moves(
    way: Routes | Paths, counts: Mapping[str, Fraction]
) -> Iterator[tuple[str | None, str | None, float]]:
    """Each move from one station to the next, with how often a pass makes it. None is outside."""
    if isinstance(way, Paths):
        for share, path in way.choices:
            for start, end in pairwise([None, *path, None]):
                yield start, end, float(share)
        return
    for station, share in way.entries.items():
        yield None, station, float(share)
    for station, row in way.onward.items():
        count = float(counts[station])
        for target, chance in row.items():
            yield station, target, count * float(chance)
        if rest := ONE - sum(row.values()):
            yield station, None, count * float(rest)
