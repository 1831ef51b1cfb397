"""The response time of M/M/1 stations in tandem, which is known exactly.

A job's sojourn times are independent, each exponential with mean S / (1 − ρ) (Burke, 1956; Reich,
1957), so their sum is hypoexponential. This needs Poisson arrivals, one FCFS server at each
station, and one path for every job, so that none overtakes. The waits alone are not independent,
and have no such formula.
"""

from fractions import Fraction

from qcalc.core import measures
from qcalc.core.disciplines import Discipline
from qcalc.core.extras import Extras
from qcalc.core.measures import Values
from qcalc.distributions.hypoexponential import Hypoexponential
from qcalc.networks.demands import Loading
from qcalc.networks.model import JobClass, Paths, Visits
from qcalc.networks.open.decomposition import general_entries, is_general_fcfs

_MOST_STATIONS = 200  # A longer line is simulated: the work here grows with the cube.


def _path(jobs: JobClass) -> list[str] | None:
    """The stations in order, if all of a class's jobs take the same ones."""
    way = jobs.itinerary
    if isinstance(way, Visits):
        path = [name for name, count in way.counts.items() if count]
    elif isinstance(way, Paths):
        taken = {tuple(path) for share, path in way.choices if share}
        path = list(taken.pop()) if len(taken) == 1 else []
    else:
        path, choices = [], way.entries
        while len(onward := [name for name, chance in choices.items() if chance]) == 1:
            if onward[0] in path:
                return None
            path, choices = [*path, onward[0]], way.onward[onward[0]]
    starts = {source.station for source in jobs.sources if source.rate} - {None}
    return path if path and starts <= {path[0]} else None


def _sojourn_times(loading: Loading) -> list[Fraction] | None:
    """The mean sojourn time at each station; None unless the network is such a tandem."""
    network = loading.network
    links = sum(bool(station.link_rate) for station in network.stations.values())
    if links > 1 or general_entries(loading):  # A packet keeps its length from link to link.
        return None
    path = _path(next(iter(network.classes.values())))
    if path is None or len(path) > _MOST_STATIONS:
        return None
    for name, jobs in network.classes.items():
        visits = {station: count for station, count in loading.visits[name].items() if count}
        if not jobs.is_open or _path(jobs) != path or visits != dict.fromkeys(path, 1):
            return None
    sojourns = []
    for name in path:
        station, load = network.stations[name], loading.stations[name]
        services = [use.service for use in load.uses.values()]
        plain = station.servers == 1 and station.discipline == Discipline.FIFO
        alike = all(each.mean == services[0].mean and not each.by_number for each in services)
        if not (plain and alike) or is_general_fcfs(loading, name):
            return None
        sojourns.append(services[0].mean / (1 - load.open_load))
    return [sojourn for sojourn in sojourns if sojourn] or None


def response_tails(loading: Loading, extras: Extras) -> Values | None:
    """`on_time` and the response percentiles; None unless the stable network is a tandem."""
    sojourns = _sojourn_times(loading)
    if sojourns is None:
        return None
    response, fixed = Hypoexponential(sojourns), float(next(iter(loading.propagation.values())))
    values: Values = {}
    if extras.deadline is not None:
        left = float(extras.deadline) - fixed
        values[measures.ON_TIME] = response.cdf(left) if left > 0 else 0.0
    for percent in extras.percentiles:
        values[measures.percentile("response", percent)] = fixed + response.quantile(percent / 100)
    return values
