"""The routing of one class of a model file: by visit counts, by routes or along paths."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.errors import InputError, quote, suggestion
from qcalc.files.networks.keys import ARRIVAL_KEYS, SERVICE_KEYS, SUM_TOLERANCE
from qcalc.files.networks.model_file import ModelFile, Table
from qcalc.networks.model import ONE, ZERO, Paths, Routes, Source, Visits
from qcalc.networks.routing.graphs import reachable

# Probabilities written as floats can sum to this much under 1 without meaning that jobs leave.
_FLOAT_TOLERANCE = Fraction(1, 10**14)


class ClassView(NamedTuple):
    """A model file as one class sees it: its own keys, and each station's values for it.

    The `called` stations are those that any class calls. A job goes to one by itself only if the
    file says so.
    """

    model: ModelFile
    name: str
    table: Table
    stations: Mapping[str, Table]
    called: Set[str]

    def place(self, station: str | None = None) -> str:
        place = [self.model.origin]
        place += [f"station {station}"] if station else []
        place += [f"class {self.name}"] if self.model.classes else []
        return ", ".join(place)

    def error(self, problem: str, station: str | None = None) -> InputError:
        return InputError(f"{self.place(station)}: {problem}")

    def serves(self, station: str) -> bool:
        table = self.stations.get(station, {})
        return any(key in table for key in SERVICE_KEYS)

    def may_enter(self, station: str) -> bool:
        """Whether jobs go to a station when nothing says that they do."""
        return self.serves(station) and station not in self.called

    def require_served(self, target: str, key: str, station: str | None = None) -> None:
        """Refuse a key that sends the class to a station that cannot serve it."""
        if target not in self.model.stations:
            hint = suggestion(target, self.model.stations)
            raise self.error(f"{key} names an unknown station, {quote(target)}. {hint}", station)
        if not self.serves(target):
            raise self.error(
                f"{key} leads to {target}, which has no service time for this class. Give it a "
                "service time.",
                station,
            )

    def refuse(self, keys: Sequence[str], because: str) -> None:
        """Refuse keys of a station that would be silently ignored."""
        for station, table in self.stations.items():
            for key in keys:
                if key in table:
                    raise self.error(f"{key} cannot be used here: {because}.", station)


def itinerary(view: ClassView, sources: Sequence[Source], closed: bool) -> Visits | Routes | Paths:
    """The class's routing. `sources` are the arrivals that the file gives at stations."""
    keys = [key for key in ("path", "paths") if key in view.table]
    if len(keys) > 1:
        raise view.error("path and paths are both given. Keep one.")
    routed = not keys and (sources or any("routes" in table for table in view.stations.values()))
    if routed:
        return _routes(view, sources, closed)
    if "reference" in view.table:
        raise view.error("reference has a meaning only with routes. Remove it.")
    return _paths(view, keys[0]) if keys else _visits(view)


def _visits(view: ClassView) -> Visits:
    counts = {}
    for name, table in view.stations.items():
        if view.may_enter(name) or (view.serves(name) and "visits" in table):
            counts[name] = Fraction(table.get("visits", table.get("demand") != 0))
    counts = {name: count for name, count in counts.items() if count}
    if not counts:
        raise view.error("no station is visited. Give a station a service_time and visits above 0.")
    return Visits(counts)


def _paths(view: ClassView, key: str) -> Paths:
    paths: Paths = view.table[key]
    for _, path in paths.choices:
        for station in path:
            view.require_served(station, key)
    on_the_way = {name: view.stations[name] for _, path in paths.choices for name in path}
    view._replace(stations=on_the_way).refuse(
        ("visits", "demand", "routes", *ARRIVAL_KEYS), f"the {key} already says where jobs go"
    )
    return paths


def _routes(view: ClassView, sources: Sequence[Source], closed: bool) -> Routes:
    entries = _entries(view, sources)
    written = {name: _possible_routes(view, name) for name in view.stations if view.serves(name)}
    reached = reachable(entries, written)
    used = {name: routes for name, routes in written.items() if name in reached}
    for name, routes in used.items():
        for target in routes:
            view.require_served(target, "routes", name)
    view._replace(stations={name: view.stations[name] for name in reached}).refuse(
        ("visits", "demand"), "the routes decide the visits, so give only the time of one visit"
    )
    onward, exits = {}, []
    for name in used:
        routes = _checked_routes(view, name, used[name], closed)
        onward[name] = {to: p for to, p in routes.items() if not (closed and to in entries)}
        if sum(onward[name].values()) < 1:
            exits.append(name)
    backward: dict[str, list[str]] = {}
    for name, routes in onward.items():
        for target in routes:
            backward.setdefault(target, []).append(name)
    leaving = reachable(exits, backward)
    if trapped := [name for name in onward if name not in leaving]:
        if closed:
            problem = f"routes never lead back to the reference station, {next(iter(entries))}."
            raise view.error(f"{problem} Add a route that does.", trapped[0])
        raise view.error(
            "routes give no way out, so jobs would circle for ever. Let the routes of some "
            "station add up to less than 1, or give a population for a closed network.",
            trapped[0],
        )
    return Routes(entries, onward)


def _entries(view: ClassView, sources: Sequence[Source]) -> dict[str, Fraction]:
    if not sources:
        first = next((name for name in view.stations if view.may_enter(name)), None)
        reference = view.table.get("reference", view.model.top.get("reference", first))
        if reference is None:
            raise view.error("no station has a service time for it. Give a station a service_time.")
        view.require_served(reference, "reference")
        return {reference: ONE}
    if "reference" in view.table:
        raise view.error("reference cannot be used where stations have arrivals. Remove it.")
    total = sum(source.rate for source in sources)
    shares = {
        str(source.station): source.rate / total if total else Fraction(1, len(sources))
        for source in sources
    }
    for name in shares:
        view.require_served(name, "arrival_rate", name)
    return shares


def _possible_routes(view: ClassView, station: str) -> Mapping[str, Fraction]:
    """A station's routing probabilities, without those that are zero."""
    routes: Mapping[str, Fraction] = view.stations[station].get("routes", {})
    for target in routes:
        if target not in view.model.stations:
            view.require_served(target, "routes", station)
    return {target: probability for target, probability in routes.items() if probability}


def _checked_routes(
    view: ClassView, station: str, routes: Mapping[str, Fraction], closed: bool
) -> Mapping[str, Fraction]:
    """A station's routes, checked, and scaled to sum to exactly 1 if within tolerance of it."""
    total = sum(routes.values(), ZERO)
    if total == 1:
        return routes
    if total > 1 + SUM_TOLERANCE:
        raise view.error(
            f"routes add up to {float(total):.10g}. Make them add up to at most 1.", station
        )
    if total >= 1 - (SUM_TOLERANCE if closed else _FLOAT_TOLERANCE):
        return {target: probability / total for target, probability in routes.items()}
    if closed:
        raise view.error(
            f"routes add up to {float(total):.10g}, but no job leaves a closed network. Send the "
            f"other {float(1 - total):.10g} to a station; a cycle ends on return to the reference.",
            station,
        )
    return routes
