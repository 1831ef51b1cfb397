"""The answer for one station: the best formula, a simulation, or one beside the other."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from qcalc.core import measured_errors, measures
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError, LimitError, QcalcError, listing
from qcalc.core.extras import Extras
from qcalc.core.measured_errors import MeasuredError
from qcalc.core.options import NO_AIM, Aim
from qcalc.core.result import Result
from qcalc.distributions.base import Distribution
from qcalc.models.markov.birth_death_transient_words import Transient, at_time
from qcalc.models.queues.analytic import analytic
from qcalc.models.queues.markovian import Markovian
from qcalc.models.queues.station import KendallStation, NoFormulaError
from qcalc.models.queues.station_words import assumptions_of, title_of, with_blocking
from qcalc.planning.method.choice import (
    Formula,
    Method,
    RunRequest,
    choose,
    missing_percentiles,
    without_formula,
)

if TYPE_CHECKING:
    from qcalc.simulation.model.single_station import SingleStation

_HEADLINE = (measures.BLOCKING, measures.ABANDONMENT, measures.MEAN_RESPONSE, measures.MEAN_WAIT)


def _is_assumed(station: KendallStation) -> bool:
    """Whether a gamma stands in for a time of which only the mean and cv were given."""
    return station.arrivals_assumed or station.service_assumed


def _gamma_error(station: KendallStation) -> MeasuredError | None:
    """What a verdict says of any gamma that stands in for one of a station's times."""
    errors = [measured_errors.gamma_assumed(station.service.cv)] if station.service_assumed else []
    errors += [measured_errors.GAMMA_GAPS_ASSUMED] if station.arrivals_assumed else []
    return measured_errors.together(errors)


def _ignores_distributions(station: KendallStation) -> bool:
    """Whether an approximation would drop a distribution that the user gave.

    It reads only the cv of the service, which is all that there is to a fixed or exponential one.
    """
    service = station.service
    shaped = not (station.service_assumed or service.is_exponential or service.is_deterministic)
    return shaped or not _is_assumed(station)


def _with_supported_extras(formula: Callable[[Extras], Result], extras: Extras) -> Formula:
    try:
        return Formula(formula(extras))
    except NoFormulaError as error:
        lacking = f"{error.reason}."
    try:  # The means may have a formula all the same.
        return Formula(formula(Extras(percentiles=extras.percentiles)), lacking)
    except NoFormulaError:
        return Formula(None, lacking)


def _mg1_variant(
    station: KendallStation, discipline: Discipline, vacation: Distribution | None, extras: Extras
) -> Formula:
    """With vacations, or a discipline other than FCFS, only M/G/1 has formulas."""
    plain = station.servers == 1 and not (station.most_present or station.patience or station.group)
    if not (plain and station.has_poisson_arrivals):
        cause = "With `vacation`" if vacation else f"Under {discipline}"
        return Formula(None, f"{cause}, the formulas here need a plain M/G/1 queue.")
    if vacation and discipline == Discipline.PS:
        return Formula(None, "No formula here has both `vacation` and processor sharing.")
    from qcalc.models.queues.mg1.words import mg1, mg1_lcfs, mg1_ps

    def formula(some: Extras) -> Result:
        if discipline == Discipline.PS:
            return mg1_ps(station.load, station.service.mean, some)
        model = mg1 if discipline == Discipline.FIFO else mg1_lcfs
        complete = not station.service_assumed
        return model(station.load, station.service, some, complete=complete, vacation=vacation)

    lacks_percentiles = bool(extras.percentiles) and discipline != Discipline.FIFO
    return _with_supported_extras(formula, extras)._replace(replaceable=lacks_percentiles)


def formula_for(
    station: KendallStation,
    discipline: Discipline,
    extras: Extras,
    aim: Aim = NO_AIM,
    *,
    vacation: Distribution | None = None,
    instant: bool = False,
) -> Formula:
    """The best that the formulas can do; with `instant`, only those that answer at once."""
    if vacation or (discipline != Discipline.FIFO and station.can_wait):
        found = _mg1_variant(station, discipline, vacation, extras)
    else:
        found = _with_supported_extras(
            lambda some: analytic(station, some, instant=instant), extras
        )
    if (result := found.result) is None:
        return found
    if extras.percentiles and not found.lacking and (missing := missing_percentiles(result, aim)):
        found = found._replace(lacking=f"No formula gives {listing(missing)} here.")
    if result.is_approximate(measures.MEAN_WAIT):
        found = found._replace(replaceable=_ignores_distributions(station))
    if not result.measured_error or result.measured_error.numerical:
        result = result.replace(measured_error=_gamma_error(station) or result.measured_error)
    return found._replace(result=result).allowing_for_order(
        [station.arrivals, station.service, vacation]
    )


def _headline(formula: Formula, extras: Extras) -> list[str]:
    """The measures to estimate precisely. They include percentiles if the means are exact."""
    wanted: list[str] = [
        *_HEADLINE,
        measures.MEAN_IN_SYSTEM,
        measures.SERVICE_LEVEL,
        measures.ON_TIME,
    ]
    result, _, replaceable = formula
    if replaceable and result and not result.is_approximate(measures.MEAN_WAIT):
        wanted += [measures.percentile("response", percent) for percent in extras.percentiles]
    return wanted


def _with_losses(result: Result, station: KendallStation) -> Result:
    """A result with the losses that cannot happen, so that a script can always read them."""
    if station.patience is not None and not station.can_wait:
        result = result.replace(
            values={**result.values, measures.ABANDONMENT: 0.0},
            notes=[*result.notes, "Nobody can wait here, so nobody gives up."],
        )
    return with_blocking(result)


def _refuse_tails(extras: Extras) -> None:
    if (extras.longer_than, extras.more_waiting) != (None, None):
        name = "more_waiting" if extras.longer_than is None else "longer_than"
        raise InputError(
            f"`{name}` cannot be used here: a simulation gives `percentiles`, `within` and "
            "`deadline` instead."
        )


def answer(
    station: KendallStation,
    discipline: Discipline,
    extras: Extras,
    request: RunRequest,
    title: str,
    timed: bool,
    *,
    patience: Distribution | None = None,
    vacation: Distribution | None = None,
) -> Result:
    """The formula's result or a simulation's, as the method says.

    Without a `patience` distribution, the station's own patience is exponential.
    """
    aim, instant = request.aim, request.method == Method.APPROXIMATE
    try:
        formula = (
            Formula(None, "The formulas here need an exponential `patience`.")
            if patience and not patience.is_exponential
            else formula_for(station, discipline, extras, aim, vacation=vacation, instant=instant)
        )
    except LimitError as error:
        formula = without_formula(error, request)
    known, headline = formula.result, _headline(formula, extras)

    def present(result: Result) -> Result:
        return _with_losses(with_assumptions(result, station), station)

    def simulated() -> Result:
        _refuse_tails(extras)
        from qcalc.distributions.exponential import Exponential
        from qcalc.planning.method.simulation import simulate
        from qcalc.simulation.model.single_station import SingleStation

        drawn = patience or (Exponential(station.patience) if station.patience else None)
        scenario = SingleStation(station, discipline, drawn, vacation).scenario(title, timed)
        return simulate(scenario, request, extras, headline=headline, known=known, present=present)

    shown = formula._replace(result=known and _with_losses(known, station))
    return choose(request, shown, headline, simulated)


def answer_single(
    single: SingleStation, extras: Extras, request: RunRequest, title: str, timed: bool
) -> Result:
    """The answer for a station that has more to it than Kendall's notation says."""
    station, settings = single.station, request.settings
    if single.trace or single.arrival_schedule or single.server_schedule:
        lacking = "No formula follows a schedule or a trace."
    elif settings.duration or settings.report_every:
        lacking = "The formulas give the long run, not a limited `duration`."
    elif single.classes:
        lacking = "The formulas for `class` are in 'qcalc priority'."
    else:
        more = {"patience": single.patience, "vacation": single.vacation}
        return answer(station, single.discipline, extras, request, title, timed, **more)

    def simulated() -> Result:
        _refuse_tails(extras)
        return _with_losses(
            simulated_beside_formula(single, extras, request, title, timed), station
        )

    return choose(request, Formula(None, lacking), (), simulated)


def birth_death(queue: Markovian, at: Transient | None, extras: Extras) -> Result:
    """A birth-death queue at a given time, or else its steady state with balking."""
    from qcalc.models.queues.balking_words import balking_result

    if at is None:
        return balking_result(queue, extras)
    return at_time(title_of(queue), assumptions_of(queue), queue.process, queue.servers, extras, at)


def _formula_beside(single: SingleStation, extras: Extras) -> Result | None:
    station, classes = single.station, single.classes
    varies = single.trace or single.arrival_schedule or single.server_schedule
    if varies or (single.patience and not single.patience.is_exponential):
        return None
    if not classes:
        return formula_for(station, single.discipline, extras, vacation=single.vacation).result
    from qcalc.models.queues.priority_words import priority

    special = station.most_present or station.patience or station.group or single.vacation
    if special or single.discipline != Discipline.FIFO or not station.servers:
        return None
    return priority(classes, single.preemptive, station.servers)


def simulated_beside_formula(
    single: SingleStation, extras: Extras, request: RunRequest, title: str, timed: bool
) -> Result:
    """A simulation, with the analytic value beside each estimate that has one."""
    from qcalc.planning.method.simulation import simulate

    beside = None
    with suppress(QcalcError):  # There is no formula, or none within the limits.
        beside = _formula_beside(single, extras)
    result = simulate(single.scenario(title, timed), request, extras, beside=beside)
    if _is_assumed(single.station):
        note = "Where only a mean and a variability are given, a gamma is drawn."
        result = result.replace(notes=[note, *result.notes])
    return result.replace(measured_error=_gamma_error(single.station) or result.measured_error)


def with_assumptions(simulated: Result, station: KendallStation) -> Result:
    """A simulated result with the load, and a note if a gamma distribution was assumed."""
    if station.population is None:
        simulated = simulated.replace(
            values={**simulated.values, measures.LOAD: float(station.load)}
        )
    if not _is_assumed(station):
        return simulated
    note = (
        "Where only a mean and a cv are given, a gamma is drawn, and the intervals do not allow "
        "for any other shape. Give the whole distribution (`service`, `arrivals`)."
    )
    return simulated.replace(notes=[note, *simulated.notes], measured_error=_gamma_error(station))
