"""What a command declares. Its help, man page, completions and questions all follow from this."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from qcalc.core.measures import Values
from qcalc.core.options import Given, Option
from qcalc.core.result import Result

PRECISION_OF_ESTIMATES = 1e-3
"""How closely a solve pins down an input of a simulated model; any finer is lost in the noise."""


class Purpose(Enum):
    """The headings that commands are listed under."""

    QUEUES = "Queues"
    TRUNKS_AND_AGENTS = "Trunks and agents"
    NETWORKS = "Networks and channels"
    FOUNDATIONS = "Foundations"
    EVIDENCE = "Evidence"


class Shortcut(NamedTuple):
    """A quick way to the `values` of a command's result, for long tables.

    It is used if the options given are all that it `needs`, and at most those that it `allows`.
    """

    values: Callable[[Given], Values]
    needs: set[Option[Any]]
    allows: set[Option[Any]]


class Command(NamedTuple):
    """A command's declaration.

    `summary` is one line of at most 60 characters and `description` a few paragraphs. Each of the
    `examples` is the arguments after the command's name; they run as tests from the project's root.
    `precision` is the relative tolerance of a solve for a real input. With `is_multimodal`,
    measures have many local peaks along an input, so a solve searches further. Only a command that
    `is_model` takes requirements, solves and sweeps.
    """

    name: str
    purpose: Purpose
    summary: str
    description: str
    examples: tuple[str, ...]
    options: tuple[Option[Any], ...]
    run: Callable[[Given], Result]
    precision: float = 1e-15
    is_multimodal: bool = False
    is_model: bool = True
    shortcut: Shortcut | None = None
