"""Choosing which of a plan's defaults apply to a check."""

from collections.abc import Iterable, Mapping
from typing import Any

from qcalc.core.command import Command
from qcalc.core.options import Option
from qcalc.options import questions
from qcalc.options.borrowed import Borrowed
from qcalc.questions.problem import find_option

# Each set holds alternatives. A check that gives one of them takes no default for the others.
_ALTERNATIVES = (
    {"arrival_rate", "interarrival_time", "arrivals", "load"},
    {"service_time", "service_rate", "service"},
    {"minimize", "maximize"},
)


def option_for(command: Command, key: str) -> Option[Any] | None:
    """The option that a plan's default gives. `file` is any command's file argument."""
    arguments = (option for option in command.options if option.positional and key == "file")
    options = (option for option in command.options if not isinstance(option, Borrowed))
    return find_option((*options, *questions.ASKABLE), key) or next(arguments, None)


def defaults_for(
    command: Command, own: Iterable[str], defaults: Mapping[str, object]
) -> dict[str, object]:
    """The defaults that a command takes, apart from those that a check's `own` keys replace."""
    given = {str(option.measure) for key in own if (option := option_for(command, key))}
    replaced = given.union(*(names for names in _ALTERNATIVES if names & given))
    return {
        key: raw
        for key, raw in defaults.items()
        if (option := option_for(command, key)) and option.measure not in replaced
    }
