"""The bounds of a network as a result, with the solved answer beside them."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError
from qcalc.core.measures import Measure, Values
from qcalc.core.result import Result, Words
from qcalc.networks import packets
from qcalc.networks.bounds import response_bounds
from qcalc.networks.bounds.response_bounds import Range, ResponseBounds
from qcalc.networks.bounds.working import working
from qcalc.networks.demands import Loading, loading_of
from qcalc.networks.measures import (
    ASYMPTOTIC,
    BALANCED,
    BALANCED_POPULATION,
    BOTTLENECK,
    FEASIBLE,
    MIN_RESPONSE,
    RESPONSE_HIGH,
    RESPONSE_LOW,
    SATURATION_POPULATION,
    SPEEDUP,
    THROUGHPUT_HIGH,
    THROUGHPUT_LOW,
)
from qcalc.networks.model import JobClass, Network, Source
from qcalc.networks.result import rows
from qcalc.networks.result import words as analysis
from qcalc.networks.result.rows import Row

_ANSWERS = (measures.THROUGHPUT, measures.MEAN_RESPONSE)
_CHART_POINTS = 40
_ENDS = {
    measures.THROUGHPUT: (THROUGHPUT_LOW, THROUGHPUT_HIGH),
    measures.MEAN_RESPONSE: (RESPONSE_LOW, RESPONSE_HIGH),
}


def bound(network: Network, target: Fraction | None = None) -> Result:
    """The bounds of a network. With no workload, only those that do not depend on one."""
    loading = loading_of(network)
    if target is None:
        loading.require_stable()
    loaded = all(jobs.sources or not jobs.is_open for jobs in network.classes.values())
    answerable = loaded and not loading.saturated()
    solved = analysis.analyse(network) if answerable else None
    found = (
        response_bounds.bounds_of(loading)
        if answerable
        else dict.fromkeys(network.classes, ResponseBounds())
    )
    classes = {name: _class_row(loading, name, found[name], solved) for name in network.classes}
    values: Values = {} if target is None else _verdict(loading, target)
    values |= _whole_row(loading, classes, solved)
    if len(classes) > 1:
        values[measures.CLASSES] = classes
    values[measures.STATIONS] = _stations(loading, solved, target)
    only, *others = network.classes.values()
    return Result(
        "Asymptotic and balanced bounds" + (f". {solved.method}" if solved else ""),
        values,
        Words(
            "Bounds",
            headline=[
                *_verdict_in_words(values),
                *(_HEADLINE if values[BOTTLENECK] else _NO_QUEUE),
            ],
            key=(*_ANSWERS, f"{ASYMPTOTIC}.{RESPONSE_LOW}")
            if solved
            else (MIN_RESPONSE, measures.MAX_THROUGHPUT),
            working=lambda result: working(loading, target, result),
            charts={}
            if others
            else {
                measure: partial(_chart, loading, measure)
                for measure in (_ANSWERS[::-1] if only.sources else _ANSWERS)
            },
            hidden=_hidden(values),
            details=(ASYMPTOTIC, BALANCED),
        ),
        approximate=_approximate(loading, solved),
        warnings=solved.warnings if solved else network.warnings,
        notes=[*network.notes, *_notes(loading, loaded)],
        inputs=analysis.workload(network),
    )


_HEADLINE = (
    "The bottleneck is {bottleneck}.",
    "The throughput is at most {max_throughput}, and the response is at least {min_response}.",
    "Queues start to build at about {saturation_population:user}.",
)
_NO_QUEUE = ("Nobody ever waits, so the response is {min_response} at any load.",)


def _verdict(loading: Loading, target: Fraction) -> Values:
    """Whether the asymptotic bound allows the target, and how much faster everything must be."""
    factors: list[float | Fraction] = list(response_bounds.speedups(loading, target).values())
    for name in response_bounds.target_classes(loading):
        fixed = loading.propagation[name]
        work = response_bounds.min_response(loading, name) - fixed
        if work + fixed > target:
            factors.append(work / (target - fixed) if target > fixed else math.inf)
    return {FEASIBLE: max(factors) == 1 and not loading.saturated(), SPEEDUP: float(max(factors))}


def _verdict_in_words(values: Values) -> list[str]:
    if FEASIBLE not in values:
        return []
    if values[FEASIBLE]:
        return ["The bounds do not rule out a mean response of {target_response}."]
    return ["A mean response of {target_response} is out of reach without faster stations."]


def _group(jobs: JobClass, responses: Range) -> Row:
    def throughput(response: float | None) -> float | None:
        if jobs.population == 0:
            return 0.0
        if response is None:
            return None
        if jobs.population is None:
            return float(jobs.arrival_rate)
        return jobs.population / (float(jobs.think_time) + response)

    return {
        THROUGHPUT_LOW: throughput(responses.high),
        THROUGHPUT_HIGH: throughput(responses.low),
        RESPONSE_LOW: responses.low,
        RESPONSE_HIGH: responses.high,
    }


def _class_row(loading: Loading, name: str, found: ResponseBounds, solved: Result | None) -> Row:
    jobs = loading.network.classes[name]
    per_server = {
        at: response_bounds.demand_per_server(loading.stations[at], name)
        for at in loading.visits[name]
    }
    slowest, least = max(per_server.values()), response_bounds.min_response(loading, name)
    answers: Row = solved[measures.CLASSES][name] if solved else {}
    knee = float((least + jobs.think_time) / slowest) if float(slowest) else math.inf
    return {
        BOTTLENECK: max(per_server, key=per_server.__getitem__) if slowest else None,
        measures.MAX_THROUGHPUT: float(1 / slowest) if float(slowest) else math.inf,
        MIN_RESPONSE: float(least),
        SATURATION_POPULATION: None if jobs.sources else knee,
        BALANCED_POPULATION: response_bounds.balanced_population(loading, name),
        **{measure: answers.get(measure) for measure in _ANSWERS},
        ASYMPTOTIC: _group(jobs, found.asymptotic),
        BALANCED: _group(jobs, found.balanced),
    }


def _whole_row(loading: Loading, classes: Mapping[str, Row], solved: Result | None) -> Row:
    """All classes together: throughput bounds add up, and response bounds take the extremes."""
    first, *others = classes.values()
    if not others:
        return first
    present = [
        row for name, row in classes.items() if loading.network.classes[name].population != 0
    ]

    def combined(group: str) -> Row:
        ways = {
            THROUGHPUT_LOW: math.fsum,
            THROUGHPUT_HIGH: math.fsum,
            RESPONSE_LOW: min,
            RESPONSE_HIGH: max,
        }
        columns = {key: [row[group][key] for row in present] for key in ways}
        return {
            key: ways[key](column) if column and None not in column else None  # type: ignore[operator]
            for key, column in columns.items()
        }

    return {
        BOTTLENECK: rows.bottleneck(loading, _mix(loading, solved)),
        measures.MAX_THROUGHPUT: _max_throughput(loading, classes),
        MIN_RESPONSE: min(row[MIN_RESPONSE] for row in classes.values()),
        SATURATION_POPULATION: None,
        BALANCED_POPULATION: None,
        **{measure: solved[measure] if solved else None for measure in _ANSWERS},
        ASYMPTOTIC: combined(ASYMPTOTIC),
        BALANCED: combined(BALANCED),
    }


def _max_throughput(loading: Loading, classes: Mapping[str, Row]) -> float:
    """The sum of the classes' maximum throughputs, capped by any station that they all visit."""
    most = math.fsum(row[measures.MAX_THROUGHPUT] for row in classes.values())
    for load in (load for load in loading.stations.values() if len(load.uses) == len(classes)):
        if lightest := float(
            min(response_bounds.demand_per_server(load, name) for name in classes)
        ):
            most = min(most, 1 / lightest)
    return most


def _mix(loading: Loading, solved: Result | None) -> dict[str, float]:
    if solved is None:
        return rows.mix({name: jobs.arrival_rate for name, jobs in loading.network.classes.items()})
    return rows.mix(
        {name: row[measures.THROUGHPUT] for name, row in solved[measures.CLASSES].items()}
    )


def _stations(loading: Loading, solved: Result | None, target: Fraction | None) -> dict[str, Row]:
    shares = _mix(loading, solved)
    found: dict[str, Row] = {}
    factors = {} if target is None else response_bounds.speedups(loading, target)
    answers: Mapping[str, Row] = solved[measures.STATIONS] if solved else {}
    for station, load in loading.stations.items():
        found[station] = {
            measures.SERVERS: load.speeds.servers or math.inf,
            measures.DEMAND: math.fsum(
                shares[name] * use.demand for name, use in load.uses.items()
            ),
            measures.UTILIZATION: answers.get(station, {}).get(measures.UTILIZATION),
        }
        if factors:
            found[station][SPEEDUP] = float(factors[station])
    return found


def _approximate(loading: Loading, solved: Result | None) -> list[str]:
    shown = (*_ANSWERS, measures.UTILIZATION, measures.DEMAND)
    names = [name for name in (solved.approximate if solved else ()) if name in shown]
    if solved and packets.needs_independence(loading):
        names += [f"{BALANCED}.{RESPONSE_LOW}", RESPONSE_HIGH]
    return names


def _notes(loading: Loading, loaded: bool) -> list[str]:
    if saturated := loading.saturated():
        return [f"The arrivals saturate {', '.join(saturated)}, so there is no mean response."]
    if not loaded:
        return ["Give `population` or `arrival_rate` for the bounds at that load."]
    if not response_bounds.has_product_form(loading):
        return ["Bounds that need the same exponential times for all classes are undefined."]
    return []


def _hidden(values: Row) -> list[str]:
    """What the table omits: undefined measures, and the servers if each station has one."""
    stations = values[measures.STATIONS].values()
    keys = (SATURATION_POPULATION, BALANCED_POPULATION) if measures.CLASSES in values else values
    hidden = [key for key in keys if values[key] is None]
    hidden += [key for key in (ASYMPTOTIC, BALANCED) if set(values[key].values()) == {None}]
    if values[measures.THROUGHPUT] is None:
        hidden.append(measures.UTILIZATION)
    if all(row[measures.SERVERS] == 1 for row in stations):
        hidden.append(measures.SERVERS)
    return hidden


def _chart(loading: Loading, measure: Measure) -> Chart:
    """The bounds and the solved answer of one class, from a light load to past saturation."""
    network = loading.network
    ((name, jobs),) = network.classes.items()
    limits = _class_row(loading, name, ResponseBounds(), None)
    if limits[BOTTLENECK] is None:
        raise InputError("There are no bounds to draw: no station has a queue.")
    if jobs.sources:
        if any(source.distribution for source in jobs.sources):
            raise InputError("This chart needs Poisson arrivals. For other arrivals, plot a sweep.")
        most = 1 / max(
            load.share(use.demand)
            for load in loading.stations.values()
            for use in load.uses.values()
        )
        axis: Measure = measures.ARRIVAL_RATE
        points = [
            most * Fraction(19 * step, 20 * _CHART_POINTS) for step in range(_CHART_POINTS + 1)
        ]
        loads = [jobs._replace(sources=[Source(rate)]) for rate in points]
    else:
        last = math.ceil(max(2 * limits[SATURATION_POPULATION], 1.2 * (jobs.population or 0), 4))
        counts = sorted(
            {1, *(max(1, last * step // _CHART_POINTS) for step in range(_CHART_POINTS + 1))}
        )
        axis, points = measures.POPULATION, [Fraction(count) for count in counts]
        loads = [jobs._replace(population=count) for count in counts]
    results = [bound(network._replace(classes={name: each})) for each in loads]
    xs = [float(point) for point in points]
    exact = "approximate" if any(each.is_approximate(measure) for each in results) else "exact"
    curves = []
    for group in (ASYMPTOTIC, BALANCED):
        for end, word in zip(_ENDS[measure], ("low", "high"), strict=True):
            ys = [each[group][end] for each in results]
            # The worst asymptotic response is so far off that it would flatten the rest.
            if None not in ys and (group, end) != (ASYMPTOTIC, RESPONSE_HIGH):
                curves.append(Curve(f"{group} {word}", xs, ys, "dashed"))
    curves.append(Curve(exact, xs, [each[measure] for each in results]))
    return Chart(f"{measure.label} and its bounds", axis, measure, curves, log_y=False)
