"""The analytic answer for a network, as a result."""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError, abridged, listing
from qcalc.core.exact import Exact
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words
from qcalc.models import product_form
from qcalc.models.queues.station_words import ON_TIME
from qcalc.networks import packets, rational
from qcalc.networks.demands import loading_of
from qcalc.networks.measures import BOTTLENECK, MEAN_RESIDENCE, SATURATION_FACTOR
from qcalc.networks.model import ONLY_CLASS, Network
from qcalc.networks.result import rows, working
from qcalc.networks.solution import NetworkSolution, solve

_STATION = Measure("station_number", "Station", "k", Dimension.COUNT)
_MOST_NAMED = 8
_GROWTH = "Arrivals can grow by a factor of {saturation_factor} before a station saturates."
_CONGESTION = (
    measures.MEAN_RESPONSE,
    measures.MEAN_WAIT,
    MEAN_RESIDENCE,
    measures.MEAN_IN_SYSTEM,
    measures.MEAN_IN_QUEUE,
)


def analyse(network: Network, method: str = "auto") -> Result:
    """The long-run means of a network, exact wherever that can be afforded."""
    return result_of(solved(network, method))


def solved(network: Network, method: str = "auto", fractions: bool = False) -> NetworkSolution:
    """The solution behind a result; in `fractions` too, if it is small enough."""
    loading = loading_of(network)
    if method == "exact" and packets.needs_independence(loading):
        raise InputError(
            f"{network.origin}: no exact method covers packets that cross several links. "
            "Leave out `method=exact`, or use qcalc simulate."
        )
    solution = solve(loading, method)
    return rational.with_fractions(solution) if fractions else solution


def _values(solution: NetworkSolution) -> rows.Row:
    loading, network = solution.loading, solution.loading.network
    shares = rows.mix(solution.throughputs)
    stations = {name: rows.station_row(solution, name, shares) for name in network.stations}
    classes = {name: rows.class_row(solution, name, stations) for name in network.classes}
    values = rows.whole_row(classes, shares)
    values[BOTTLENECK] = rows.bottleneck(loading, shares)
    if any(jobs.is_open for jobs in network.classes.values()):
        fullest = max(load.open_utilization for load in loading.stations.values())
        values[SATURATION_FACTOR] = solution.number(1 / fullest) if float(fullest) else math.inf
    if solution.log_constant is not None:
        values |= product_form.constants(solution.log_constant)
    if solution.constant:
        values |= product_form.exact_constant(solution.constant)
    return values | {measures.CLASSES: classes, measures.STATIONS: stations}


def _as_exact(value: Any) -> Any:
    """A copy with every Fraction converted to an Exact."""
    if isinstance(value, dict):
        return {key: _as_exact(each) for key, each in value.items()}
    return Exact(value) if isinstance(value, Fraction) else value


def result_of(solution: NetworkSolution) -> Result:
    """Every measure of a solution, with what is not exact marked."""
    network = solution.loading.network
    values = _as_exact(_values(solution.exact)) if solution.exact else _values(solution)
    return Result(
        _method(solution),
        values,
        Words(
            title(network),
            headline=(
                ON_TIME,
                "The mean response is {mean_response} at a throughput of {throughput}.",
                "The bottleneck is {bottleneck}.",
                *([] if values.get(SATURATION_FACTOR) == math.inf else [_GROWTH]),
            ),
            key=(
                measures.ON_TIME,
                measures.THROUGHPUT,
                measures.MEAN_RESPONSE,
                measures.MEAN_IN_SYSTEM,
            ),
            working=lambda result: working.working(solution.exact or solution, result),
            charts=charts(values[measures.STATIONS]),
            records=measures.STATIONS,
            hidden=_hidden(network),
            details=(measures.CLASSES, f"{measures.STATIONS}.*.{measures.CLASSES}"),
        ),
        approximate=_approximate(solution),
        warnings=[*network.warnings, *_warnings(solution)],
        notes=[*network.notes, *_notes(solution)],
        inputs=workload(network),
    )


def workload(network: Network) -> Values:
    """The workload of a network of one class, as a result lists its inputs."""
    jobs, *others = network.classes.values()
    if others:
        return {}
    if jobs.sources:
        return {measures.ARRIVAL_RATE: float(jobs.arrival_rate)}
    population: Values = {} if jobs.is_open else {measures.POPULATION: jobs.population}
    return population | {measures.THINK_TIME: float(jobs.think_time)}


def _method(solution: NetworkSolution) -> str:
    parts = [solution.closed_method] if solution.closed_method else []
    if solution.variability and solution.inexact:
        parts.append("two-moment decomposition")
    elif solution.variability and solution.general_fcfs:
        parts.append("Pollaczek-Khinchine formula")
    if packets.needs_independence(solution.loading):
        parts.append("Kleinrock's independence approximation")
    method = listing(parts) or "Product form (Jackson)"
    return method[0].upper() + method[1:]


def _approximate(solution: NetworkSolution) -> list[str]:
    independent = packets.needs_independence(solution.loading)
    names: list[str] = list(_CONGESTION) if solution.inexact or independent else []
    if solution.estimated or (independent and solution.closed_method):
        names += [measures.THROUGHPUT, measures.UTILIZATION]
        if len(solution.throughputs) > 1:
            names += [measures.VISITS, measures.DEMAND]
    return names


def title(network: Network) -> str:
    kinds = {jobs.is_open for jobs in network.classes.values()}
    return f"{'Mixed' if len(kinds) > 1 else 'Open' if True in kinds else 'Closed'} network"


def _warnings(solution: NetworkSolution) -> Iterator[str]:
    loading = solution.loading
    unequal = [
        name
        for name, load in loading.stations.items()
        if name in solution.general_fcfs and name in solution.inexact and load.differs_by_class
        if not loading.network.stations[name].link_rate
    ]
    if unequal:
        yield (
            f"Classes have different service times at {abridged(unequal, _MOST_NAMED)} (first "
            "come, first served), so the answer is approximate. If jobs share the servers there, "
            'set discipline = "ps" for an exact answer.'
        )


def _notes(solution: NetworkSolution) -> Iterator[str]:
    loading = solution.loading
    inexact = [name for name in loading.stations if name in solution.inexact]
    everywhere = solution.estimated or len(inexact) == len(loading.stations)
    if inexact and not everywhere and not packets.needs_independence(loading):
        yield f"The waits are approximate at {abridged(inexact, _MOST_NAMED)}, and exact elsewhere."
    if any(loading.propagation.values()):
        yield "Class response times include propagation. Station times do not."


def _hidden(network: Network) -> list[str]:
    hidden: list[str] = [measures.DEMAND, measures.MEAN_IN_QUEUE, measures.MEAN_WAIT]
    hidden += [product_form.CONSTANT, product_form.LOG_CONSTANT]
    if len(network.classes) == 1:
        named = ONLY_CLASS not in network.classes
        hidden.append("stations.*.classes" if named else measures.CLASSES)
    else:
        hidden += [measures.VISITS, "stations.*.mean_residence"]
    if all(station.servers == 1 for station in network.stations.values()):
        hidden.append(measures.SERVERS)
    return hidden


def charts(stations: Mapping[str, rows.Row]) -> dict[str, Callable[[], Chart]]:
    drawn = (measures.UTILIZATION, MEAN_RESIDENCE)
    return {measure: partial(_bars, stations, measure) for measure in drawn}


def _bars(stations: Mapping[str, rows.Row], measure: Measure) -> Chart:
    bars = Curve("", range(len(stations)), [row[measure] for row in stations.values()], "bars")
    labels: dict[float, str] = dict(enumerate(stations))
    return Chart(f"{measure.label} by station", _STATION, measure, [bars], labels, log_y=False)
