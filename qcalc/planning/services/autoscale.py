"""A traffic curve through a fleet whose replicas follow an autoscaler."""

from fractions import Fraction

from qcalc.core.errors import UnstableError
from qcalc.core.extras import Extras
from qcalc.core.figures import counted
from qcalc.core.result import Result
from qcalc.distributions.base import Distribution
from qcalc.distributions.exponential import Exponential
from qcalc.models.queues.station import KendallStation
from qcalc.networks.autoscaler import Autoscaler
from qcalc.planning.method.choice import RunRequest
from qcalc.planning.method.simulation import simulate
from qcalc.planning.services import fleet as fleets
from qcalc.planning.services.autoscale_words import AutoscaleReport
from qcalc.planning.services.fleet import Fleet
from qcalc.planning.services.storms import storm_warnings
from qcalc.planning.services.traffic import Traffic
from qcalc.simulation.run.engines import PRESENT


def _refuse_an_endless_backlog(traffic: Traffic, largest: Fleet, service_time: Fraction) -> None:
    """Refuse at once a run whose queue, even at the most replicas, would be too long to hold."""
    most, backlog = float(largest.servers / service_time), 0.0
    for rate in () if largest.capacity or largest.client.cancel else traffic.rates:
        backlog = max(0.0, backlog + (rate - most) * float(traffic.step))
        if backlog > PRESENT.most:
            overload = max(traffic.rates) / most
            needed = counted(int(overload * largest.replicas) + 1, "replica")
            raise UnstableError(
                f"More than {PRESENT.most:,} requests would queue: the peak needs at least "
                f"{needed}, and `max_replicas` is {largest.replicas:,}. Raise `max_replicas` or "
                "`workers`.",
                overload,
            )


def answer(
    traffic: Traffic,
    service: Distribution,
    replica: Fleet,
    autoscaler: Autoscaler,
    extras: Extras,
    request: RunRequest,
) -> Result:
    """The simulated result. `replica` describes each one; its number of them is not used."""
    first, peak = Fraction(traffic.rates[0]), Fraction(max(traffic.rates))
    largest = replica._replace(replicas=autoscaler.max_replicas)
    _refuse_an_endless_backlog(traffic, largest, service.mean)
    first_replicas, fixed = (
        # Rates from a file are floats, so one that is whole by intent may be a hair above it.
        autoscaler.replicas_for((rate * service.mean / replica.workers).limit_denominator(10**9))
        for rate in (first, peak)
    )
    at_peak = KendallStation(Exponential(1 / peak), service, None)
    fleet, schedule, aim = replica._replace(replicas=fixed), traffic.schedule(), request.aim
    if aim.searching and not any("period" in path for path in aim.paths):
        schedule = schedule._replace(period=traffic.duration)
    station = fleets.station(at_peak, fleet)._replace(arrival_schedule=schedule)
    autoscaler = autoscaler._replace(first_replicas=first_replicas)
    report = AutoscaleReport(traffic, at_peak, fleet, autoscaler, extras)
    result = simulate(
        station.scenario("Autoscaler", True)._replace(autoscaler=autoscaler),
        request,
        extras,
        headline=report.key,
        present=lambda result: report.from_simulation(result, request.settings),
    )
    seed = request.settings.seed
    return request.with_trial_warnings(
        result, lambda: storm_warnings(at_peak, largest, result, True, seed, "max_replicas")
    )
