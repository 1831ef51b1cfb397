"""A model file as it was written, with every input in it reachable by a path."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.kinds import Kind
from qcalc.core.limits import Limit
from qcalc.core.measures import Value
from qcalc.core.options import Adjustable, Option
from qcalc.core.units import Units
from qcalc.files import documents
from qcalc.files.networks import keys as model_keys
from qcalc.files.networks.keys import ARRIVAL_KEYS, BY_CLASS, SERVICE_KEYS, ByClass, Vocabulary
from qcalc.files.networks.values import checked_name
from qcalc.files.text import display_name, read_text

STATIONS = Limit("stations in a network", 100_000)
CLASSES = Limit("classes in a network", 10_000)

Table = Mapping[str, Any]
_SECTIONS = ("stations", "classes")
_DEFAULTS = {"servers": 1, "visits": 1, "replicas": 1}
_PLAIN_TIMES = ("service_time", "service_rate", "demand", "link_rate")


class _KeyLocation(NamedTuple):
    """Where a path leads: a key of a table, the class it is for, and a path inside its value."""

    section: str
    name: str
    key: str
    class_name: str | None
    inner: str
    option: Option[Any]


@dataclass(frozen=True)
class ModelFile(Adjustable):
    """The values of a model file, each read but not yet checked against the others.

    `changed` maps each key that `adjusted` has changed to the path that changed it.
    """

    origin: str
    keys: Vocabulary
    top: Table
    classes: Mapping[str, Table]
    stations: Mapping[str, Table]
    warnings: tuple[str, ...] = ()
    changed: Mapping[str, str] = field(default_factory=dict)

    def parameters(self) -> dict[str, Option[Any]]:
        paths = list(self.keys.top)
        for section in _SECTIONS:
            for name, table in getattr(self, section).items():
                usual = _DEFAULTS if section == "stations" else {}
                paths += [f"{name}.{path}" for path in _paths_in({**usual, **table})]
        return {path: places[0].option for path in paths if (places := list(self._locations(path)))}

    def parameter(self, path: str) -> Option[Any] | None:
        place = self._locate(path)
        return place.option if place else None

    def place(self, path: str) -> object:
        return self._locate(path)

    def current(self, path: str) -> object:
        place = self._locate(path)
        assert place is not None
        value = self._table(place).get(place.key, _DEFAULTS.get(place.key))
        if isinstance(value, ByClass):
            value = value.get(place.class_name or "")
        if not place.inner or value is None:
            return value
        return value.get(place.inner) if place.key == "routes" else value.current(place.inner)

    def adjusted(self, path: str, value: object) -> Self:
        place = self._locate(path)
        assert place is not None
        table = self._without_alternatives(place, path)
        old = table.get(place.key, _DEFAULTS.get(place.key))
        if place.class_name is not None and not isinstance(old, ByClass):
            old = ByClass() if old is None else ByClass.fromkeys(self.classes, old)
        if isinstance(old, ByClass):
            names = list(old) if place.class_name is None else [place.class_name]
            changed = {name: _changed(old.get(name), place, value) for name in names}
            table[place.key] = ByClass(old | changed)
        else:
            table[place.key] = _changed(old, place, value)
        model = replace(self, changed={**self.changed, place.key: path})
        if place.section == "top":
            return replace(model, top=table)
        tables: Any = {**getattr(self, place.section), place.name: table}
        return replace(model, **{place.section: tables})

    def echo(self) -> Value:
        return self.origin

    def parts(self) -> Iterator[tuple[str, Option[Any], object]]:
        tables = [("", "top", self.top)]
        for section in _SECTIONS:
            named = getattr(self, section).items()
            tables += [(f"{section}.{name}.", section, table) for name, table in named]
        for prefix, section, table in tables:
            for key, value in table.items():
                option = getattr(self.keys, section)[key]
                if isinstance(value, ByClass):
                    yield from ((f"{prefix}{key}.{name}", option, value[name]) for name in value)
                elif isinstance(value, Adjustable):
                    yield prefix + key, option, value

    def _table(self, place: _KeyLocation) -> Table:
        table: Table = (
            self.top if place.section == "top" else getattr(self, place.section)[place.name]
        )
        return table

    def _without_alternatives(self, place: _KeyLocation, path: str) -> dict[str, Any]:
        """A copy of the table without the other keys that give the same service or arrivals."""
        table = dict(self._table(place))
        ways = next((keys for keys in (SERVICE_KEYS, ARRIVAL_KEYS) if place.key in keys), ())
        for other in [key for key in ways if key != place.key and key in table]:
            plain = other in (*_PLAIN_TIMES, "arrival_rate") and place.class_name is None
            if not plain or isinstance(table[other], ByClass):
                raise InputError(
                    f"{quote(path)} cannot be changed: {self.origin} gives {other} there, which is "
                    f"more detailed. Change {other}, or a value inside it."
                )
            del table[other]
            if other == "link_rate":
                table.pop("packet_size", None)
        return table

    def _locate(self, path: str) -> _KeyLocation | None:
        places = list(self._locations(path))
        if len(places) > 1:
            places = [place for place in places if place.key in self._table(place)] or places
        if len(places) > 1:
            raise InputError(f"{quote(path)} is ambiguous. Start it with stations. or classes.")
        return places[0] if places else None

    def _locations(self, path: str) -> Iterator[_KeyLocation]:
        """Each location that a path could mean. Names may hold dots, so every split is tried."""
        yield from self._inside("top", "", self.top, path)
        for section in _SECTIONS:
            for rest in dict.fromkeys([path, path.removeprefix(f"{section}.")]):
                for name, tail in _dot_splits(rest):
                    if name in getattr(self, section):
                        yield from self._inside(section, name, getattr(self, section)[name], tail)

    def _inside(self, section: str, name: str, table: Table, path: str) -> Iterator[_KeyLocation]:
        key, _, rest = path.partition(".")
        option = getattr(self.keys, section).get(key)
        if option is None:
            return
        readings: list[tuple[str | None, str]] = [(None, rest)]
        if section == "stations" and key in BY_CLASS:
            readings += [cut for cut in [(rest, ""), *_dot_splits(rest)] if cut[0] in self.classes]
        for class_name, inner in readings:
            value = table.get(key)
            if isinstance(value, ByClass):
                value = value.get(class_name or "")
            found = None if inner else option
            if key == "routes":
                found = model_keys.CHANCE if inner in self.stations else None
            elif inner and isinstance(value, Adjustable):
                found = value.parameter(inner)
            if found:
                yield _KeyLocation(section, name, key, class_name, inner, found)
                return


def _dot_splits(path: str) -> list[tuple[str, str]]:
    return [(path[: dot.start()], path[dot.end() :]) for dot in re.finditer(r"\.", path)]


def _paths_in(table: Table) -> Iterator[str]:
    for key, value in table.items():
        yield key
        if isinstance(value, Adjustable):
            yield from (f"{key}.{path}" for path in value.parameters())
        elif isinstance(value, dict):
            yield from (f"{key}.{path}" for path in _paths_in(value))


def _changed(old: Any, place: _KeyLocation, value: object) -> object:
    if not place.inner:
        return value
    if place.key == "routes":
        return {**(old or {}), place.inner: value}
    return old.adjusted(place.inner, value)


def read_model(name: str, units: Units, distribution: Kind[Any]) -> ModelFile:
    """Read a TOML, JSON or JMVA file. Any file names in it are relative to its folder."""
    text = read_text(name, documents.SIZE)
    origin = display_name(name)
    if text.lstrip().startswith("<"):
        from qcalc.files.networks.jmva import read_jmva

        document, warnings = read_jmva(text.lstrip(), origin)
    else:
        sections = {"stations": STATIONS, "classes": CLASSES}
        document, warnings = documents.parse_document(text, name, sections), ()
    folder, units.folder = units.folder, units.folder if name == "-" else Path(name).parent
    try:
        return replace(model_of(document, origin, units, distribution), warnings=warnings)
    finally:
        units.folder = folder


def model_of(document: Table, origin: str, units: Units, distribution: Kind[Any]) -> ModelFile:
    keys = model_keys.vocabulary(distribution)
    classes = _named_tables(document, "classes", CLASSES, origin)

    def read(table: Table, section: str, where: str) -> Table:
        values = {}
        for key, raw in table.items():
            option = getattr(keys, section).get(key)
            if option is None:
                raise keys.unknown(key, section, where)
            if section == "stations" and _is_by_class(key, raw):
                values[key] = _by_class(raw, option.kind, classes, units, f"{where}: {key}")
            else:
                values[key] = option.kind.read(raw, units, f"{where}: {key}")
        return values

    top = read({key: raw for key, raw in document.items() if key not in _SECTIONS}, "top", origin)
    stations = _named_tables(document, "stations", STATIONS, origin)
    if not stations:
        raise InputError(f"{origin} has no stations. Add one, under a line like [stations.cpu].")
    return ModelFile(
        origin,
        keys,
        top,
        {name: read(classes[name], "classes", f"{origin}, class {name}") for name in classes},
        {name: read(stations[name], "stations", f"{origin}, station {name}") for name in stations},
    )


def _named_tables(document: Table, section: str, limit: Limit, origin: str) -> Mapping[str, Table]:
    tables = document.get(section, {})
    if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
        raise InputError(
            f"{origin}: {section} must hold one table for each name, as under [{section}.NAME]."
        )
    limit.check(len(tables), f"Merge or remove some of them in {origin}.")
    for name in tables:
        checked_name(name, f"{origin}, {section}")
    return tables


def _is_by_class(key: str, raw: object) -> bool:
    if key not in BY_CLASS or not isinstance(raw, dict):
        return False
    return key != "routes" or any(isinstance(each, dict) for each in raw.values())


def _by_class(raw: Table, kind: Kind[Any], classes: Table, units: Units, where: str) -> ByClass:
    if not raw:
        raise InputError(f"{where} is an empty table. Give a value, or one for each class.")
    for name in raw:
        if name not in classes:
            hint = suggestion(name, classes) if classes else "Declare it under [classes.NAME]."
            raise InputError(f"{where}: there is no class {quote(name)}. {hint}")
    return ByClass({name: kind.read(each, units, f"{where}.{name}") for name, each in raw.items()})
