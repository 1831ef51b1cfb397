"""The answer for a network: the best formula, a simulation, or one beside the other."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from qcalc.core import measured_errors, measures
from qcalc.core.errors import InputError, LimitError, NoAnswerError, QcalcError, listing
from qcalc.core.extras import Extras
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.measures import CLASSES, MEAN_WAIT, STATIONS, VISITS
from qcalc.core.options import Aim
from qcalc.core.result import Document, Result
from qcalc.models.product_form import P_STATE, with_state
from qcalc.models.queues.station import NoFormulaError
from qcalc.networks import joint_state, packets
from qcalc.networks.measures import BOTTLENECK, DIAGRAM, ROUTE
from qcalc.networks.model import Network
from qcalc.networks.open.decomposition import general_entries
from qcalc.networks.result import diagrams, words
from qcalc.networks.solution import NetworkSolution
from qcalc.planning.method.choice import (
    Formula,
    Method,
    RunRequest,
    choose,
    missing_percentiles,
    without_formula,
)
from qcalc.simulation.model.scenario import Scenario

_HEADLINE = (
    measures.FAILURE,
    measures.BLOCKING,
    measures.ABANDONMENT,
    measures.MEAN_RESPONSE,
    measures.THROUGHPUT,
)


class NetworkExtras(NamedTuple):
    """A state's chance and a quickest route, which only the formulas give, and a diagram."""

    state: Mapping[str, int] | None = None
    route_ends: tuple[str, str] | None = None
    diagram: str | None = None


def _ignores_distributions(solution: NetworkSolution) -> bool:
    """Whether it approximates general times. Packets on links are left to Kleinrock's formula."""
    loading = solution.loading
    general = set(solution.general_fcfs)
    if packets.needs_independence(loading):
        general = {
            name
            for name in general
            if not all(use.service.packet_size for use in loading.stations[name].uses.values())
        }
    return bool(solution.inexact and (general or general_entries(loading)))


def _measured_error(solution: NetworkSolution) -> MeasuredError | None:
    errors = []
    if solution.estimated and not solution.variability:
        at_fcfs = measured_errors.FIRST_COME_LINEARIZER
        errors.append(at_fcfs if solution.general_fcfs else measured_errors.LINEARIZER)
    if solution.variability and solution.inexact:
        errors.append(measured_errors.DECOMPOSITION)
    if packets.needs_independence(solution.loading):
        errors.append(measured_errors.KLEINROCK)
    return measured_errors.together(errors)


def _with_tails(result: Result, tails: Mapping[str, Any]) -> Result:
    classes = {name: row | tails for name, row in result[measures.CLASSES].items()}
    first = {name: result.values[name] for name in (measures.THROUGHPUT, measures.MEAN_RESPONSE)}
    return result.replace(
        values={**first, **tails, **result.values, measures.CLASSES: classes},
        method=f"{result.method}; percentiles from a sum of exponential stays",
    )


def _formula_for(solution: NetworkSolution, means: Result, extras: Extras, aim: Aim) -> Formula:
    """The `means` of a solution, with the percentiles and `on_time` where those are exact."""
    result = means.replace(measured_error=_measured_error(solution))
    lacking = [] if extras.within is None else ["`within`"]
    tails = ["percentiles"] if extras.percentiles else []
    tails += [] if extras.deadline is None else ["`deadline`"]
    if tails:
        from qcalc.networks.open.tandem import response_tails

        if exact := response_tails(solution.loading, extras):
            result = _with_tails(result, exact)
            lacking += missing_percentiles(result, aim)
        else:
            lacking += tails
    reason = f"No formula gives {listing(lacking)} for this network." if lacking else ""
    formula = Formula(result, reason, _ignores_distributions(solution))
    return formula.allowing_for_order(solution.loading.network.distributions())


def _with_network_words(result: Result, formula: Result | None, network: Network) -> Result:
    """A simulated result with the headline, inputs and charts that any network has."""
    if not any(source.schedule for jobs in network.classes.values() for source in jobs.sources):
        result = result.replace(inputs={**words.workload(network), **result.inputs})
    charts = words.charts(result[STATIONS])
    result = result.reworded(charts={**charts, **result.words.charts})
    return result.reworded(headline=formula.words.headline) if formula else result


def _with_state_and_route(
    result: Result, solution: NetworkSolution, asked: NetworkExtras
) -> Result:
    if asked.state is not None:
        result = with_state(result, asked.state, joint_state.probability(solution, asked.state))
        if packets.needs_independence(solution.loading):
            result = result.replace(approximate=[*result.approximate, P_STATE])
    if asked.route_ends:
        route = packets.quickest_route(solution, *asked.route_ends)
        first = "The quickest route from {from} to {to} is {route.path}, at {route.mean_response}."
        result = result.replace(values={ROUTE: route, **result.values})
        result = result.reworded(headline=[first, *result.words.headline])
    return result


def _simulate(scenario: Scenario, request: RunRequest, extras: Extras, **options: Any) -> Result:
    from qcalc.planning.method.call_storms import storm_warnings
    from qcalc.planning.method.simulation import simulate

    result = simulate(scenario, request, extras, **options)
    seed = request.settings.seed
    return request.with_trial_warnings(result, lambda: storm_warnings(scenario, result, seed))


def _with_diagram(result: Result, network: Network, language: str) -> Result:
    utilizations = {name: row[measures.UTILIZATION] for name, row in result[STATIONS].items()}
    mark = "≈" if result.is_approximate(measures.UTILIZATION) else ""
    text = diagrams.draw(network, utilizations, result[BOTTLENECK], language, mark)
    return result.replace(values={**result.values, DIAGRAM: text}).reworded(
        document=Document(language, text)
    )


def answer(network: Network, extras: Extras, asked: NetworkExtras, request: RunRequest) -> Result:
    """The formula's result or a simulation's, as the method says."""
    aim, forced, solution = request.aim, request.method == Method.SIMULATE, None
    listed = () if aim.searching else extras.percentiles
    extras = extras._replace(percentiles=sorted({*listed, *aim.percentiles}))
    try:
        solution = words.solved(network, Method.AUTO if forced else request.method, aim.fractions)
    except (NoFormulaError, LimitError, NoAnswerError) as error:
        formula = without_formula(error, request)
        for name, value in (("state", asked.state), ("from", asked.route_ends)):
            if value is not None:
                raise InputError(f"`{name}` cannot be used here: {formula.lacking}") from None
    else:
        means = _with_state_and_route(words.result_of(solution), solution, asked)
        formula = _formula_for(solution, means, extras, aim)
    known = formula.result
    headline: list[str] = [*_HEADLINE, measures.SERVICE_LEVEL, measures.ON_TIME]
    for name in (measures.percentile("response", percent) for percent in listed):
        headline += [name, f"classes.*.{name}"]

    def present(result: Result) -> Result:
        return _with_network_words(result, known, network)

    def simulated() -> Result:
        scenario = Scenario(network, words.title(network))
        return _simulate(scenario, request, extras, headline=headline, known=known, present=present)

    result = choose(request, formula, headline, simulated)
    return _with_diagram(result, network, asked.diagram) if asked.diagram else result


def _total_wait(rows: Iterable[Any]) -> float | None:
    """Σ visits × wait, over the stations that are visited."""
    visited = [(row[VISITS], row[MEAN_WAIT]) for row in rows if row and row[VISITS] != 0]
    known = all(None not in pair for pair in visited)
    return sum(visits * wait for visits, wait in visited) if known else None


def _with_total_waits(result: Result) -> Result:
    """A formula's result with the end-to-end waits that a simulation also gives."""
    values: dict[str, Any] = dict(result.values)
    stations = values[STATIONS].values()
    values[MEAN_WAIT] = _total_wait(stations)
    values[CLASSES] = {
        name: row | {MEAN_WAIT: _total_wait(station[CLASSES].get(name) for station in stations)}
        for name, row in values[CLASSES].items()
    }
    inexact = [MEAN_WAIT] if result.is_approximate(measures.MEAN_RESPONSE) else []
    return result.replace(values=values, approximate=[*result.approximate, *inexact])


def simulated_beside_formula(scenario: Scenario, extras: Extras, request: RunRequest) -> Result:
    """A simulation, with the analytic value beside each estimate that has one."""
    beside = None
    with suppress(QcalcError):  # There is no formula, or none within the limits.
        beside = _with_total_waits(words.analyse(scenario.network))
    return _simulate(scenario, request, extras, beside=beside)
