"""Whether a fleet's retries have brought it down, or would after one stall."""

from qcalc.core.caveats import Caveat
from qcalc.core.figures import percentage
from qcalc.core.measures import FAILURE
from qcalc.core.result import Result
from qcalc.models.queues.station import KendallStation
from qcalc.planning.services.fleet import Fleet, station
from qcalc.simulation.measures import MEAN_ATTEMPTS
from qcalc.simulation.run import stall
from qcalc.simulation.run.stall import Stall

_COLLAPSED_FROM = 0.1  # The share of the requests that fail.


def _has_collapsed(traffic: KendallStation, fleet: Fleet, attempts: float, failure: float) -> bool:
    """Whether retries alone overloaded it, and failed requests that an idle fleet would answer."""
    client, first = fleet.client, fleet.utilization(traffic.load)
    too_slow = 1 - traffic.service.cdf(float(client.timeout or 0)) ** client.fan_out
    avoidable = failure - too_slow ** (1 + client.retries)
    return bool(first < 1 <= first * attempts and avoidable > _COLLAPSED_FROM)


def storm_warnings(
    traffic: KendallStation, fleet: Fleet, result: Result, timed: bool, seed: int, size: str
) -> list[str]:
    """A caveat if a simulated fleet collapsed, or does not recover when it is stalled.

    `size` is the input that adds replicas.
    """
    remedy = f"Raise `{size}` or lower `retries`, until storm_utilization is under 100%."
    client, storm = fleet.client, float(fleet.storm_utilization(traffic.load))
    attempts = result.values.get(MEAN_ATTEMPTS)
    if not (client.timeout and client.retries and storm >= 1 and isinstance(attempts, float)):
        return []
    if _has_collapsed(traffic, fleet, attempts, result[FAILURE] or 0):
        text = "The fleet collapsed in a retry storm: retries raised the load above its capacity."
        return [Caveat(f"{text} {remedy}", storm)]

    def recovers(cancel: bool) -> bool | None:
        tried = fleet._replace(client=client._replace(cancel=cancel))
        scenario = station(traffic, tried).scenario("Fleet", timed)
        trial = Stall(0, client, float(traffic.arrival_rate), client.fan_out * (1 + client.retries))
        return stall.recovers(scenario, trial, result[FAILURE] or 0, seed)

    if recovered := recovers(client.cancel):
        return []
    asks = f"retries raise the load to {percentage(storm)} of the workers' capacity"
    if recovered is None:
        text = (
            f"One stall could start a retry storm, in which {asks}. The fleet is too large to "
            "simulate a stall."
        )
        return [Caveat(f"{text} {remedy}", storm)]
    text = f"One stall would start a retry storm. In a trial the fleet did not recover: {asks}."
    cure = " It did recover with `cancel`." if not client.cancel and recovers(True) else ""
    return [Caveat(f"{text} {remedy}{cure}", storm)]
