"""Writing the model of some traces as a model file."""

import tomllib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from qcalc.core.figures import counted
from qcalc.core.kinds import Kind
from qcalc.core.units import Units
from qcalc.files.networks.building import build_network
from qcalc.files.networks.model_file import model_of
from qcalc.files.output import write_file
from qcalc.fitting.traces.services import TracedModel, TracedService
from qcalc.fitting.writing import written_rate, written_time
from qcalc.networks.model import Call, Network

_OPENING = """\
# A model from traces, for: qcalc network FILE
#
# Traces do not show how many workers there are. Replace each "infinite" with the real number, and
# add replicas and cores. If the traces were sampled, the real arrival rate is higher.
"""


def _string(text: str) -> str:
    """A TOML string that holds nothing but this text, and nothing that a terminal would act on."""
    plain = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(plain)}"'


def _key(name: str) -> str:
    is_bare = name.isascii() and name.replace("-", "").replace("_", "").isalnum()
    return name if is_bare else _string(name)


def _call(call: Call) -> str:
    figures: dict[str, Fraction] = {"times": call.times, "chance": call.chance}
    written = {key: f"{float(value):.4g}" for key, value in figures.items()}
    keys = "".join(f", {key} = {text}" for key, text in written.items() if text != "1")
    return f"{{ to = {_string(call.to)}{keys} }}" if keys else _string(call.to)


def _calls(stages: Sequence[Sequence[Call]]) -> str:
    items = [
        _call(each[0]) if len(each) == 1 else f"[{', '.join(map(_call, each))}]" for each in stages
    ]
    line = f"calls = [{', '.join(items)}]"
    return (
        line
        if len(line) <= 100
        else "calls = [\n" + "".join(f"    {each},\n" for each in items) + "]"
    )


def _station(name: str, station: TracedService, by_class: bool) -> Iterator[str]:
    yield f"\n[stations.{_key(name)}]   # {counted(station.visits, 'visit')}"
    rates = {"requests": station.requests, "background": station.background}
    given = {key: _string(written_rate(rate, True)) for key, rate in rates.items() if rate}
    if given:
        table = ", ".join(f"{key} = {rate}" for key, rate in given.items())
        yield f"arrival_rate = {f'{{ {table} }}' if by_class else given['requests']}"
    yield f"service = {_string(station.service)}" if station.service else 'service_time = "0s"'
    yield f'servers = "infinite"   # The peak seen was {station.peak:,} at once.'
    if station.propagation:
        time = written_time(station.propagation, True, 3)
        yield f"propagation = {_string(time)}   # The network's part of a call."
    if station.calls:
        yield _calls(station.calls)


def _text(model: TracedModel) -> str:
    """The TOML. Work that no request waits for is a second class."""
    by_class = any(station.background for station in model.stations.values())
    lines = [
        "\n[classes.requests]\n[classes.background]   # Work that no request waits for."
    ] * by_class
    for name, station in model.stations.items():
        lines += _station(name, station, by_class)
    return _OPENING + "\n".join(lines) + "\n"


def write_model(name: str, model: TracedModel, units: Units, distribution: Kind[Any]) -> Network:
    """Write the file, once it is known to open. Returns the network in it."""
    text = _text(model)
    network = build_network(model_of(tomllib.loads(text), name, units, distribution))
    write_file(name, text.encode())
    return network
