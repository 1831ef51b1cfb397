"""Building a network from a model file, with its values checked against each other."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from qcalc.core.caveats import rewritten
from qcalc.core.errors import InputError
from qcalc.core.limits import Limit
from qcalc.files.networks.calls import check_graph
from qcalc.files.networks.keys import ARRIVAL_KEYS, SERVICE_KEYS, SUM_TOLERANCE, ByClass
from qcalc.files.networks.model_file import ModelFile, Table
from qcalc.files.networks.routing import ClassView, itinerary
from qcalc.files.networks.stations import built, callees, station_of
from qcalc.networks.model import (
    ONLY_CLASS,
    ZERO,
    JobClass,
    Network,
    Paths,
    Routes,
    Schedule,
    Service,
    Source,
    Visits,
)
from qcalc.networks.routing.graphs import reachable

PAIRS = Limit("pairs of a class and a station that it may visit", 200_000)

_SHARED_BY_CLASSES = ("packet_size", "reference")


def build_network(model: ModelFile, opened: bool = False) -> Network:
    """The network. A class with neither arrivals nor a population has no sources.

    `opened` says that such a class is about to be given arrivals, so its routes need an exit.
    """
    for key in model.top:
        if model.classes and key not in _SHARED_BY_CLASSES:
            raise InputError(f"{model.origin}: with classes, {key} belongs in each class.")
    model = replace(model, stations={name: _pool(table) for name, table in model.stations.items()})
    stations = {name: station_of(model, name) for name in model.stations}
    classes = {view.name: _job_class(view, opened) for view in _views(model)}
    _refuse_unused(model, classes)
    notes = tuple(dict.fromkeys(_distribution_notes(classes)))
    return Network(stations, classes, model.origin, notes, model.warnings)


def _pool(table: Table) -> Table:
    """A station that only makes calls needs no service time."""
    if "calls" not in table or any(key in table for key in SERVICE_KEYS):
        return table
    by_class = isinstance(table["calls"], ByClass)
    return {**table, "service_time": ByClass.fromkeys(table["calls"], ZERO) if by_class else ZERO}


def _distribution_notes(classes: dict[str, JobClass]) -> Iterator[str]:
    for jobs in classes.values():
        drawn = [(name, service.distribution) for name, service in jobs.services.items()]
        drawn += [("Arrivals", source.distribution) for source in jobs.sources]
        for name, distribution in drawn:
            for note in distribution.notes if distribution else ():
                yield rewritten(note, f"{name}: {note}")


def _views(model: ModelFile) -> Iterator[ClassView]:
    called = dict.fromkeys(name for table in model.stations.values() for name in callees(table))
    if not model.classes:
        yield ClassView(model, ONLY_CLASS, model.top, model.stations, called.keys())
    within_reach = {
        name: [*path, *called] if (path := _on_paths(table)) else model.stations
        for name, table in model.classes.items()
    }
    pairs = sum(map(len, within_reach.values()))
    PAIRS.check(pairs, f"Merge classes in {model.origin}, or give each a path.")
    for name, table in model.classes.items():
        known = (station for station in within_reach[name] if station in model.stations)
        stations = {at: _for_class(model.stations[at], name, at in called) for at in known}
        yield ClassView(model, name, table, stations, called.keys())


def _on_paths(table: Table) -> list[str]:
    listed = [table[key] for key in ("path", "paths") if key in table]
    return [stop for paths in listed for _, path in paths.choices for stop in path]


def _for_class(table: Table, name: str, is_called: bool) -> Table:
    visits = table.get("visits")
    if isinstance(visits, ByClass) and name not in visits and not is_called:
        return {}
    return {
        key: value[name] if isinstance(value, ByClass) else value
        for key, value in table.items()
        if not isinstance(value, ByClass) or name in value
    }


def _source(view: ClassView, table: Table, station: str | None) -> list[Source]:
    if all(key in table for key in ARRIVAL_KEYS):
        raise view.error("arrival_rate and arrivals are both given. Keep one.", station)
    if "arrivals" in table:
        gaps = built(table["arrivals"], str(view.error("arrivals", station)))
        if not gaps.mean:
            raise view.error("arrivals needs a mean above zero.", station)
        return [Source(1 / gaps.mean, station, gaps)]
    rate = table.get("arrival_rate")
    if isinstance(rate, Schedule):
        return [Source(Fraction(max(value for _, value in rate.steps)), station, schedule=rate)]
    return [] if rate is None else [Source(rate, station)]


def _job_class(view: ClassView, opened: bool) -> JobClass:
    table = view.table
    own = _source(view, table, None)
    at_stations = [
        source for name, values in view.stations.items() for source in _source(view, values, name)
    ]
    for source in at_stations:
        written = view.model.stations[str(source.station)]
        by_class = any(isinstance(written.get(key), ByClass) for key in ARRIVAL_KEYS)
        if len(view.model.classes) > 1 and not by_class:
            raise view.error(
                "with several classes, arrivals at a station are a table by class, such as "
                f'arrival_rate = {{ {view.name} = "10/s" }}.',
                source.station,
            )
    if own and at_stations:
        raise view.error(
            "arrival_rate is given both here and for the whole class. Keep one.",
            at_stations[0].station,
        )
    sources = own or at_stations
    for key in ("population", "think_time"):
        if sources and key in table:
            raise view.error(
                f"{key} is for a closed network and arrival_rate for an open one. Keep one."
            )
    closed = "population" in table or not (sources or opened or _has_exit(view))
    graph = {name: callees(values) for name, values in view.stations.items()}
    check_graph(graph, view.place())
    routing = itinerary(view, at_stations, closed)
    entered = dict.fromkeys(_visited_stations(routing))
    only_called = _only_called(view, graph, list(entered))
    return JobClass(
        {name: _service(view, name) for name in (*entered, *only_called)},
        routing,
        sources,
        table.get("population"),
        table.get("think_time", ZERO),
        table.get("priority"),
    )


def _only_called(view: ClassView, graph: dict[str, list[str]], entered: list[str]) -> list[str]:
    """The stations that a class reaches by calls alone."""
    reached = reachable(entered, graph)
    for name in (name for name in view.stations if name in reached):
        for call in view.stations[name].get("calls", ()):
            view.require_served(call.to, "calls", name)
            if call.client.cancel and not call.client.timeout:
                raise view.error(f"cancel needs a timeout, in the call to {call.to}.", name)
    reached -= set(entered)
    names = [name for name in view.stations if name in reached]
    view._replace(stations={name: view.stations[name] for name in names}).refuse(
        ("demand",), "calls decide the visits, so give only the time of one visit"
    )
    return names


def _has_exit(view: ClassView) -> bool:
    routed = {to for table in view.stations.values() for to in table.get("routes", ())}
    routes = [
        table.get("routes", {})
        for name, table in view.stations.items()
        if view.may_enter(name) or (view.serves(name) and name in routed)
    ]
    return any(sum(targets.values()) < 1 - SUM_TOLERANCE for targets in routes)


def _visited_stations(routing: Visits | Routes | Paths) -> list[str]:
    if isinstance(routing, Paths):
        return [station for _, path in routing.choices for station in path]
    return list(routing.counts if isinstance(routing, Visits) else routing.onward)


def _service(view: ClassView, station: str) -> Service:
    table = view.stations[station]
    way, *others = (key for key in SERVICE_KEYS if key in table)
    if others:
        raise view.error(f"{way} and {others[0]} both give the service time. Keep one.", station)
    value = table[way]
    if way == "service":
        distribution = built(value, str(view.error("service", station)))
        service = Service(distribution.mean, distribution)
    elif way == "service_times":
        service = Service(value[0], by_number=value)
    elif way == "link_rate":
        tables = (table, view.table, view.model.top)
        size = next((each["packet_size"] for each in tables if "packet_size" in each), None)
        if size is None:
            raise view.error("link_rate needs a packet_size, here or at the top.", station)
        service = Service(size / value, packet_size=size)
    elif way == "demand":
        service = Service(value / table.get("visits", 1))
    else:
        service = Service(1 / value if way == "service_rate" else value)
    if "calls" in table:
        service = service._replace(calls=table["calls"].stages)
    if "patience" not in table:
        return service
    patience = built(table["patience"], str(view.error("patience", station)))
    return service._replace(patience=patience)


def _refuse_unused(model: ModelFile, classes: dict[str, JobClass]) -> None:
    """Refuse inputs that have no effect. A spare link or a route of probability 0 is allowed."""
    routings = [each.itinerary for each in classes.values()]
    routed = any(isinstance(routing, Routes) for routing in routings)
    if "reference" in model.top and not routed:
        raise InputError(f"{model.origin}: reference has a meaning only with routes. Remove it.")
    sized = any("packet_size" in table for table in (model.top, *model.classes.values()))
    if sized and not any("link_rate" in table for table in model.stations.values()):
        raise InputError(
            f"{model.origin}: packet_size needs a station with a link_rate. Add a link_rate."
        )
    entered = {name for routing in routings for name in _visited_stations(routing)}
    used = {station for each in classes.values() for station in each.services}
    for name, table in model.stations.items():
        if "routes" in table and name in used and name not in entered:
            raise InputError(
                f"{model.origin}, station {name}: only calls lead here, and a call does not follow "
                "routes. Use calls in place of its routes."
            )
    if not routed or len(used) == len(model.stations):
        return
    links = {}
    for name, table in model.stations.items():
        routes = table.get("routes", {})
        tables = routes.values() if isinstance(routes, ByClass) else [routes]
        links[name] = [*(target for each in tables for target in each), *callees(table)]
    reached = reachable(used, links)
    if unused := [name for name in model.stations if name not in reached]:
        raise InputError(
            f"{model.origin}, station {unused[0]}: it is unreachable, since no routes lead to it. "
            "Add a route or an arrival_rate, or remove the station."
        )
