"""One module a command, each with a COMMAND. A new file here is a new command."""

from importlib import import_module

from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError, quote, suggestion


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
    raise InputError(f"There is no command {quote(name)}. {suggestion(name, names())}")


def load_all() -> list[Command]:
    """Every command, by purpose and then by name."""
    order = list(Purpose)
    return sorted(map(load, names()), key=lambda command: order.index(command.purpose))
