"""Values made of several inputs: `--demand cpu=1s`, `--class voice=0.3@2ms`, `mean=1,cv=2`."""

from collections.abc import Iterable, Mapping
from copy import copy
from fractions import Fraction
from typing import Any, Self

from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import Kind
from qcalc.core.limits import Limit
from qcalc.core.measures import Value
from qcalc.core.options import Adjustable, Given, Option
from qcalc.core.units import Units

NAMED_ROWS = Limit("named classes or devices on a command line", 10_000)


def echo(value: Any) -> Value:
    """An option's value as a result holds it."""
    if type(value) is Fraction:  # The usual case. float() takes several times as long.
        return value.numerator / value.denominator
    if isinstance(value, Adjustable):
        return value.echo()
    if isinstance(value, tuple | list):
        return [echo(item) for item in value]
    if isinstance(value, Mapping):
        return {name: echo(item) for name, item in value.items()}
    return value if isinstance(value, str | int | None) else float(value)


def notes_of(values: Iterable[object]) -> list[str]:
    """What there is to say of how some options' values were read."""
    return [note for value in values if isinstance(value, Adjustable) for note in value.notes()]


class Record(Adjustable):
    """A fixed set of fields, each declared as an option; read them through `given`."""

    def __init__(self, fields: tuple[Option[Any], ...], given: Given) -> None:
        self.fields = fields
        self.given = given

    def parameters(self) -> dict[str, Option[Any]]:
        found: dict[str, Option[Any]] = {}
        for field in self.fields:
            value = self.given.get(field)
            for name in field.names:
                found[name] = field
                if isinstance(value, Adjustable):
                    found |= {f"{name}.{path}": inner for path, inner in value.parameters().items()}
        return found

    def _locate(self, path: str) -> tuple[Option[Any], str]:
        name, _, rest = path.partition(".")
        return next(field for field in self.fields if name in field.names), rest

    def current(self, path: str) -> object:
        field, rest = self._locate(path)
        return self.given[field].current(rest) if rest else self.given.get(field)

    def adjusted(self, path: str, value: object) -> Self:
        field, rest = self._locate(path)
        changed = self.given[field].adjusted(rest, value) if rest else value
        twin = copy(self)
        twin.given = self.given.changed({field: changed})
        return twin

    def echo(self) -> dict[str, Value]:
        return {field.measure: echo(value) for field, value in self.given.values.items()}

    def notes(self) -> list[str]:
        return notes_of(self.given.values.values())

    def parts(self) -> Iterable[tuple[str, Option[Any], object]]:
        return ((field.measure, field, value) for field, value in self.given.values.items())


class Rows(Adjustable):
    """Records by name, in the order given. A name alone is a path to its first field."""

    def __init__(self, records: Mapping[str, Record]) -> None:
        self.records = records

    def items(self) -> list[tuple[str, Given]]:
        """Each name with the values of its fields."""
        return [(name, record.given) for name, record in self.records.items()]

    def parameters(self) -> dict[str, Option[Any]]:
        found: dict[str, Option[Any]] = {}
        for name, record in self.records.items():
            found[name] = record.fields[0]
            found |= {f"{name}.{path}": field for path, field in record.parameters().items()}
        return found

    def _locate(self, path: str) -> tuple[str, str]:
        if path in self.records:
            return path, self.records[path].fields[0].measure
        name = max((name for name in self.records if path.startswith(f"{name}.")), key=len)
        return name, path[len(name) + 1 :]

    def place(self, path: str) -> object:
        return self._locate(path)

    def current(self, path: str) -> object:
        name, rest = self._locate(path)
        return self.records[name].current(rest)

    def adjusted(self, path: str, value: object) -> Self:
        name, rest = self._locate(path)
        return type(self)({**self.records, name: self.records[name].adjusted(rest, value)})

    def echo(self) -> Value:
        return {name: record.echo() for name, record in self.records.items()}

    def notes(self) -> list[str]:
        return notes_of(self.records.values())

    def parts(self) -> Iterable[tuple[str, Option[Any], object]]:
        for name, record in self.records.items():
            yield from ((f"{name}.{path}", field, value) for path, field, value in record.parts())


class NamedRows(Kind[Rows]):
    """A repeatable option written NAME=FIELD or NAME=FIELD@FIELD; in a plan, also a table."""

    repeatable = True

    def __init__(self, metavar: str, *fields: Option[Any]) -> None:
        self.metavar = metavar
        self.fields = fields

    def read(self, raw: object, units: Units, where: str) -> Rows:
        if isinstance(raw, dict):
            raw = [f"{name}={value}" for name, value in raw.items()]
        items = raw if isinstance(raw, list | tuple) else [raw]
        NAMED_ROWS.check(len(items))
        if not items:
            raise InputError(f"{where} is empty. Give at least one {self.metavar}.")
        records: dict[str, Record] = {}
        for item in items:
            name, equals, rest = (part.strip() for part in str(item).partition("="))
            parts = rest.split("@", len(self.fields) - 1)
            parts += [field.default for field in self.fields[len(parts) :] if field.default]
            if not (name and equals) or len(parts) < len(self.fields):
                raise InputError(f"{where} takes {self.metavar}, not {quote(item)}.")
            if name in records:
                raise InputError(f"{where} names {quote(name)} twice. Give each its own name.")
            values = {
                field: field.kind.read(part, units, f"{where} {name}")
                for field, part in zip(self.fields, parts, strict=True)
            }
            records[name] = Record(self.fields, Given(values, units))
        return Rows(records)
