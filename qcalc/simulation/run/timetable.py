"""A terminating run: it starts empty, follows its schedules, stops the arrivals and drains."""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import cast

from qcalc.core.errors import InputError
from qcalc.networks.autoscaler import SYNC_PERIOD
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.model.streams import StepRate
from qcalc.simulation.run.engines import Engine, NetworkEngine
from qcalc.simulation.run.scaling import Scaling
from qcalc.simulation.settings import PERIODS, Settings

_VISITS_A_STOP = 300


def _closing_time(scenario: Scenario) -> float:
    """When the arrivals end by themselves."""
    if scenario.trace:
        return float(scenario.trace.arrivals[-1])
    ends = [0.0]
    for jobs in scenario.network.classes.values():
        ends += [math.inf] if jobs.population else []
        for source in jobs.sources:
            start, rate = source.schedule.steps[-1] if source.schedule else (0, source.rate)
            ends.append(math.inf if rate else float(start))
    if max(ends) == math.inf:
        raise InputError(
            "A run that follows a schedule needs an end. Give a `duration`, or end every "
            "schedule of arrivals with a rate of 0."
        )
    return max(ends)


class Timetable:
    """The `periods`, each a start and an end, and the changes of servers.

    A trace with no duration is `open_ended`: its last period runs on to the last departure.
    """

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self._trace, self._stations = scenario.trace, list(scenario.network.stations.values())
        self.open_ended = bool(scenario.trace) and settings.duration is None
        self.closing = float(settings.duration or _closing_time(scenario))
        self._autoscaler, schedules = scenario.autoscaler, scenario.schedules()
        starts = {float(start) for each in schedules if not each.period for start, _ in each.steps}
        if every := settings.report_every or max(
            (each.period or 0 for each in schedules), default=0
        ):
            count = math.ceil(Fraction(self.closing) / every)
            PERIODS.check(count, "Lengthen `report_every`.")
            starts |= {float(every * step) for step in range(count)}
        ordered = sorted({0.0, *(start for start in starts if start < self.closing)})
        PERIODS.check(len(ordered), "Use fewer steps in the schedule.")
        self.periods = list(zip(ordered, [*ordered[1:], self.closing], strict=True))
        self._changes: dict[float, dict[int, int]] = defaultdict(dict)
        for place, station in enumerate(self._stations):
            for start, servers in station.schedule.steps if station.schedule else ():
                self._changes[float(start)][place] = int(servers)
        self.last_change = max([self.closing, *self._changes])
        rates = [
            StepRate(source.schedule or source.rate)
            for jobs in scenario.network.classes.values()
            for source in jobs.sources
        ]
        self.expected = [
            sum(each.expected_by(end) - each.expected_by(start) for each in rates)
            for start, end in self.periods
        ]
        """The open classes' expected arrivals in each period."""
        self.stop_cost = self.closing / SYNC_PERIOD * _VISITS_A_STOP if self._autoscaler else 0
        """The visits that take as long to simulate as an autoscaler's stops do."""
        self.follows_a_file = any(each.period for each in schedules)

    def servers_at(self, place: int, time: float) -> int | None:
        station = self._stations[place]
        steps = station.schedule.steps if station.schedule else ()
        counts = [int(servers) for start, servers in steps if float(start) <= time]
        return counts[-1] if counts else station.servers

    def run(self, engine: Engine, go_on: Callable[[int], bool]) -> bool:
        """One replication, with a slot for each period; false if it was cut short."""
        last = len(self.periods) - 1
        engine.control["closing"] = math.inf if self.open_ended else self.closing
        scaling = (
            Scaling(cast(NetworkEngine, engine), self._autoscaler) if self._autoscaler else None
        )
        for slot, (start, end) in enumerate(self.periods):
            engine.staff(self._changes.get(start, {}))
            if scaling and not scaling.run_to(end, slot, go_on):
                engine.run(slot, customers=0)
                return False
            # A departure at a period's very end counts in it, unless the servers change then.
            if not engine.run(slot, go_on, until=end, inclusive=end not in self._changes):
                return False
        later = sorted(time for time in self._changes if time > self.periods[-1][0])
        slot = last if self.open_ended else engine.tallies.spare
        if self._trace and self.open_ended:
            if later and later[0] == self.closing:
                engine.staff(self._changes[later.pop(0)])
            engine.run(slot, customers=len(self._trace.arrivals) - engine.started)
        for time in later:
            if not engine.run(slot, go_on, until=time, settle=True):
                return False
            engine.staff(self._changes[time])
        engine.shut_down_unstaffed()
        return engine.run(slot, go_on, settle=True)
