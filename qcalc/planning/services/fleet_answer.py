"""The answer for a fleet: exact if each queue has a formula, and otherwise simulated."""

from qcalc.core.extras import Extras
from qcalc.core.result import Result
from qcalc.models.queues.station import KendallStation
from qcalc.planning.method.choice import RunRequest
from qcalc.planning.services import fleet as model
from qcalc.planning.services.fleet import Fleet
from qcalc.planning.services.fleet_words import FleetReport


def answer(
    traffic: KendallStation, fleet: Fleet, extras: Extras, request: RunRequest, timed: bool
) -> Result:
    """The fleet's result. Only the arrivals (at the whole fleet) and service of `traffic` count."""
    steady = not (request.settings.duration or request.settings.report_every)
    model.check_feasible(fleet, traffic.load, steady)
    queue = model.one_queue(traffic, fleet, extras) if steady else None
    exact = model.exact_values(traffic, fleet, extras, queue) if steady else {}
    report = FleetReport(traffic, fleet, extras, exact)
    if queue and exact.keys() >= set(model.reported(fleet, extras)):
        return request.unsimulated(report.from_formulas(queue))
    from qcalc.planning.method.simulation import simulate
    from qcalc.planning.services.storms import storm_warnings

    scenario = model.station(traffic, fleet).scenario("Fleet", timed)
    result = simulate(
        scenario, request, extras, headline=report.key, present=report.from_simulation
    )
    seed = request.settings.seed
    return request.with_trial_warnings(
        result, lambda: storm_warnings(traffic, fleet, result, timed, seed, "replicas")
    )
