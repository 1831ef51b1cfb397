"""The Typer application. A command's module is imported only when that command is run."""

from collections.abc import Mapping
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from qcalc import commands
from qcalc.cli.streams import show
from qcalc.core.command import Command
from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import Flag
from qcalc.core.options import Option
from qcalc.core.version import __version__
from qcalc.options import questions, tables


def all_options(command: Command) -> tuple[Option[Any], ...]:
    """A command's own options, and those that it gets by being a command."""
    asked = (*questions.QUESTIONS, *tables.UNDATED_OPTIONS) if command.is_model else ()
    return tuple(dict.fromkeys([*command.options, *asked, *questions.OUTPUT]))


def _parameter(option: Option[Any]) -> TyperArgument | TyperOption:
    # Everything arrives as text, since the option's kind reads it with the problem's units.
    if option.positional:
        return TyperArgument(param_decls=[str(option.measure)])
    declared = [str(option.measure), *option.flags]
    if isinstance(option.kind, Flag):
        return TyperOption(param_decls=declared, is_flag=True)
    return TyperOption(param_decls=declared, multiple=True)


def _as_written(command: Command, parsed: Mapping[str, Any]) -> dict[Option[Any], object]:
    written: dict[Option[Any], object] = {}
    for option in all_options(command):
        value = parsed.get(option.measure)
        if isinstance(value, tuple) and value and not option.kind.repeatable:
            if len(set(value)) > 1:
                raise InputError(
                    f"{option.flag} is given twice, as {quote(value[0])} and {quote(value[-1])}. "
                    "Give it once, or compare values with --sweep."
                )
            value = value[0]
        if value not in (None, False, ()):
            written[option] = value
    return written


def _help_option(command: Command | None) -> TyperOption:
    def show_help(context: object, parameter: object, wanted: bool) -> None:
        if wanted:
            _show_help(command)
            raise typer.Exit

    return TyperOption(
        param_decls=["--help", "-h"],
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=show_help,
    )


def _show_help(command: Command | None) -> None:
    from qcalc.cli import help_text

    show(help_text.of_command(command) if command else help_text.of_program())


def _typer_command(command: Command) -> TyperCommand:
    def callback(**parsed: Any) -> int:
        from qcalc.cli.answering import respond

        return respond(command, _as_written(command, parsed))

    parameters: list[Any] = [*map(_parameter, all_options(command)), _help_option(command)]
    return TyperCommand(command.name, callback=callback, params=parameters, add_help_option=False)


def written_on(command: Command, arguments: list[str]) -> dict[Option[Any], object]:
    """What a command line gives each option, without running it."""
    return _as_written(
        command, _typer_command(command).make_context(command.name, [*arguments]).params
    )


class _LazyGroup(TyperGroup):
    def get_command(self, ctx: Any, cmd_name: str) -> TyperCommand:
        return _typer_command(commands.load(cmd_name))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args[:1] == ["help"]:
            args = [*args[1:2], "--help"]
        return super().parse_args(ctx, args or ["--help"])


def _show_version(context: object, parameter: object, wanted: bool) -> None:
    if wanted:
        show(f"qcalc {__version__}\n")
        raise typer.Exit


def _show_completion(context: object, parameter: object, shell: str | None) -> None:
    if shell is not None:
        from qcalc.cli import completions

        show(completions.script(shell))
        raise typer.Exit


def application() -> TyperGroup:
    """The whole program, as Typer runs it."""
    eager: dict[str, Any] = {"is_eager": True, "expose_value": False}
    parameters = [
        TyperOption(param_decls=["--version"], is_flag=True, callback=_show_version, **eager),
        TyperOption(param_decls=["--completion"], callback=_show_completion, **eager),
        _help_option(None),
    ]
    return _LazyGroup(name="qcalc", params=parameters, add_help_option=False)
