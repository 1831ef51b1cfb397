"""Choosing the best method for a station. Each is imported only when it is the one chosen."""

from fractions import Fraction

from qcalc.core import measured_errors, measures
from qcalc.core.errors import LimitError, NoAnswerError
from qcalc.core.extras import NO_EXTRAS, Extras
from qcalc.core.result import Result
from qcalc.models.queues import no_waiting, no_waiting_words
from qcalc.models.queues.stability import require_stable
from qcalc.models.queues.station import KendallStation, NoFormulaError

_FIXED_BY_THE_MEANS = (
    measures.LOAD,
    measures.CARRIED_LOAD,
    measures.UTILIZATION,
    measures.THROUGHPUT,
)


def analytic(
    station: KendallStation, extras: Extras = NO_EXTRAS, *, instant: bool = False
) -> Result:
    """The exact answer if there is one, or else a labelled approximation, or NoFormulaError.

    `instant` skips the slower phase-type method, even where it would be exact.

    >>> from qcalc.distributions.exponential import Exponential
    >>> analytic(KendallStation(Exponential(Fraction(2)), Exponential(Fraction(1)), 1)).mean_wait
    1.0
    """
    servers = station.servers
    if station.group:
        from qcalc.models.queues.groups_words import groups_result

        return groups_result(station, station.group, extras)
    if station.server_rates:
        from qcalc.models.queues.unequal_servers_words import unequal_servers_result

        return unequal_servers_result(station, station.server_rates, extras)
    if station.patience is not None and station.can_wait:
        return _impatient(station, station.patience, extras)
    if servers == 0 and station.arrivals:
        if station.most_present is None:
            require_stable(station.load, servers)
        raise NoAnswerError("With no servers nobody is ever served. Give at least one.")
    if station.population is not None and station.arrivals:
        return _with_population(station, station.population, extras)
    if servers is None or no_waiting.is_never_full(station):
        return no_waiting_words.never_full_result(station, extras)
    if station.capacity is not None:
        return _with_capacity(station, servers, station.capacity, extras, instant)
    return _unlimited_capacity(station, servers, extras, instant)


def _no_formula(what: str, needs: str) -> NoFormulaError:
    return NoFormulaError(f"With {what}, the formulas here need {needs}", "Use simulate.")


def _approximate(result: Result, exact: tuple[str, ...] = _FIXED_BY_THE_MEANS) -> Result:
    names = [name for name in result.values if name not in exact]
    if measures.STATES in names:
        names.remove(measures.STATES)
        names += [name for name in result[measures.STATES][0] if name != measures.STATE]
    return result.replace(approximate=names)


def _from_two_moments(result: Result, exact: tuple[str, ...]) -> Result:
    note = (
        "A mean and a cv do not fix this queue, so a gamma distribution is assumed. Give the "
        "whole distribution (`service`, `arrivals`) to make the answer exact."
    )
    return _approximate(result, exact).replace(notes=[note, *result.notes])


def _impatient(station: KendallStation, patience: Fraction, extras: Extras) -> Result:
    from qcalc.models.queues.erlang_a.words import erlang_a

    if station.population or not (station.has_poisson_arrivals and station.has_exponential_service):
        raise _no_formula("patience", "M/M/c or M/M/c/K")
    return erlang_a(
        station.load,
        station.service.mean,
        station.servers or 0,
        extras,
        patience=patience,
        capacity=station.capacity,
    )


def _with_population(station: KendallStation, population: int, extras: Extras) -> Result:
    from qcalc.models.queues.finite_sources import finite_sources
    from qcalc.models.queues.finite_sources_words import finite_sources_result

    if not station.can_wait:
        if station.has_poisson_arrivals or station.most_present == population:
            return no_waiting_words.sources_result(station, extras)
    elif station.has_poisson_arrivals and station.has_exponential_service:
        servers, service = station.servers or 0, station.service.mean
        state = finite_sources(station.load, service, servers, population, station.capacity)
        return finite_sources_result(state, population, extras)
    raise _no_formula("a population", "M/M/c/K/N, or M/G/c/c/N")


def _phase_type(station: KendallStation, extras: Extras) -> Result | None:
    """PH/PH/c[/K], if both distributions are fully specified, phase-type and small enough."""
    from qcalc.models.queues.phase_type.phases import phases_of

    if station.arrivals is None or station.arrivals_assumed or station.service_assumed:
        return None
    arrivals, service = phases_of(station.arrivals), phases_of(station.service)
    if not (arrivals and service):
        return None
    from qcalc.models.queues.phase_type.words import phphc_result

    try:
        return phphc_result(station, arrivals, service, extras)
    except (LimitError, NoFormulaError):
        return None


def _with_capacity(
    station: KendallStation, servers: int, capacity: int, extras: Extras, instant: bool
) -> Result:
    if station.has_poisson_arrivals:
        if capacity == servers:
            return no_waiting_words.loss_result(station, extras)
        if station.has_exponential_service:
            from qcalc.models.queues.mm1_words import mm1k_result
            from qcalc.models.queues.mmck import mmck
            from qcalc.models.queues.mmck_words import mmck_result

            if servers == 1:
                return mm1k_result(station.load, station.service.mean, capacity, extras)
            return mmck_result(mmck(station.load, station.service.mean, servers, capacity), extras)
        if servers == 1:
            from qcalc.models.queues.mg1.mg1k_words import mg1k_result

            result = mg1k_result(station.load, station.service, capacity, extras)
            return (
                _from_two_moments(result, (measures.LOAD,)) if station.service_assumed else result
            )
    if not instant and (found := _phase_type(station, extras)):
        return found
    raise _no_formula("a capacity", "M/M/c/K, M/G/1/K or M/G/c/c")


def _unlimited_capacity(
    station: KendallStation, servers: int, extras: Extras, instant: bool
) -> Result:
    load, service = station.load, station.service
    require_stable(load, servers)
    if station.has_poisson_arrivals:
        if station.has_exponential_service:
            from qcalc.models.queues.mm1_words import mm1_result
            from qcalc.models.queues.mmc_words import erlang_c

            if servers == 1:
                return mm1_result(load, service.mean, extras)
            return erlang_c(load, service.mean, servers, extras)
        if servers == 1:
            from qcalc.models.queues.mg1.words import mg1

            return mg1(load, service, extras, complete=not station.service_assumed)
        if service.is_deterministic:
            from qcalc.models.queues.mdc import mdc
            from qcalc.models.queues.mdc_words import mdc_result

            return mdc_result(mdc(load, service.mean, servers), extras)
    assert station.arrivals is not None
    if station.has_exponential_service:
        from qcalc.models.queues.gmc import gmc
        from qcalc.models.queues.gmc_words import gmc_result

        result = gmc_result(gmc(station.arrivals, service.mean, servers, extras.of_states), extras)
        exact = (*_FIXED_BY_THE_MEANS, measures.P_EMPTY) if servers == 1 else _FIXED_BY_THE_MEANS
        return _from_two_moments(result, exact) if station.arrivals_assumed else result
    if not instant and (found := _phase_type(station, extras)):
        return found
    from qcalc.models.queues.ggc import ggc
    from qcalc.models.queues.ggc_words import ggc_result

    state = ggc(station.arrivals, service, servers)
    result = ggc_result(state, station.arrivals.is_exponential, extras)
    return _approximate(result).replace(measured_error=measured_errors.queue_formula(service.cv))
