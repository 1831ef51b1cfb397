"""What is simulated. Nothing here needs NumPy."""

from __future__ import annotations

from typing import NamedTuple

from qcalc.distributions.atoms import Floats
from qcalc.models.queues.station import KendallStation
from qcalc.networks.autoscaler import Autoscaler
from qcalc.networks.model import Network, Schedule


class Trace(NamedTuple):
    """Recorded arrival times, in order from time 0, and the service time of each if known."""

    arrivals: Floats
    services: Floats | None = None


class Scenario(NamedTuple):
    """A network with what only a simulation can add to it.

    A `lone` station is reported as the single-station commands do, and not as a network. Its own
    description is in `station`, for what a network cannot say, such as groups or unequal servers.
    A `trace` replaces the arrivals of the only class. When only a load is known it is not `timed`,
    and measures of time are left out. An `autoscaler` changes the replicas of a lone station, which
    is described as it would be at the peak.
    """

    network: Network
    title: str = "Network"
    lone: bool = False
    preemptive: bool = False
    independent_lengths: bool = False
    trace: Trace | None = None
    station: KendallStation | None = None
    timed: bool = True
    autoscaler: Autoscaler | None = None

    def schedules(self) -> list[Schedule]:
        """Every schedule, of servers or of arrival rates."""
        found = [station.schedule for station in self.network.stations.values()]
        found += [each.schedule for jobs in self.network.classes.values() for each in jobs.sources]
        return [schedule for schedule in found if schedule]
