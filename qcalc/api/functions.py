"""One function for each command, made from its declaration when it is first asked for.

Editors read `qcalc/__init__.pyi`, which `python -m tools.generate` writes from these functions.
"""

import textwrap
from collections.abc import Callable
from functools import cache
from inspect import Parameter, Signature
from keyword import iskeyword
from typing import Any

from qcalc import commands
from qcalc.api.asking import answer, options_of, takes_a_distribution, takes_a_file
from qcalc.api.results import Result, Results
from qcalc.core import kinds
from qcalc.core.command import Command
from qcalc.core.options import Option
from qcalc.core.spelling import KEYWORDS, python_name
from qcalc.options import questions

_WIDTH = 92


def _keyword(option: Option[Any]) -> str:
    return next(
        (name for name in option.names if not iskeyword(name)), python_name(option.names[0])
    )


def _annotation(option: Option[Any]) -> str:
    kind = option.kind
    if option is questions.SWEEP:
        return "Sweep"
    if takes_a_file(option):
        return "File"
    if takes_a_distribution(option):
        return "Times"
    if isinstance(kind, kinds.Flag):
        return "bool"
    if isinstance(kind, kinds.Choice):
        return "str"
    if isinstance(kind, kinds.Numeric):
        return "Amount"
    return "File" if kind.is_file else "Several"


def _parameter(option: Option[Any]) -> Parameter:
    place = Parameter.POSITIONAL_OR_KEYWORD if option.positional else Parameter.KEYWORD_ONLY
    return Parameter(
        _keyword(option), place, default=None, annotation=f"{_annotation(option)} | None"
    )


def _docstring(command: Command) -> str:
    def wrapped(text: str, first: str = "", later: str = "") -> str:
        words = KEYWORDS.of(text)
        return textwrap.fill(words, _WIDTH, initial_indent=first, subsequent_indent=later)

    def described(option: Option[Any]) -> str:
        default = f" Default: {option.default}." if option.default else ""
        return wrapped(f"{_keyword(option)}: {option.help}{default}", " " * 4, " " * 8)

    paragraphs = [f"{command.summary}.", *command.description.split("\n\n")]
    arguments = "\n".join(["Args:", *map(described, options_of(command))])
    return "\n\n".join([*map(wrapped, paragraphs), arguments])


@cache
def function_for(name: str) -> Callable[..., Result | Results]:
    """The function of a command. Its aliases, such as `mu`, go through `**options`."""
    command = commands.load(name)
    parameters = sorted(map(_parameter, options_of(command)), key=lambda each: each.kind)
    signature = Signature(
        [*parameters, Parameter("options", Parameter.VAR_KEYWORD, annotation="object")],
        return_annotation="Result | Results" if command.is_model else "Result",
    )

    def function(*arguments: object, **keywords: object) -> Result | Results:
        if arguments:
            named = signature.bind(*arguments, **keywords).arguments
            keywords = named.pop("options", {}) | named
        return answer(command, keywords)

    # Pickle finds a function by these names, as multiprocessing needs.
    function.__module__, function.__name__, function.__qualname__ = "qcalc", name, name
    function.__doc__ = _docstring(command)
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function
