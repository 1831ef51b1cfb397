"""The `calls` of a station in a model file: reading them, and checking them against each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, Self

from qcalc.core import kinds
from qcalc.core.errors import InputError, quote, suggestion
from qcalc.core.kinds import Kind
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure, Value
from qcalc.core.options import Adjustable, Option
from qcalc.core.units import Units
from qcalc.files.networks.values import checked_name, items
from qcalc.networks.model import Call
from qcalc.networks.replica_options import BACKOFF, CANCEL, RETRIES, TIMEOUT
from qcalc.networks.replicas import Client

DEPTH = Limit("stations in one chain of calls", 100)

_TIMES = Option(Measure("times", "Times", "k", Dimension.NUMBER), kinds.NUMBER)
_CHANCE = Option(
    Measure("chance", "Probability of the call", "p", Dimension.FRACTION), kinds.FRACTION
)
_KEYS = {str(key.measure): key for key in (_TIMES, _CHANCE, TIMEOUT, RETRIES, BACKOFF, CANCEL)}
_EXAMPLE = '["auth", ["stock", "price"], { to = "db", times = 3 }]'


def _changed(call: Call, key: str, value: Any) -> Call:
    if key in Client._fields:
        return call._replace(client=call.client._replace(**{key: value}))
    return call._replace(**{key: value})


@dataclass(frozen=True)
class Calls(Adjustable):
    """Stages of calls. A path such as `db.timeout` reaches every call to that station."""

    stages: Sequence[Sequence[Call]]

    def __iter__(self) -> Iterator[Call]:
        return (call for stage in self.stages for call in stage)

    def parameters(self) -> dict[str, Option[Any]]:
        return {f"{call.to}.{key}": option for call in self for key, option in _KEYS.items()}

    def current(self, path: str) -> object:
        to, _, key = path.rpartition(".")
        call = next(call for call in self if call.to == to)
        return getattr(call.client if key in Client._fields else call, key)

    def adjusted(self, path: str, value: object) -> Self:
        to, _, key = path.rpartition(".")
        return type(self)(
            [
                [_changed(call, key, value) if call.to == to else call for call in stage]
                for stage in self.stages
            ]
        )

    def echo(self) -> Value:
        return ", ".join(" + ".join(call.to for call in stage) for stage in self.stages)


def _call(raw: object, units: Units, where: str) -> Call:
    if isinstance(raw, list):
        raise InputError(f"{where}: a list of calls that go at once cannot hold another list.")
    if not isinstance(raw, dict):
        return Call(checked_name(raw, where))
    for key in raw:
        if key != "to" and key not in _KEYS:
            raise InputError(
                f"{where}: unknown key {quote(key)}. {suggestion(key, ['to', *_KEYS])}"
            )
    if "to" not in raw:
        raise InputError(f'{where}: a call does not name its station. Add to = "NAME".')
    call = Call(checked_name(raw["to"], where))
    for key in (key for key in raw if key != "to"):
        call = _changed(
            call, key, _KEYS[key].kind.read(raw[key], units, f"{where}.{call.to}.{key}")
        )
    return call


class CallsKind(Kind[Calls]):
    def read(self, raw: object, units: Units, where: str) -> Calls:
        stages = [] if raw == [] else items(raw, where, _EXAMPLE)
        lists = (
            items(each, where, _EXAMPLE) if isinstance(each, list) else [each] for each in stages
        )
        return Calls([[_call(each, units, where) for each in stage] for stage in lists])


def check_graph(callees: Mapping[str, Sequence[str]], where: str) -> None:
    """Refuse a cycle of calls, or too long a chain."""
    try:
        order = list(TopologicalSorter(callees).static_order())
    except CycleError as error:
        raise InputError(
            f"{where}: the calls form a cycle, {' → '.join(error.args[1][::-1])}. Remove a call, "
            "or give the inner call a station of its own."
        ) from None
    depths: dict[str, int] = {}
    for name in order:
        depths[name] = 1 + max((depths[each] for each in callees.get(name, ())), default=0)
    DEPTH.check(max(depths.values(), default=0), f"Merge some stations in {where}.")
