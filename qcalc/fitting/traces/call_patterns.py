"""The usual order, overlap, counts and chances of the calls that a service makes.

Each visit's calls are cut into stages that overlap. The nth call to a station is then matched
across visits, and the calls are put in their mean order.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from qcalc.networks.model import Call

_LEAST_OVERLAP = 0.1  # Of the shorter call. Any less is a rounded or a skewed clock.
_MOST_APART = 64  # Any more calls to one station are counted as repeats of the last.


class TimedCall(NamedTuple):
    start: int
    end: int
    to: str


_Place = tuple[str, int]
"""A station, and which of the calls to it."""


def _overlap(first_end: int, first_length: int, call: TimedCall) -> bool:
    return first_end - call.start > _LEAST_OVERLAP * min(first_length, call.end - call.start)


def _stages(calls: Sequence[TimedCall]) -> list[list[list[TimedCall]]]:
    """Stages of lanes. A lane is calls to one station, one after another."""
    stages: list[list[list[TimedCall]]] = []
    start = end = 0
    for call in calls:
        if not stages or not _overlap(end, end - start, call):
            start = end = call.start
            stages.append([])
        end, lanes = max(end, call.end), stages[-1]
        free = (
            lane
            for lane in lanes[-_MOST_APART:]
            if (last := lane[-1]).to == call.to
            and not _overlap(last.end, last.end - last.start, call)
        )
        if lane := next(free, None):
            lane.append(call)
        else:
            lanes.append([call])
    return stages


def _merged_repeats(stages: list[list[list[TimedCall]]]) -> list[list[list[TimedCall]]]:
    """The stages, with each run of lone calls to one station as one."""
    merged: list[list[list[TimedCall]]] = []
    for stage in stages:
        if merged and len(stage) == len(merged[-1]) == 1 and stage[0][0].to == merged[-1][0][0].to:
            merged[-1][0] += stage[0]
        else:
            merged.append(stage)
    return merged


class CallPattern:
    """Gathers the calls of each visit to one station."""

    def __init__(self) -> None:
        self._visits = 0
        self._times: Counter[_Place] = Counter()
        self._stage_of: list[dict[_Place, int]] = []

    def add(self, calls: Sequence[TimedCall]) -> None:
        """Add one visit's calls, in order of their start."""
        self._visits += 1
        seen, stage_of = Counter[str](), dict[_Place, int]()
        for number, stage in enumerate(_merged_repeats(_stages(calls))):
            for lane in stage:
                seen[to := lane[0].to] += 1
                place = to, min(seen[to], _MOST_APART)
                self._times[place] += len(lane)
                stage_of.setdefault(place, number)
        if stage_of:
            self._stage_of.append(stage_of)

    def stages(self) -> list[list[Call]]:
        """The calls. Two go at once if they did in most of the visits that made both."""
        made, total = Counter[_Place](), Counter[_Place]()
        for stage_of in self._stage_of:
            made.update(stage_of.keys())
            total.update(stage_of)
        order = sorted(made, key=lambda place: total[place] / made[place])
        ranks = {place: rank for rank, place in enumerate(order)}
        votes = Counter[_Place]()  # For going with the call before.
        for stage_of in self._stage_of:
            for before, place in pairwise(sorted(stage_of, key=ranks.__getitem__)):
                votes[place] += 1 if stage_of[before] == stage_of[place] else -1
        stages: list[list[Call]] = []
        for place in order:
            if not stages or votes[place] <= 0:
                stages.append([])
            times = Fraction(self._times[place], made[place])
            chance = Fraction(made[place], self._visits)
            stages[-1].append(Call(place[0], times, chance))
        return stages
