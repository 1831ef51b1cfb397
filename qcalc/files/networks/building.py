"""Building a network from a model file, with its values checked against each other."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from qcalc.core.caveats import rewritten
from qcalc.core.disciplines import Discipline
from qcalc.core.errors import InputError, listing
from qcalc.core.limits import Limit
from qcalc.distributions.base import Distribution
from qcalc.files.networks.keys import ARRIVAL_KEYS, INFINITE, SERVICE_KEYS, SUM_TOLERANCE, ByClass
from qcalc.files.networks.model_file import ModelFile, Table
from qcalc.files.networks.routing import ClassView, itinerary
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
    Station,
    Visits,
)
from qcalc.networks.routing.graphs import reachable

PAIRS = Limit("pairs of a class and a station that it may visit", 200_000)

_SHARED_BY_CLASSES = ("packet_size", "reference")
_NEEDS_A_QUEUE = ("capacity", "patience", "vacation", "service_times")


def build_network(model: ModelFile, opened: bool = False) -> Network:
    """The network. A class with neither arrivals nor a population has no sources.

    `opened` says that such a class is about to be given arrivals, so its routes need an exit.
    """
    for key in model.top:
        if model.classes and key not in _SHARED_BY_CLASSES:
            raise InputError(f"{model.origin}: with classes, {key} belongs in each class.")
    stations = {name: _station(model, name) for name in model.stations}
    classes = {view.name: _job_class(view, opened) for view in _views(model)}
    _refuse_unused(model, classes)
    notes = tuple(dict.fromkeys(_distribution_notes(classes)))
    return Network(stations, classes, model.origin, notes, model.warnings)


def _distribution_notes(classes: dict[str, JobClass]) -> Iterator[str]:
    for jobs in classes.values():
        drawn = [(name, service.distribution) for name, service in jobs.services.items()]
        drawn += [("Arrivals", source.distribution) for source in jobs.sources]
        for name, distribution in drawn:
            for note in distribution.notes if distribution else ():
                yield rewritten(note, f"{name}: {note}")


def _station(model: ModelFile, name: str) -> Station:
    table, where = model.stations[name], f"{model.origin}, station {name}"
    ways = [key for key in SERVICE_KEYS if key in table]
    if not ways:
        raise InputError(
            f"{where}: the service time is missing. Give {listing(SERVICE_KEYS, 'or')}."
        )
    if "packet_size" in table and "link_rate" not in table:
        raise InputError(f"{where}: packet_size goes with link_rate, which is missing.")
    servers = table.get("servers", 1)
    if "service_times" in table and servers != 1:
        raise InputError(
            f"{where}: service_times already says how the whole station speeds up. Remove servers."
        )
    schedule = servers if isinstance(servers, Schedule) else None
    if schedule:
        servers = max(count for _, count in schedule.steps)
    if servers == INFINITE:
        if key := next((key for key in _NEEDS_A_QUEUE if key in table), None):
            raise InputError(f"{where}: {key} cannot be used at a pure delay. Remove one of them.")
    elif table.get("capacity", servers) < servers:
        raise InputError(f"{where}: capacity counts those in service, so make it at least servers.")
    return Station(
        None if servers == INFINITE else servers,
        table.get("discipline", Discipline.FIFO),
        table.get("link_rate"),
        table.get("propagation", ZERO),
        _ends(table, name, where),
        table.get("capacity"),
        _built(table["vacation"], f"{where}: vacation") if "vacation" in table else None,
        schedule,
        _usual_time(table, model.top.get("packet_size")),
    )


def _usual_time(table: Table, packet_size: Fraction | None) -> Fraction | None:
    plain = {key: value for key, value in table.items() if isinstance(value, Fraction)}
    size = plain.get("packet_size", packet_size)
    if size and "link_rate" in plain:
        return size / plain["link_rate"]
    return 1 / plain["service_rate"] if "service_rate" in plain else plain.get("service_time")


def _ends(table: Table, name: str, where: str) -> tuple[str, str] | None:
    if ("from" in table) != ("to" in table):
        raise InputError(f"{where}: from and to go together. Give both.")
    if "from" in table:
        return table["from"], table["to"]
    start, _, end = name.partition("-")
    return (start, end) if start and end and "-" not in end else None


def _built(written: Any, where: str) -> Distribution:
    try:
        distribution: Distribution = written.build()
    except InputError as error:
        raise type(error)(f"{where}: {error}", error.figures) from None
    return distribution


def _views(model: ModelFile) -> Iterator[ClassView]:
    if not model.classes:
        yield ClassView(model, ONLY_CLASS, model.top, model.stations)
    within_reach = {
        name: _on_paths(table) or model.stations for name, table in model.classes.items()
    }
    pairs = sum(map(len, within_reach.values()))
    PAIRS.check(pairs, f"Merge classes in {model.origin}, or give each a path.")
    for name, table in model.classes.items():
        known = (station for station in within_reach[name] if station in model.stations)
        stations = {station: _for_class(model.stations[station], name) for station in known}
        yield ClassView(model, name, table, stations)


def _on_paths(table: Table) -> list[str]:
    listed = [table[key] for key in ("path", "paths") if key in table]
    return [stop for paths in listed for _, path in paths.choices for stop in path]


def _for_class(table: Table, name: str) -> Table:
    visits = table.get("visits")
    if isinstance(visits, ByClass) and name not in visits:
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
        gaps = _built(table["arrivals"], str(view.error("arrivals", station)))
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
    routing = itinerary(view, at_stations, closed)
    return JobClass(
        {name: _service(view, name) for name in _visited_stations(routing)},
        routing,
        sources,
        table.get("population"),
        table.get("think_time", ZERO),
        table.get("priority"),
    )


def _has_exit(view: ClassView) -> bool:
    routes = [table.get("routes", {}) for name, table in view.stations.items() if view.serves(name)]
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
        distribution = _built(value, str(view.error("service", station)))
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
    if "patience" not in table:
        return service
    patience = _built(table["patience"], str(view.error("patience", station)))
    return service._replace(patience=patience)


def _refuse_unused(model: ModelFile, classes: dict[str, JobClass]) -> None:
    """Refuse inputs that have no effect. A spare link or a route of probability 0 is allowed."""
    routings = [each.itinerary for each in classes.values()]
    routed = any(isinstance(routing, Routes) for routing in routings)
    if "reference" in model.top and not routed:
        raise InputError(f"{model.origin}: reference has a meaning only with routes. Remove it.")
    sized = any("packet_size" in table for table in (model.top, *model.classes.values()))
    if sized and not any("link_rate" in table for table in model.stations.values()):
        raise InputError(f"{model.origin}: packet_size goes with a station's link_rate. Add one.")
    used = {station for each in classes.values() for station in each.services}
    if not routed or len(used) == len(model.stations):
        return
    links = {}
    for name, table in model.stations.items():
        routes = table.get("routes", {})
        tables = routes.values() if isinstance(routes, ByClass) else [routes]
        links[name] = [target for each in tables for target in each]
    reached = reachable(used, links)
    if unused := [name for name in model.stations if name not in reached]:
        raise InputError(
            f"{model.origin}, station {unused[0]}: it is unreachable, since no routes lead to it. "
            "Add a route or an arrival_rate, or remove the station."
        )
