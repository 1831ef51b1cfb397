"""The result of an experiment, as far as it has run."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import INTERRUPTED, listing
from qcalc.core.extras import states_chart
from qcalc.core.figures import percentage
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.measures import TIME_POWERS, Measure, Values
from qcalc.core.paths import leaves
from qcalc.core.result import Outcome, Result, Words
from qcalc.models.queues.station_words import ON_TIME
from qcalc.networks.measures import CPU_UTILIZATION, REPLICAS
from qcalc.networks.model import Visits
from qcalc.simulation import measures as names
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import Floats
from qcalc.simulation.result import cautions, trees, working
from qcalc.simulation.result.allowances import with_allowances
from qcalc.simulation.result.estimates import MeasureEstimator
from qcalc.simulation.run.experiment import Batches, Experiment
from qcalc.simulation.statistics.intervals import Estimate
from qcalc.simulation.statistics.sample import Sample, Tree, admitted, arrived, by_period

_LOSSES = (measures.FAILURE, measures.BLOCKING, measures.ABANDONMENT)
_LOSS_WORDS = {
    measures.FAILURE: "{failure} of requests get no answer.",
    measures.BLOCKING: "{blocking} of arrivals are turned away.",
    measures.ABANDONMENT: "{abandonment} of arrivals give up.",
}
_HEADLINE = (
    "The mean response is {mean_response}, of which {mean_wait} is waiting.",
    "The bottleneck is {bottleneck}.",
)
_FACTS = (measures.SEED, names.CONFIDENCE_LEVEL, names.BATCHES, names.REPLICATIONS, names.WARMUP)
_MOST_COLUMNS = 3
_P99 = measures.percentile("response", Fraction(99))


def _tree(experiment: Experiment, batches: Batches, sample: Sample) -> Tree:
    sums = batches.sums
    timetable, scenario = experiment.timetable, experiment.arrays.scenario
    estimator = MeasureEstimator(
        experiment.sizing, experiment.extras, experiment.bins, not timetable
    )
    tree = estimator.whole(sample, sums.states)
    if timetable and scenario.autoscaler:
        tree |= estimator.autoscaling(sample, timetable.closing)
    if timetable and (len(timetable.periods) > 1 or scenario.autoscaler):
        rows: list[Tree] = []
        for (start, end), part in zip(
            timetable.periods, by_period(sums, experiment.level), strict=True
        ):
            row: Tree = {names.START_TIME: start, names.END_TIME: end}
            if scenario.lone and not scenario.autoscaler:
                row[measures.SERVERS] = timetable.servers_at(0, start)
            rows.append(row | estimator.period(part))
        tree[names.PERIODS] = rows
    if not scenario.timed:
        tree = trees.without(tree, lambda measure: measure.dimension in TIME_POWERS)
    return with_allowances(tree, experiment, batches)


def _reference_variance(sample: Sample) -> float:
    """The variance of the estimate that variance reduction is judged on."""
    tally, mean = sample.total, sample.estimator.mean
    if tally[:, layout.BLOCKED].any() and not tally[:, layout.WAIT].any():
        return mean(tally[:, layout.BLOCKED], arrived(tally)).error ** 2
    return mean(tally[:, layout.RESPONSE], admitted(tally)).error ** 2


def _facts(experiment: Experiment, batches: Batches, sample: Sample) -> Values:
    settings, design, sums = experiment.settings, experiment.design, batches.sums
    facts: Values = {names.CUSTOMERS: sums.customers + sums.unfinished}
    if experiment.is_exact:
        return facts | {measures.SEED: settings.seed}
    facts |= {
        names.WARMUP: experiment.warmup.customers,
        names.REPLICATIONS: design.runs,
        names.BATCHES: sums.batches,
        names.CONFIDENCE_LEVEL: experiment.level,
        measures.SEED: settings.seed,
    }
    if settings.antithetic or settings.control_variates:
        plain, aided = (
            _reference_variance(Sample(batches.apart, experiment.level)),
            _reference_variance(sample),
        )
        known = 0 < plain < math.inf and aided < math.inf
        facts[names.VARIANCE_SAVED] = 1 - aided / plain if known else None
    return facts


def _notes(experiment: Experiment, analytic: Result | None) -> Iterator[str]:
    scenario, sizing = experiment.arrays.scenario, experiment.sizing
    yield from scenario.network.notes
    if runs := sorted({f"{order.run:,}" for order in experiment.arrays.ordered_logs}):
        yield (
            f"To keep the order of a log, its times were drawn in runs of {listing(runs, 'or')} "
            "consecutive rows."
        )
    if any(service.packet_size for service in sizing.services()):
        yield (
            "Each packet gets a new length at each link, as the formulas assume."
            if scenario.independent_lengths
            else "Packets keep their length from link to link, which the formulas ignore; "
            "`independent_lengths` simulates what they assume."
        )
    ways = [jobs.itinerary for jobs in sizing.classes]
    counts = [way.counts.values() for way in ways if isinstance(way, Visits)]
    if any(len(each) > 1 and set(each) != {1} for each in counts):
        yield "Without routes, a job visits the stations in the order of the file."
    if analytic and experiment.timetable:
        yield "The analytic values are for the long run; this run starts empty and ends."
    if analytic and analytic.approximate:
        yield f"Some analytic values are themselves approximate ({analytic.method})."


def _hidden(experiment: Experiment, tree: Tree) -> list[str]:
    """The paths that the table leaves out. Rows keep few columns, since each has an interval."""
    lone, sizing = experiment.arrays.scenario.lone, experiment.sizing
    hidden: list[str] = [*_FACTS, measures.CARRIED_LOAD, "stations.*.classes", "periods.*.stations"]
    if measures.FAILURE in tree and not _can_happen(tree, measures.FAILURE):
        hidden += [measures.FAILURE, "classes.*.failure", "periods.*.failure"]
    hidden += [measures.CLASSES] if len(sizing.classes) == 1 else []
    if not lone:
        hidden += measures.percentiles_among(tree, "wait")
        hidden += [measures.MEAN_WAIT_IF_DELAYED, measures.P_WAIT]
    tail = [measures.percentile("response", p) for p in experiment.extras.percentiles][-1:]
    level = [measures.ON_TIME, measures.SERVICE_LEVEL]
    first = measures.MEAN_WAIT if lone else measures.MEAN_RESPONSE
    wanted: dict[Measure, list[Measure]] = {
        measures.STATIONS: [
            measures.UTILIZATION,
            CPU_UTILIZATION,
            measures.MEAN_RESPONSE,
            measures.MEAN_WAIT if sizing.has_calls else measures.MEAN_IN_SYSTEM,
        ],
        measures.CLASSES: [first, *level, *_LOSSES, *tail, measures.MEAN_RESPONSE],
        names.PERIODS: [first, *level, *_LOSSES, measures.UTILIZATION, *tail],
    }
    for rows, columns in wanted.items():
        found: Any = tree.get(rows)
        if found:
            each = found[:1] if isinstance(found, list) else found.values()
            row = dict.fromkeys(name for one in each for name in one)
            possible = (name for name in columns if name in row and name not in hidden)
            shown = list(possible)[:_MOST_COLUMNS]
            scheduled = rows is measures.STATIONS and any(each.schedule for each in sizing.stations)
            shown += [] if scheduled else [names.START_TIME, measures.SERVERS]
            shown += [REPLICAS] if any(each.replicas > 1 for each in sizing.stations) else []
            hidden += [f"{rows}.*.{name}" for name in row if name not in shown]
    return hidden


def _can_happen(tree: Tree, loss: Measure) -> bool:
    return loss in tree and tree[loss] != Estimate.certain(0.0)


def _states_chart(time_in_state: Floats) -> Chart:
    chances, present = time_in_state / (time_in_state.sum() or 1), np.arange(len(time_in_state))
    mean = float(chances @ present)
    variance = float(chances @ (present - mean) ** 2)
    return states_chart(lambda state: float(chances[state]), mean, variance, len(time_in_state) - 1)


def _period_chart(rows: list[Tree], measure: Measure) -> Chart:
    times = cast(list[float], [*(row[names.START_TIME] for row in rows), rows[-1][names.END_TIME]])
    found = cast(list[Estimate], [row[measure] for row in [*rows, rows[-1]]])
    curves = [Curve("", times, [each.value for each in found], "steps")]
    title = f"{measure.label} by period"
    return Chart(title, names.START_TIME.renamed("time", "Time"), measure, curves, log_y=False)


def _charts(tree: Tree, time_in_state: Floats) -> dict[str, Callable[[], Chart]]:
    rows = cast(list[Tree], tree.get(names.PERIODS, []))
    charts: dict[str, Callable[[], Chart]] = {}
    for name, value in rows[0].items() if rows else ():
        if isinstance(name, Measure) and isinstance(value, Estimate):
            charts[name] = partial(_period_chart, rows, name)
    charts["states"] = lambda: _states_chart(time_in_state)
    return dict(sorted(charts.items(), key=lambda chart: chart[0] != measures.MEAN_WAIT))


def report(experiment: Experiment, analytic: Result | None) -> tuple[Result, bool]:
    """The result, and whether the run is still too short for its intervals to be trusted."""
    scenario, batches = experiment.arrays.scenario, experiment.batches()
    sums = batches.sums
    sample = Sample(sums, experiment.level)
    sample.estimator = sample.estimator._replace(missed_share=batches.allowance.share)
    cautions.refuse_a_hidden_overload(experiment, sample, sums)
    if experiment.settings.control_variates:
        sample.use_controls(experiment.controls(sums))
    tree = _tree(experiment, batches, sample)
    values = trees.values(tree) | _facts(experiment, batches, sample)
    approximate, error = trees.estimated(tree), None
    if experiment.is_exact:
        binned = trees.estimated(trees.mapped(tree, lambda _, each: each if each.error else None))
        approximate = [
            name for of in ("wait", "response") for name in measures.percentiles_among(binned, of)
        ]
        width = experiment.bins.width
        text = f"a histogram, which is off by at most {percentage(width, 2)}"
        error = MeasuredError(text, 1 + width, numerical=True)
    else:
        values |= trees.beside(tree, analytic)
    if analytic and analytic.approximate:
        shown = (leaf.path for leaf in leaves(values.get(measures.ANALYTIC, {})))
        approximate += [f"analytic.{path}" for path in shown if analytic.is_approximate(path)]
    key = [
        measures.ON_TIME,
        *_LOSSES,
        measures.MEAN_RESPONSE,
        measures.MEAN_WAIT,
        measures.SERVICE_LEVEL,
    ]
    key += [measures.UTILIZATION if scenario.lone else measures.THROUGHPUT]
    if experiment.sizing.has_calls:
        lost = [name for name in _LOSSES if _can_happen(tree, name)]
        key = [measures.ON_TIME, *lost, measures.MEAN_RESPONSE, _P99]
    result = Result(
        working.method(experiment),
        values,
        Words(
            f"{scenario.title}, simulated",
            headline=[
                ON_TIME,
                *(_LOSS_WORDS[name] for name in _LOSSES if _can_happen(tree, name)),
                *_HEADLINE,
            ],
            key=[name for name in key if name in tree],
            working=lambda result: working.working(experiment, sample),
            charts=_charts(tree, sums.time_in_state),
            records=names.PERIODS if names.PERIODS in tree else None,
            hidden=_hidden(experiment, tree),
        ),
        approximate=approximate,
        warnings=[*scenario.network.warnings, *cautions.warnings(experiment, sample, batches)],
        notes=list(_notes(experiment, analytic if measures.ANALYTIC in values else None)),
        outcome=Outcome(exit_status=INTERRUPTED if experiment.threads.interrupted else 0),
        measured_error=error,
    )
    return result, batches.drifting or batches.short
