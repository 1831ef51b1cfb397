"""Detecting, during a run, that retries have overloaded a station for good.

Once waits pass the timeout, every attempt is retried and the servers still do all of them. If that
is more than they can do, the backlog keeps growing. This is a retry storm, a kind of metastable
failure (Bronson et al., 2021).
"""

from collections.abc import Sequence
from fractions import Fraction

from qcalc.core.errors import UnstableError, quote
from qcalc.core.figures import percentage
from qcalc.networks.model import Network, Service, Station
from qcalc.networks.routing import traffic

_TIMEOUTS_DEEP = 2
_BEYOND_CHANCE = 2000  # A backlog of this many tasks will not clear by chance.
_HOPELESS = 100_000


class CollapseDetector:
    """A collapse is a backlog well past the timeout, built by more work than the station can do.

    One replica that is stuck behind a slow request has the first, but not the second.
    """

    def __init__(self, station: Station, service: Service, call_rate: Fraction) -> None:
        client, servers = service.client, station.servers or 1
        most_work = call_rate * client.fan_out * (1 + client.retries) * service.mean
        self._storm = float(most_work / servers)
        self._possible = self._storm >= 1 and not (client.cancel or station.capacity)
        self._most_rate = float(servers / service.mean)
        in_a_timeout = self._most_rate * float(client.timeout or 0)
        self._backlog = _TIMEOUTS_DEEP * (in_a_timeout + servers) + _BEYOND_CHANCE
        self._last_healthy = 0.0, 0

    def check(self, now: float, present: int, admitted: int) -> None:
        """Raise an error if the station, given its tasks present and admitted, has collapsed."""
        if not self._possible or 2 * present < self._backlog:
            self._last_healthy = now, admitted
            return
        then, admitted_by_then = self._last_healthy
        if present > self._backlog and admitted - admitted_by_then > self._most_rate * (now - then):
            raise UnstableError(
                "Unstable: the fleet collapsed in a retry storm. Waits exceeded the timeout, and "
                f"retries raised the load to {percentage(self._storm)} of the workers' capacity. "
                "Add `replicas`, lengthen `timeout` or lower `retries`.",
                self._storm,
            )


def check_backlogs(network: Network, waiting: Sequence[int]) -> None:
    """In a network of calls, raise an error if a station's queue is past all hope of clearing."""
    for name, count in zip(network.stations, waiting, strict=False):
        if count > _HOPELESS:
            raise UnstableError(
                f"Unstable: the queue at {quote(name)} exceeded {_HOPELESS:,}, because calls held "
                "its servers or retries multiplied its work. Add servers there or at the stations "
                "that it calls, or lower the retries.",
                2.0,
            )


def collapse_detectors(network: Network) -> list[tuple[int, CollapseDetector]]:
    """One for each class that retries at a station, with the station's number."""
    return [
        (place, CollapseDetector(station, service, jobs.arrival_rate * Fraction(visits)))
        for jobs in network.classes.values()
        for place, (name, station) in enumerate(network.stations.items())
        if (service := jobs.services.get(name)) and service.client.retries
        if (visits := traffic.visits(jobs).get(name))
    ]
