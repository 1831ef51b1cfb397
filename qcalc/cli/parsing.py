"""Parsing a command line with Typer.

Typer reads a function's signature, so one is made from the declared options. Everything arrives as
text, since an option's kind reads it with the problem's units.
"""

from collections.abc import Sequence
from inspect import Parameter, Signature
from typing import Any

import typer

from qcalc.cli.guesses import stray_values
from qcalc.core.command import Command
from qcalc.core.errors import InputError
from qcalc.core.kinds import Flag
from qcalc.core.options import Option
from qcalc.options.questions import all_options

_Declared = tuple[object, Any]
"""A parameter's type, and its `typer.Option` or `typer.Argument`."""


def _flag(*flags: str) -> _Declared:
    return bool, typer.Option(False, *flags)


def _declared(option: Option[Any]) -> _Declared:
    if option.positional and option.kind.repeatable:
        return list[str], typer.Argument(None)
    if option.positional:
        return str, typer.Argument(None)
    if isinstance(option.kind, Flag):
        return _flag(*option.flags)
    return list[str], typer.Option(None, *option.flags)


def _parse(program: str, declared: Sequence[_Declared], arguments: Sequence[str]) -> list[Any]:
    """The value of each parameter, in order."""
    names = [f"value_{place}" for place in range(len(declared))]

    def collect(**values: Any) -> list[Any]:
        return [values[name] for name in names]

    collect.__annotations__ = {name: kind for name, (kind, _) in zip(names, declared, strict=True)}
    collect.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            for name, (kind, default) in zip(names, declared, strict=True)
        ]
    )
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(add_help_option=False)(collect)
    try:
        values: list[Any] | int = app(list(arguments), program, standalone_mode=False)
    except typer.TyperException as error:
        raise InputError(f"{error.format_message().rstrip('.')}. See '{program} --help'.") from None
    if isinstance(values, int):  # Typer returns an exit status after Ctrl-C.
        raise KeyboardInterrupt
    return values


def of_command(command: Command, arguments: Sequence[str]) -> tuple[dict[Option[Any], Any], str]:
    """What was typed for each option, and the flag that asks for help, if there is one."""
    options = all_options(command)
    takes_the_rest = any(option.positional and option.kind.repeatable for option in options)
    declared = [*map(_declared, options), _flag("--help"), _flag("-h")]
    declared += [] if takes_the_rest else [(list[str], typer.Argument(None))]
    values = _parse(f"qcalc {command.name}", declared, arguments)
    in_full, in_brief, *stray = values[len(options) :]
    if in_full or in_brief:
        return {}, "--help" if in_full else "-h"
    if any(stray):
        raise stray_values(command, stray[0])
    typed = zip(options, values, strict=False)
    return {option: value for option, value in typed if value not in (None, False, [])}, ""


def of_program(arguments: Sequence[str]) -> tuple[bool, str | None, bool]:
    """The values of --version, --completion and --help."""
    declared = [
        (list[str], typer.Argument(None)),
        _flag("--version", "-V"),
        (str, typer.Option(None, "--completion")),
        _flag("--help"),
        _flag("-h"),
    ]
    _, version, shell, in_full, _ = _parse("qcalc", declared, arguments)
    return version, shell, in_full
