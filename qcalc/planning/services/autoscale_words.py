"""The words for an autoscaled fleet: its headline, worst period, working and chart."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.extras import Extras
from qcalc.core.figures import counted, percentage
from qcalc.core.measures import CONFIDENCE, FAILURE, GOODPUT, Dimension, Measure, Values
from qcalc.core.result import Result, scope_of
from qcalc.core.working import Working, steps
from qcalc.models.queues.station import KendallStation
from qcalc.networks.autoscaler import LEAST_STEP_UP, SYNC_PERIOD, TOLERANCE, Autoscaler
from qcalc.planning.services.fleet import STORM_UTILIZATION, Fleet, reported
from qcalc.planning.services.fleet_words import FleetReport, for_fleet
from qcalc.planning.services.traffic import Traffic
from qcalc.simulation import measures as names
from qcalc.simulation.measures import MEAN_REPLICAS, PEAK_REPLICAS, PERIODS, REPLICA_HOURS
from qcalc.simulation.settings import Settings

TARGET = Measure("target", "Target utilization", "u", Dimension.FRACTION)
REQUESTS = Measure("requests", "Requests", "n", Dimension.NUMBER)
PEAK_RATE = Measure("peak_rate", "Peak rate", "λmax", Dimension.RATE)
FIXED_REPLICAS = Measure("fixed_replicas", "Replicas of a fixed fleet", "Nf", Dimension.COUNT)
FIXED_HOURS = Measure("fixed_replica_hours", "Hours of a fixed fleet", "Hf", Dimension.NUMBER)
WORST_PERIOD = measures.group("worst_period", "Worst period")
START = measures.text("start", "Start")

_HOUR = 3600
_HOURS = Measure("hours", "Hours of traffic", "T", Dimension.NUMBER)
_TIME = Measure("time_of_day", "Time", "t", Dimension.NUMBER)
_TICK_STEPS = (1, 5, 15, 60, 300, 900, 1800, _HOUR, 3 * _HOUR, 6 * _HOUR, 24 * _HOUR, 168 * _HOUR)
_OUTCOMES = (measures.ON_TIME, FAILURE, measures.BLOCKING)
_MOST_TICKS = 9
_HELD_WORTH_A_WARNING = 0.001


class AutoscaleReport(NamedTuple):
    """Builds the result. `at_peak` is the peak's workload, and `fixed` the fleet that it needs."""

    traffic: Traffic
    at_peak: KendallStation
    fixed: Fleet
    autoscaler: Autoscaler
    extras: Extras

    @property
    def _fleet(self) -> FleetReport:
        return FleetReport(self.at_peak, self.fixed, self.extras, {})

    @property
    def key(self) -> list[str]:
        """The measures that the headline gives."""
        losses = [name for name in self._fleet.key if name in _OUTCOMES]
        return [REPLICA_HOURS, *losses, *([self._latency] if self.extras.deadline is None else [])]

    @property
    def _latency(self) -> str:
        return self._fleet.key[-1]

    def _known(self) -> Values:
        values: Values = {
            FIXED_HOURS: float(self.fixed.replicas * self.traffic.duration / _HOUR),
            FIXED_REPLICAS: self.fixed.replicas,
            REQUESTS: self.traffic.requests,
            PEAK_RATE: max(self.traffic.rates),
        }
        if self.fixed.client.retries:
            largest = self.fixed._replace(replicas=self.autoscaler.max_replicas)
            values[STORM_UTILIZATION] = float(largest.storm_utilization(self.at_peak.load))
        return values

    def _worst(self, rows: list[Any]) -> int:
        """The period with the fewest on time, else the most lost, else the highest latency."""
        order = (*_OUTCOMES, self._latency)

        def badness(place: int) -> list[float]:
            found = ((name, rows[place].get(name)) for name in order)
            return [
                0 if value is None else 1 - value if name == measures.ON_TIME else value
                for name, value in found
            ]

        return max(range(len(rows)), key=badness)

    def _periods(self, values: Any) -> Values:
        """The periods with the file's times, and the worst of them with its intervals."""
        label = self.traffic.clock.label
        rows = [{START: label(row[names.START_TIME]), **row} for row in values[PERIODS]]
        worst, intervals = self._worst(rows), values[CONFIDENCE]
        shown = (START, measures.ARRIVAL_RATE, MEAN_REPLICAS, *self._fleet.key)
        ends = intervals[PERIODS][worst]
        return {
            WORST_PERIOD: {name: rows[worst][name] for name in shown},
            PERIODS: rows,
            CONFIDENCE: {**intervals, WORST_PERIOD: {n: ends[n] for n in shown if n in ends}},
        }

    def _warnings(self, result: Result) -> Iterator[str]:
        target, held = self.autoscaler.target, result[names.AT_MAXIMUM] or 0
        is_fixed = self.autoscaler.min_replicas == self.autoscaler.max_replicas
        if held > _HELD_WORTH_A_WARNING and not is_fixed:
            yield (
                f"For {percentage(held, 2)} of the time, the autoscaler wanted more replicas than "
                f"`max_replicas` allows ({self.autoscaler.max_replicas:,})."
            )
        if target * (1 + TOLERANCE) >= 1 and not is_fixed:
            yield (
                f"At a target of {percentage(float(target))} the autoscaler never adds a replica: "
                f"utilization cannot exceed 100%, which is within {float(TOLERANCE):.0%} of the "
                "target. Lower `target`."
            )

    def from_simulation(self, result: Result, settings: Settings) -> Result:
        """The simulator's result for a lone station, as an autoscaled fleet's."""
        result = for_fleet(result, self.fixed.client.longest)
        values: Any = {**result.values, **self._known(), **self._periods(result.values)}
        order = [*self.key, FIXED_HOURS, PEAK_REPLICAS, MEAN_REPLICAS, FIXED_REPLICAS, REQUESTS]
        order += [PEAK_RATE, *reported(self.fixed, self.extras), GOODPUT, *values]
        shown = {*self.key, FIXED_HOURS, PEAK_REPLICAS, REQUESTS, PEAK_RATE, WORST_PERIOD}
        shown |= {*self._fleet.key, measures.UTILIZATION, STORM_UTILIZATION}
        shown |= {PERIODS} if settings.report_every else set()
        columns = (START, measures.ARRIVAL_RATE, MEAN_REPLICAS, self._fleet.key[0])
        hidden = [f"{PERIODS}.*.{name}" for name in values[PERIODS][0] if name not in columns]
        hidden += [str(name) for name in values if name not in shown and name not in columns]
        inner = result.words.working
        return result.replace(
            values={name: values[name] for name in order if name in values},
            warnings=[*self.traffic.warnings, *self._warnings(result), *result.warnings],
            notes=[*self.traffic.notes, *result.notes],
        ).reworded(
            title="Autoscaler",
            headline=list(self._headline()),
            key=list(dict.fromkeys([*self.key, self._latency, PEAK_REPLICAS])),
            working=lambda final: self._working(final, inner(final)),
            charts={"day": lambda: self._day(values[PERIODS]), **result.words.charts},
            hidden=hidden,
            details=[WORST_PERIOD],
        )

    def _headline(self) -> Iterator[str]:
        yield (
            "At a target of {target}, the autoscaler uses {replica_hours:replica hour}, against "
            "{fixed_replica_hours} for a fixed fleet of {fixed_replicas} at the peak."
        )
        yield from self._fleet.losses()
        if self._latency in self.key:
            yield f"The {self._latency.replace('_', ' ')} is {{{self._latency}}}."
        yield "The worst period starts at {worst_period.start}."
        yield self._fleet.setting

    def _working(self, result: Result, inner: Working) -> Working:
        settings = self.autoscaler
        assumptions = [
            "Arrivals are Poisson, at the rate of each step of the traffic.",
            *self._fleet.rules(),
            f"Every {SYNC_PERIOD} s the autoscaler wants ceil(ready replicas × their utilization / "
            f"target), unless that is within {float(TOLERANCE):.0%} of the target. It adds at most "
            f"{LEAST_STEP_UP} replicas or 100%, whichever is more.",
            f"A replica has {counted(self.fixed.workers, 'worker')}. It is paid for from its "
            "order until it has finished its work.",
        ]
        scope = scope_of(result, {_HOURS: float(self.traffic.duration / _HOUR)})
        needed = "⌈{peak_rate} × {service_time} / ({workers} × {target})⌉"
        is_bounded = self.fixed.replicas in (settings.min_replicas, settings.max_replicas)
        worked = steps(
            scope,
            (FIXED_REPLICAS, "", "within the bounds") if is_bounded else (FIXED_REPLICAS, needed),
            (FIXED_HOURS, "{fixed_replicas} × {hours}"),
            (REPLICA_HOURS, "{mean_replicas} × {hours}"),
        )
        return Working([*assumptions, *inner.assumptions], [*worked, *inner.steps])

    def _ticks(self) -> dict[float, str]:
        """Round times on the file's clock."""
        clock, duration = self.traffic.clock, float(self.traffic.duration)
        step = next((each for each in _TICK_STEPS if duration / each < _MOST_TICKS), duration / 8)
        first = -clock.start % min(step, 24 * _HOUR)
        times = [first + step * place for place in range(int((duration - first) // step) + 1)]
        part = 0 if step >= 24 * _HOUR else -1  # The date, or the time of day.
        return {time: clock.label(time).split()[part] for time in times}

    def _day(self, rows: Any) -> Chart:
        """The traffic, the replicas and the latency, one above the other."""
        edges = [*(row[names.START_TIME] for row in rows), rows[-1][names.END_TIME]]

        def panel(measure: Any, label: str) -> Chart:
            curve = Curve("", edges, [row[measure] for row in [*rows, rows[-1]]], "steps")
            values = [value for value in curve.y if value]
            is_wide = measure == self._latency and max(values) > 10 * min(values)
            axis = measure.renamed(measure, label)
            return Chart("", _TIME, axis, [curve], self._ticks(), log_y=is_wide)

        latency: Any = self._latency
        below = [panel(MEAN_REPLICAS, "Replicas"), panel(latency, latency.label)]
        top = panel(measures.ARRIVAL_RATE, "Traffic")
        return top._replace(title="Traffic through the autoscaler", below=below)
