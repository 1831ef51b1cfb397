"""A fleet's result, from the formulas for one of its queues or from a simulation."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.chart import Chart
from qcalc.core.errors import listing
from qcalc.core.extras import Extras
from qcalc.core.figures import counted
from qcalc.core.measures import FAILURE, GOODPUT, Dimension, Measure, Values
from qcalc.core.result import Result, Words
from qcalc.core.working import Step, Working, steps
from qcalc.models.queues.station import KendallStation
from qcalc.models.queues.station_words import ON_TIME
from qcalc.networks.measures import RETRIES
from qcalc.networks.replicas import Balancer
from qcalc.planning.method.merging import merged
from qcalc.planning.method.stations import with_assumptions
from qcalc.planning.services.fleet import (
    ADDITIVE,
    LIVE_REPLICAS,
    STORM_UTILIZATION,
    Fleet,
    as_queues,
    reported,
)
from qcalc.simulation.measures import MEAN_ATTEMPTS

WORKERS = Measure("workers", "Workers", "c", Dimension.COUNT)
FAN_OUT = Measure("fan_out", "Fan-out", "k", Dimension.COUNT)

_TITLE = "Fleet"
_SPLIT_RATE = Measure("replica_rate", "Arrival rate at one replica", "λ1", Dimension.RATE)
_STATION_ONLY = (
    measures.LOAD,
    measures.P_EMPTY,
    measures.VARIANCE_IN_SYSTEM,
    measures.MEAN_BUSY_PERIOD,
    measures.MEAN_WAIT_IF_DELAYED,
)
_BALANCING = {
    Balancer.RANDOM: "The balancer picks a live replica at random.",
    Balancer.ROUND_ROBIN: "The balancer takes the live replicas in turn.",
    Balancer.LEAST_CONNECTIONS: "The balancer picks the live replica with the fewest requests.",
    Balancer.TWO_CHOICES: "The balancer picks the less busy of two live replicas, taken at random.",
    Balancer.SHARED: "The workers of all the live replicas share one queue.",
}


def for_fleet(result: Result, longest: float) -> Result:
    """Drop the single-station measures, and cap each time's confidence interval at `longest`."""

    def kept(values: Any) -> dict[Any, Any]:
        return {name: value for name, value in values.items() if name not in _STATION_ONLY}

    intervals = kept(result.values[measures.CONFIDENCE])
    for name, ends in intervals.items():
        if name.dimension is Dimension.TIME and ends["high"] is not None:
            intervals[name] = ends | {"high": min(ends["high"], max(longest, result[name]))}
    return result.replace(values=kept(result.values) | {measures.CONFIDENCE: intervals})


class FleetReport(NamedTuple):
    """Builds a fleet's result. The `exact` values replace any estimates of them."""

    traffic: KendallStation
    fleet: Fleet
    extras: Extras
    exact: Values

    @property
    def key(self) -> list[str]:
        """The measures that the headline gives."""
        percents, client = self.extras.percentiles, self.fleet.client
        tail = [Fraction(99)] if 99 in percents else percents[-1:]
        lost = [measures.BLOCKING] if self.fleet.capacity else []
        if client.reports_failure:
            lost = [FAILURE]
        on_time = [] if self.extras.deadline is None else [measures.ON_TIME]
        tails = (measures.percentile("response", percent) for percent in tail)
        return [*on_time, *lost, measures.MEAN_RESPONSE, *tails]

    @property
    def setting(self) -> str:
        """The headline's sentence on the inputs that have defaults, since they decide much."""
        is_exponential = self.traffic.service.is_exponential
        parts = ["the {inputs.balancer} balancer", "{inputs.workers:worker} per replica"]
        return f"This is with {listing([*parts, *['exponential service'] * is_exponential])}."

    def losses(self) -> Iterator[str]:
        """The headline's sentences on the requests that are late or lost."""
        yield ON_TIME
        if FAILURE in self.key:
            yield "{failure} of requests get no answer."
        if measures.BLOCKING in self.key:
            yield "{blocking} of requests are turned away."

    def _words(self, words: Words) -> Words:
        tails = measures.percentiles_among(self.key, "response")
        headline = list(self.losses())
        headline += ["The mean response is {mean_response}, of which {mean_wait} is waiting."]
        headline += [f"The {name.label.lower()} is {{{name}}}." for name in tails]
        headline.append(self.setting)
        return words._replace(
            title=_TITLE, headline=headline, key=[*self.key, measures.UTILIZATION]
        )

    def _fleet_values(self) -> Values:
        values: Values = {LIVE_REPLICAS: self.fleet.replicas}
        if self.fleet.client.reports_failure:
            values[STORM_UTILIZATION] = float(self.fleet.storm_utilization(self.traffic.load))
        return values

    def from_formulas(self, queue: Result) -> Result:
        """The result where every measure is exact, given that of one queue."""
        values: Values = {name: self.exact[name] for name in reported(self.fleet, self.extras)}
        words = Words(
            _TITLE,
            working=lambda result: self._exact_working(queue, result),
            charts={name: partial(self._chart, draw) for name, draw in queue.words.charts.items()},
            hidden=[measures.CARRIED_LOAD],
        )
        each = "one shared queue" if self.fleet.balancer == Balancer.SHARED else "each replica"
        method = f"{queue.method}, for {each}"
        return Result(
            method, {**values, **self._fleet_values()}, self._words(words), (), queue.warnings
        )

    def _chart(self, draw: Callable[[], Chart]) -> Chart:
        """A queue's chart. Its times hold for the fleet, but its number present is per replica."""
        chart = draw()
        if chart.x != measures.STATE or as_queues(self.fleet).replicas == 1:
            return chart
        return chart._replace(x=chart.x.renamed(chart.x, "Number present at one replica"))

    def from_simulation(self, result: Result) -> Result:
        """The simulator's result for a lone station, as a fleet's."""
        known = Result("", self.exact | self._fleet_values(), result.words)
        estimated = for_fleet(with_assumptions(result, self.traffic), self.fleet.client.longest)
        whole = merged(known, estimated)
        order = [
            measures.ON_TIME,
            FAILURE,
            *reported(self.fleet, self.extras),
            GOODPUT,
            MEAN_ATTEMPTS,
            *whole.values,
        ]
        return whole.replace(
            values={name: whole.values[name] for name in order if name in whole.values},
            words=self._words(result.words)._replace(
                working=lambda final: self._simulated_working(result.words.working(final)),
                hidden=self._hidden(result),
            ),
        )

    def _hidden(self, result: Result) -> list[str]:
        """The table of periods shows the failure, where there is one, in place of the wait."""
        hidden = [*result.words.hidden, "periods.*.servers"]
        if FAILURE not in self.key:
            return hidden
        return ["periods.*.mean_wait", *(name for name in hidden if name != "periods.*.failure")]

    def _assumptions(self) -> Iterator[str]:
        replicas, workers = self.fleet.replicas, self.fleet.workers
        yield f"The fleet has {counted(replicas, 'live replica')} of {counted(workers, 'worker')}."
        yield from self.rules()

    def rules(self) -> Iterator[str]:
        """How requests are balanced, fanned out and retried."""
        client = self.fleet.client
        yield _BALANCING[self.fleet.balancer]
        if client.fan_out > 1:
            yield f"A request has {client.fan_out:,} parts, and ends when the slowest part ends."
        if client.reports_failure:
            fate = "dropped" if client.cancel else "still done"
            yield (
                f"Each attempt draws its own service time. The work of a failed attempt is {fate}."
            )
            yield "Times count only successful requests, from their first attempt."

    def _scope(self) -> Values:
        traffic, client = self.traffic, self.fleet.client
        return {
            measures.ARRIVAL_RATE: float(traffic.arrival_rate),
            measures.LOAD: float(traffic.load),
            WORKERS: self.fleet.workers,
            FAN_OUT: client.fan_out,
            RETRIES: client.retries,
            **self.exact,
            **self._fleet_values(),
        }

    def _simulated_working(self, inner: Working) -> Working:
        parts = " × {fan_out}" if self.fleet.client.fan_out > 1 else ""
        share = f"{{load}}{parts} / ({{live_replicas}} × {{workers}})"
        first = steps(
            self._scope(),
            (measures.UTILIZATION, share),
            (STORM_UTILIZATION, f"(1 + {{retries}}) × {share}"),
        )
        estimated = [step for step in inner.steps if step.measure not in self.exact]
        return Working([*self._assumptions(), *inner.assumptions], [*first, *estimated])

    def _exact_working(self, queue: Result, result: Result) -> Working:
        """The working of one queue, between the split of the arrivals and the sums."""
        each, traffic = as_queues(self.fleet), self.traffic
        inputs: Values = {
            **result.inputs,
            measures.LOAD: float(traffic.load / each.replicas),
            measures.SERVERS: each.workers,
        }
        if timed := measures.ARRIVAL_RATE in inputs:
            inputs[measures.ARRIVAL_RATE] = float(traffic.arrival_rate / each.replicas)
        if each.capacity:
            inputs[measures.CAPACITY] = each.capacity
        inner = queue.words.working(queue.replace(inputs={**inputs, **queue.inputs}))
        assumptions = [*self._assumptions(), *inner.assumptions]
        if each.replicas == 1:
            return Working(assumptions, inner.steps)
        scope = self._scope() | ({_SPLIT_RATE: inputs[measures.ARRIVAL_RATE]} if timed else {})
        worked: list[Step] = steps(scope, (_SPLIT_RATE, "{arrival_rate} / {live_replicas}"))
        worked += [step._replace(subject=step.subject or "One replica") for step in inner.steps]
        for name in ADDITIVE:
            if name in result.values and name not in result.words.hidden and name in queue.values:
                one = Measure("at_one", name.label, f"{name.symbol}1", name.dimension)
                line = (name, "{live_replicas} × {at_one}")
                worked += steps(scope | {one: queue[name]}, line, subject="The fleet")
        return Working(assumptions, worked)
