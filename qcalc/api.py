"""The Python API. What `qcalc.__all__` lists is public and stays; all else is internal."""

from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import TypeAlias

from qcalc import commands
from qcalc.core.errors import InputError
from qcalc.core.result import Result
from qcalc.options import questions
from qcalc.options.keywords import read_keywords

Amount: TypeAlias = str | float | Fraction | Decimal
"""Text with a unit, such as "30ms", or a bare number."""


def _as_written(value: object) -> object:
    """A Fraction from a program is a bare number like any other, so it is read as text."""
    if isinstance(value, list | tuple):
        return [_as_written(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_written(item) for key, item in value.items()}
    return str(value) if isinstance(value, Fraction) else value


def ask(command: str, /, **options: object) -> Result:
    """Run any command. The keywords are its options in snake case, as in a plan.

    `require`, `solve` and `set` work as on the command line; an option that is None is left out.

    >>> ask("erlang-c", load=10, solve="servers", require="p_wait < 20%").servers
    14
    """
    keys = {name: _as_written(value) for name, value in options.items() if value is not None}
    problem, question, asked = read_keywords(commands.load(command), keys)
    if questions.SWEEP in asked:
        raise InputError("ask() gives one result, so it takes no sweep. Call it in a loop.")
    return question.answer(problem).stop_if_interrupted()


def mm1(
    *, arrival_rate: Amount, service_time: Amount, capacity: int | None = None, **options: object
) -> Result:
    """One exponential server.

    >>> mm1(arrival_rate="100/h", service_time="30s").mean_response
    180.0
    """
    return ask(
        "mm1", arrival_rate=arrival_rate, service_time=service_time, capacity=capacity, **options
    )


def erlang_b(
    *,
    load: Amount | None = None,
    trunks: int | None = None,
    blocking: Amount | None = None,
    **options: object,
) -> Result:
    """Any two of load, trunks and blocking give the third.

    >>> erlang_b(load=12, blocking="1%").trunks
    20
    """
    return ask("erlang-b", load=load, trunks=trunks, blocking=blocking, **options)


def erlang_c(
    *,
    arrival_rate: Amount | None = None,
    service_time: Amount | None = None,
    servers: int | None = None,
    **options: object,
) -> Result:
    """Servers that share one queue; give `servers`, or targets to size them for.

    >>> erlang_c(arrival_rate="200/h", service_time="3min", mean_wait="10s").servers
    14
    """
    return ask(
        "erlang-c", arrival_rate=arrival_rate, service_time=service_time, servers=servers, **options
    )


def network(file: str | PathLike[str], **options: object) -> Result:
    """A network of stations, from a model file."""
    return ask("network", file=file, **options)
