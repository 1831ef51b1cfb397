"""Whether every station of a model can keep up, as far as arithmetic shows before a run."""

import math
from collections import defaultdict
from fractions import Fraction

from qcalc.core.comparison import ties
from qcalc.core.errors import NoAnswerError, UnstableError, quote
from qcalc.core.figures import counted, figure
from qcalc.models.queues.stability import overload, require_stable
from qcalc.networks.model import Station
from qcalc.simulation.kernels.layout import NONE
from qcalc.simulation.model.run_sizing import RunSizing


def _thinned(sizing: RunSizing) -> set[tuple[int, int]]:
    """The classes and stations whose flow a loss on the way may have reduced."""
    arrays, names, reached = sizing.arrays, list(sizing.network.stations), set[int]()
    waiting = [
        step
        for step, (group, place) in enumerate(arrays.places)
        if place != NONE and arrays.steps[step]["counted"]
        if names[place] in sizing.graphs[group].failing
    ]
    while waiting:
        fresh = set(arrays.onward(waiting.pop())) - reached
        reached |= fresh
        waiting += fresh
    return {arrays.places[step] for step in reached}


def overloaded(sizing: RunSizing, name: str, load: float) -> UnstableError:
    """The refusal of a station whose servers cannot keep up."""
    station, remedy = sizing.network.stations[name], ""
    if station.replicas > 1 and not sizing.arrays.scenario.lone:
        needed = math.floor(load * station.replicas / (station.servers or 1)) + 1
        remedy = f"At least {figure(needed)} such replicas are needed."
    if name in sizing.holders:
        remedy = (
            "Each server is held during its calls. Add servers or replicas, make the calls "
            "faster, or set hold = false if the caller is asynchronous."
        )
    where = "" if sizing.arrays.scenario.lone else f" at {quote(name)}"
    return overload(load, station.servers or 0, remedy, where)


def _out_of_cores(name: str, load: float, cores: int) -> UnstableError:
    return UnstableError(
        f"Unstable: {counted(load, 'erlang')} on {counted(cores, 'core')} at {quote(name)}, so the "
        "queue grows without end. Add cores or replicas.",
        load / cores,
    )


def _is_full(load: Fraction, servers: int | None) -> bool:
    return bool(servers and (load >= servers or ties(float(load), servers)))


class _Loads:
    """The erlangs that open classes bring to each station where nobody leaves unserved.

    The `sure` load comes whatever fails, and `own` is the part of it that needs a core. The `most`
    comes if every retry is used; it is only for the stations where a queue could grow without end.
    """

    def __init__(self, sizing: RunSizing) -> None:
        self.sure: dict[str, Fraction] = defaultdict(Fraction)
        self.own: dict[str, Fraction] = defaultdict(Fraction)
        self.most: dict[str, Fraction] = defaultdict(Fraction)
        thinned, stations = _thinned(sizing), sizing.network.stations
        places = {name: place for place, name in enumerate(stations)}
        for group, (jobs, graph) in enumerate(zip(sizing.classes, sizing.graphs, strict=True)):
            entering = sizing.entering[group]
            whole = {at: n for at, n in entering.items() if (group, places[at]) not in thinned}
            sure, unthrottled = graph.sure_visits(whole), graph.unthrottled(entering)
            for name, visits in graph.most_visits(entering).items():
                service, station = jobs.services[name], stations[name]
                if station.servers == 0 and not service.patience:
                    if not station.capacity:
                        require_stable(jobs.arrival_rate * service.mean, 0)
                    raise NoAnswerError("With no servers, nobody is ever served. Add one.")
                leaving = station.capacity or service.patience or service.client.cancel
                if leaving or not jobs.is_open:
                    continue
                rate, work = jobs.arrival_rate * sure.get(name, 0), graph.least_work(name)
                self.sure[name] += rate * work
                self.own[name] += rate * service.mean
                if name in unthrottled:
                    self.most[name] += jobs.arrival_rate * visits * work


def require_steady_state(sizing: RunSizing) -> list[int]:
    """Refuse an overload. Returns the stations of which only a run can tell whether they keep up.

    Those are stable only if losses upstream help, if few calls are retried, or if their own calls
    do not wait too long.
    """
    loads, stations = _Loads(sizing), sizing.network.stations

    def cause_first(name: str) -> tuple[bool, Fraction]:
        return name in sizing.holders, -loads.sure[name] / (stations[name].servers or 1)

    for name, load in loads.own.items():
        if (cores := stations[name].cores) and _is_full(load, cores):
            raise _out_of_cores(name, max(float(load), cores), cores)
    if full := [
        name for name, load in loads.sure.items() if _is_full(load, stations[name].servers)
    ]:
        name = min(full, key=cause_first)
        raise overloaded(sizing, name, max(float(loads.sure[name]), stations[name].servers or 0))

    def is_doubtful(name: str, station: Station) -> bool:
        fewest = min(station.servers or math.inf, station.cores or math.inf)
        return fewest < math.inf and (loads.most[name] >= fewest or name in sizing.holders)

    return [
        place
        for place, (name, station) in enumerate(stations.items())
        if name in loads.most and is_doubtful(name, station)
    ]
