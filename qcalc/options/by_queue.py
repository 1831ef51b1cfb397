"""Options that may differ by queue or channel, as in `--service-level Chat=80/60`."""

from collections.abc import Mapping
from copy import copy
from typing import Any, cast

from qcalc.core import kinds
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.planning.staffing.forecast import Forecast

Names = tuple[str, ...]
"""The names that a row goes by, such as Sales and Chat."""


class _ByQueue(kinds.Numeric[Any]):
    """A value for all, NAME=VALUE pairs, or both. A single value stays a number, for solves."""

    repeatable = True

    def __init__(self, each: kinds.Numeric[Any], keeps_named: bool) -> None:
        vars(self).update(vars(each))
        self.metavar, self._each = f"[QUEUE=]{each.metavar}", each
        self._keeps_named = keeps_named

    def read(self, raw: object, units: Units, where: str) -> Any:
        if isinstance(raw, dict):
            raw = [f"{name}={value}" for name, value in raw.items()]
        if isinstance(raw, list | tuple) and len(items := [*dict.fromkeys(map(str, raw))]) > 1:
            return self._pairs(",".join(items), units, where)
        return super().read(raw[0] if isinstance(raw, list | tuple) and raw else raw, units, where)

    def parse(self, text: str, units: Units, where: str) -> Any:
        return (self._pairs if "=" in text else self._each.parse)(text, units, where)

    def _pairs(self, text: str, units: Units, where: str) -> kinds.Written[dict[str, Any]]:
        values = {}
        for item in text.split(","):
            name, _, value = (part.strip() for part in item.rpartition("="))
            if name.casefold() in values:
                raise InputError(
                    f"{where} is given twice, in {quote(text)}. Give one value for all queues, or "
                    "name each queue once, as in Chat=VALUE."
                )
            values[name.casefold()] = self._each.parse(value, units, f"{where} {name}".strip())
        return kinds.Written(text, values)

    def varied(self, old: object, new: Any) -> Any:
        """A sweep or a solve changes the value for all, and keeps those of the named queues."""
        if not (self._keeps_named and isinstance(old, kinds.Written)) or isinstance(new, str):
            return new
        named = (item for item in old.split(",") if "=" in item)
        return kinds.Written(",".join([f"{float(new):g}", *named]), {**old.meaning, "": new})


def by_queue(option: Option[Any], help: str = "", keeps_named: bool = True) -> Option[Any]:
    """The same option, with a value for each queue allowed."""
    twin = copy(option)
    twin.kind, twin.help = (
        _ByQueue(cast("kinds.Numeric[Any]", option.kind), keeps_named),
        help or option.help,
    )
    return twin


def usual(given: Given, option: Option[Any]) -> Any:
    """The value for the queues that are not named, or None."""
    value = given.get(option)
    return value.meaning.get("") if isinstance(value, kinds.Written) else value


def named(given: Given, option: Option[Any], forecast: Forecast) -> Mapping[Names, Any]:
    """The values that were given by name, for the rows that go by those names."""
    if not isinstance(written := given.get(option), kinds.Written):
        return {}
    rows = {
        row: [name.casefold() for name in (*row, " / ".join(row))] for row in set(forecast.channels)
    }
    values = {name: value for name, value in written.meaning.items() if name}
    if unknown := sorted(set(values).difference(*rows.values())):
        names = sorted({name for row in rows for name in row})
        hint = suggestion(unknown[0], names) if names else "Name one with `queue_column`."
        raise InputError(f"{option}: there is no channel or queue {quote(unknown[0])}. {hint}")
    found: dict[Names, Any] = {}
    for row, known_as in rows.items():
        own = [values[name] for name in known_as if name in values]
        if len(set(own)) > 1:
            raise InputError(f"{option} gives {quote(' / '.join(row))} two values. Give one.")
        found |= {row: own[0]} if own else {}
    return found
