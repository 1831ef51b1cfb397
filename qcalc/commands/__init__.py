"""One module for each command, defining COMMAND. Commands are found by listing this folder."""

import re
from importlib import import_module

from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, quote, suggestion

_BY_MEANING = {
    "agents call-center call-centre": "Use erlang-c for one interval, or staff for a day.",
    "workers servers threads pool": "Use erlang-c for one shared queue, or fleet for replicas.",
    "replicas pods service latency": "Use fleet, or autoscale if their number changes.",
    "bottleneck": "Use bounds to find the bottleneck, or network for the response times.",
    "hpa k8s kubernetes keda": "Use autoscale.",
    "kafka backlog lag sqs outage": "Use drain.",
    "trunks lines channels blocking": "Use size-trunks, or erlang-b.",
    "erlang": "Use erlang-b if blocked calls are lost, or erlang-c if they wait.",
    "forecast roster shifts schedule": "Use staff.",
    "log logs": "Use fit.",
    "usl": "Use scalability.",
    "mva jackson": "Use network.",
    "version": "Use --version.",
}


def names() -> list[str]:
    """The name of every command, found without importing any."""
    from pkgutil import iter_modules

    return sorted(module.name.replace("_", "-") for module in iter_modules(__path__))


def load(name: str) -> Command:
    """One command. Only its own module is imported."""
    module = f"{__name__}.{name.replace('-', '_')}"
    try:
        if name.replace("-", "").replace("_", "").isalnum() and name.isascii() and name[0] != "_":
            command: Command = import_module(module).COMMAND
            return command
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
    raise InputError(f"There is no command {quote(name)}. {_hint(name)}")


def _hint(name: str) -> str:
    """A hint for an unknown command. A name such as `mmc` or `md1` is Kendall's notation."""
    family = r"(gi|[mdgu]|[eh][k\d]?)"
    if match := re.fullmatch(rf"{family}{family}(\d+|[cms]|inf)([kcn]?)", name.lower()):
        arrivals, service, servers, size = match.groups()
        servers = "c" if servers in ("m", "s") else servers
        parts = [arrivals.replace("gi", "g").capitalize(), service.capitalize(), servers]
        notation = "/".join(filter(None, [*parts, size if size == "c" else size and "K"]))
        return f"Write it in Kendall's notation, as: qcalc queue {notation}"
    for words, advice in _BY_MEANING.items():
        if name.lower() in words.split():
            return advice
    near = suggestion(name, names())
    return near if near.endswith("?") else "Run qcalc with no arguments to list the commands."


def load_all() -> list[Command]:
    """Every command, by purpose and then by name."""
    order = list(Purpose)
    return sorted(map(load, names()), key=lambda command: order.index(command.purpose))
