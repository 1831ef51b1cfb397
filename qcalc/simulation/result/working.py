"""The working of a simulation: how the run was made, and the arithmetic of its main figures."""

from collections.abc import Iterator

from qcalc.core import measures
from qcalc.core.errors import abridged
from qcalc.core.figures import counted
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.working import Step, Working, steps
from qcalc.simulation import measures as names
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import Floats
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.run.designs import BatchMeans
from qcalc.simulation.run.experiment import Experiment
from qcalc.simulation.statistics.intervals import interval_steps
from qcalc.simulation.statistics.sample import Sample, admitted, arrived

_ARRIVED = Measure("arrived", "Customers who came", "n", Dimension.COUNT)
_ADMITTED = Measure("let_in", "Customers let in", "m", Dimension.COUNT)
_BLOCKED = Measure("turned_away", "Customers turned away", "nb", Dimension.COUNT)
_ABANDONED = Measure("gave_up", "Customers who gave up", "na", Dimension.COUNT)
_ON_TIME = Measure("finished_in_time", "Customers finished in time", "nd", Dimension.COUNT)
_DELAYED = Measure("waited", "Customers who waited", "nw", Dimension.COUNT)
_COMPLETED = Measure("completions", "Completions", "C", Dimension.COUNT)
_WAITS = Measure("total_wait", "All waits together", "ΣWq", Dimension.TIME)
_RESPONSES = Measure("total_response", "All responses together", "ΣW", Dimension.TIME)
_PRESENCE = Measure("total_presence", "Number present, summed over time", "∫n", Dimension.TIME)
_IN_CALLS = Measure("least_in_calls", "Least time in calls", "Sc", Dimension.TIME)
_LEAST_HELD = Measure("least_held", "Servers held, before any waiting", "A", Dimension.NUMBER)


def method(experiment: Experiment) -> str:
    """How the figures were got, in one line."""
    design, settings = experiment.design, experiment.settings
    if experiment.is_exact:
        return "simulation with nothing left to chance"
    runs = "batch means" if isinstance(design, BatchMeans) else counted(design.runs, "replication")
    aids = ["antithetic variates"] if settings.antithetic else []
    if settings.control_variates:
        aids.append("control variates")
    level = f"{100 * experiment.level:g}% intervals"
    return ", ".join(["simulation", runs, *aids, level, f"seed {settings.seed}"])


def _assumptions(experiment: Experiment) -> Iterator[str]:
    timetable, design = experiment.timetable, experiment.design
    if not experiment.is_exact:
        runs = ", or in runs from a log" if experiment.arrays.ordered_logs else ""
        yield f"Every time and route is drawn independently from its distribution{runs}."
    sizing = experiment.sizing
    if holders := [name for name in sizing.network.stations if name in sizing.holders]:
        yield f"A server at {abridged(holders, 5)} is held until its calls return."
    if timetable is None:
        yield (
            f"Each of {design.runs:,} independent runs starts empty and drops its first "
            f"{experiment.warmup.customers:,} customers as a warm-up."
        )
        yield "Arrivals go on, unmeasured, until every measured customer has left."
    else:
        yield "The system starts empty. When arrivals end, those inside are served to the last."
        span = "up to the last departure" if timetable.open_ended else "while the doors are open"
        yield f"Utilization, throughput and the number present are averages {span}."
    if not experiment.is_exact:
        yield "The batches are independent, and long enough for their means to be nearly normal."
    if experiment.settings.control_variates:
        yield "The figures below are the plain ones, before the control variates correct them."


def _held_servers(sizing: RunSizing) -> Iterator[Step]:
    """The servers that each station's calls would hold if nothing ever waited, by Little's law."""
    for group, (name, jobs) in enumerate(sizing.network.classes.items()):
        for station, visits in sizing.visits[group].items():
            service = jobs.services[station]
            if jobs.is_open and service.calls and station in sizing.holders:
                rate, held = jobs.arrival_rate * visits, sizing.graphs[group].least_work(station)
                scope: Values = {
                    measures.ARRIVAL_RATE: float(rate),
                    measures.SERVICE_TIME: float(service.mean),
                    _IN_CALLS: float(held - service.mean),
                    _LEAST_HELD: float(rate * held),
                }
                line = _LEAST_HELD, "{arrival_rate} × ({service_time} + {least_in_calls})"
                subject = station if len(sizing.classes) == 1 else f"{station}, {name}"
                yield from steps(scope, line, subject=subject)


def working(experiment: Experiment, sample: Sample) -> Working:
    """Each main estimate as a ratio of two totals, and the interval of the first."""
    tally, system = sample.total, sample.system
    counts = {
        _ARRIVED: arrived(tally),
        _ADMITTED: admitted(tally),
        _BLOCKED: tally[:, layout.BLOCKED],
        _ABANDONED: tally[:, layout.ABANDONED],
        _ON_TIME: tally[:, layout.ON_TIME],
        _DELAYED: tally[:, layout.DELAYED],
        _COMPLETED: system[:, layout.COMPLETED],
    }
    sums: dict[Measure, Floats] = {
        **counts,
        names.ELAPSED: sample.elapsed,
        _WAITS: tally[:, layout.WAIT],
        _RESPONSES: tally[:, layout.RESPONSE],
        _PRESENCE: system[:, layout.PRESENT],
    }
    ratios = {
        measures.MEAN_RESPONSE: (_RESPONSES, _ADMITTED),
        measures.MEAN_WAIT: (_WAITS, _ADMITTED),
        measures.P_WAIT: (_DELAYED, _ADMITTED),
        measures.ON_TIME: (_ON_TIME, _ARRIVED),
        measures.BLOCKING: (_BLOCKED, _ARRIVED),
        measures.ABANDONMENT: (_ABANDONED, _ARRIVED),
        measures.THROUGHPUT: (_COMPLETED, names.ELAPSED),
        measures.MEAN_IN_SYSTEM: (_PRESENCE, names.ELAPSED),
    }
    if tally[:, layout.STRANDED].any() or not experiment.arrays.scenario.timed:
        timed = (measures.MEAN_RESPONSE, measures.MEAN_WAIT, measures.THROUGHPUT)
        ratios = {measure: ratio for measure, ratio in ratios.items() if measure not in timed}
    scope: Values = {name: (int if name in counts else float)(sums[name].sum()) for name in sums}
    plain = sample.estimator._replace(controls=None)
    found = {
        measure: plain.mean(sums[top], sums[bottom])
        for measure, (top, bottom) in ratios.items()
        if sums[top].any() and sums[bottom].any()
    }
    scope |= {measure: estimate.value for measure, estimate in found.items()}
    scope[names.CUSTOMERS] = scope[_ARRIVED]
    lines = [(measure, "{{{}}} / {{{}}}".format(*ratios[measure])) for measure in found]
    worked = steps(scope, (names.CUSTOMERS, ""), *lines)
    for measure in list(found)[:1]:
        worked += interval_steps(measure, found[measure], plain)
    return Working(list(_assumptions(experiment)), [*_held_servers(experiment.sizing), *worked])
