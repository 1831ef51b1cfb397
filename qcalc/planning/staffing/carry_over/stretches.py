"""Following work that can wait through the closed hours between one opening and the next."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from qcalc.planning.staffing.carry_over.opening import Opening
from qcalc.planning.staffing.carry_over.present import WorkMeter
from qcalc.planning.staffing.closures import Closures
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.forecast import DAY, REPEAT_SHIFT

_WEEK = 7 * DAY
_MOST_REPEATS = 30


class Stretch(NamedTuple):
    """An `Opening` with its roster. `rows` has the forecast's row at each index that has one."""

    opening: Opening
    roster: list[int]
    rows: dict[int, int]

    def left_at_the_end(self) -> float:
        """The waiting work that is more than one item for each of the last agents, or else 0."""
        left = self.opening.backlog(len(self.roster) - 1, self.roster)
        return left if left > self.roster[-1] else 0.0


class Stretches(NamedTuple):
    """Joins rows into stretches. The time between two rows is an interval with nobody in."""

    demand: Demand
    starts: Sequence[float]
    closures: Closures
    agents: Sequence[int]
    meter: WorkMeter

    def joined(self, rows: Sequence[int], later: Sequence[tuple[int, float]] = ()) -> Stretch:
        """Some rows, then the `later` ones, which are repeated that much later with no arrivals."""
        demand, end = self.demand, math.inf
        spans: list[tuple[int, float, float, bool]] = []
        places: dict[int, int] = {}
        for row, delay in chain(((row, 0.0) for row in rows), later):
            start = self.starts[row] % REPEAT_SHIFT + delay
            if start > end:
                spans.append((row, 0.0, start - end, True))
            places |= {} if delay else {len(spans): row}
            calls = 0.0 if delay else demand.calls[row]
            spans.append((row, calls, demand.lengths[row], row in self.closures.closed))
            end = start + demand.lengths[row]
        own = demand._replace(
            calls=[span[1] for span in spans],
            handle_times=[demand.handle_times[span[0]] for span in spans],
            lengths=[span[2] for span in spans],
            terms=[demand.terms[span[0]] for span in spans],
        )
        closed = [span[3] for span in spans]
        opening = Opening(own, closed, self.closures.backlogs.get(rows[0], 0), self.meter)
        return Stretch(
            opening, [0 if shut else self.agents[row] for row, *_, shut in spans], places
        )

    def _repeats(self, rows: Sequence[int], left: float) -> list[tuple[int, float]]:
        """The last day's roster, or the last week's, as often as it takes to do the work `left`."""
        demand, starts = self.demand, self.starts
        end = starts[rows[-1]] + demand.lengths[rows[-1]]
        for period in (_WEEK,) if end - starts[rows[0]] > 4 * DAY else (DAY, _WEEK):
            again = [row for row in rows if end - period <= starts[row] < end]
            if worked := sum(self.agents[row] * demand.lengths[row] for row in again):
                work = left * max(map(demand.service_time, again))
                count = min(2 + math.ceil(work / worked), _MOST_REPEATS)
                return [(row, (1.0 + each) * period) for each in range(count) for row in again]
        return []

    def of_queue(self, parts: Sequence[Sequence[int]]) -> Iterator[Stretch]:
        """One queue's parts, joined wherever more is left than the last agents would stay for."""
        every, first = [*chain(*parts)], 0
        # Closed rows at the end are joined only if the last closing leaves work.
        last = len(parts) - (parts[-1][-1] in self.closures.closed)
        while first < len(parts):
            stop = first + 1
            stretch = self.joined(parts[first])
            while stop < len(parts) and stretch.left_at_the_end():
                stop = max(stop + 1, min(2 * stop - first, last))  # Doubling keeps the work linear.
                stretch = self.joined([*chain(*parts[first:stop])])
            if stop == len(parts) and (left := stretch.left_at_the_end()):
                stretch = self.joined([*chain(*parts[first:])], self._repeats(every, left))
            yield stretch
            first = stop
