"""The command line, parsed by Typer. A command's module is imported only when it is run.

Typer reads a function's signature, so one is made from the declared options. Everything arrives as
text, since an option's kind reads it with the problem's units.
"""

from collections.abc import Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any

import typer

from qcalc import commands
from qcalc.cli.streams import show
from qcalc.core.command import Command
from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import Flag
from qcalc.core.options import Option
from qcalc.core.spelling import Spelling, flag
from qcalc.core.version import __version__
from qcalc.options.keywords import aliases_among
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


def _flags_in(arguments: Sequence[str]) -> set[str]:
    return {word.partition("=")[0] for word in arguments if word.startswith("-")}


def _in_use(options: Sequence[Option[Any]], arguments: Sequence[str]) -> list[Option[Any]]:
    """The options to declare to Typer. Each costs start-up time, so only those typed are."""
    typed = _flags_in(arguments) | {word[:2] for word in arguments}
    return [option for option in options if option.positional or typed.intersection(option.flags)]


def _respelled(command: Command, arguments: Sequence[str]) -> tuple[Sequence[str], dict[str, str]]:
    """The arguments without other spellings, and the word that was typed for each such option."""
    known = {each for option in all_options(command) for each in option.flags}
    if _flags_in(arguments) <= known - {"--solve", "--sweep", "--set"}:
        return arguments, {}
    from qcalc.cli.guesses import respelled

    return respelled(command, arguments)


def _read(command: Command, arguments: Sequence[str]) -> tuple[dict[Option[Any], object], str]:
    """The raw value of each option, and the flag that asks for help, if there is one."""
    options = _in_use(all_options(command), arguments)
    takes_the_rest = any(option.positional and option.kind.repeatable for option in options)
    declared = [*map(_declared, options), _flag("--help"), _flag("-h")]
    declared += [] if takes_the_rest else [(list[str], typer.Argument(None))]
    values = _parse(f"qcalc {command.name}", declared, arguments)
    in_full, in_brief, *stray = values[len(options) :]
    if in_full or in_brief:
        return {}, "--help" if in_full else "-h"
    if any(stray):
        from qcalc.cli.guesses import stray_values

        raise stray_values(command, stray[0])
    return _once_each(dict(zip(options, values, strict=False))), ""


def _once_each(parsed: Mapping[Option[Any], Any]) -> dict[Option[Any], object]:
    written = {option: value for option, value in parsed.items() if value not in (None, False, [])}
    for option, value in written.items():
        if isinstance(value, list) and not option.kind.repeatable:
            if len(set(value)) > 1:
                raise InputError(
                    f"{option.flag} is given twice, as {quote(value[0])} and {quote(value[-1])}. "
                    "Give it once, or compare values with --sweep."
                )
            written[option] = value[0]
    return written


def _spelling(command: Command, arguments: Sequence[str], others: Mapping[str, str]) -> Spelling:
    """A spelling that names each option by the alias that was typed."""
    words = [word.partition("=")[0] for word in arguments if word.startswith("-")]
    typed = {each.measure: each.flag for each in command.options if each.positional}
    typed |= {
        option.measure: others[each].lstrip("-")
        for option in command.options
        for each in others.keys() & option.flags
    }
    return Spelling(flag, aliases_among(command.options, words) | typed)


def written_on(command: Command, arguments: Sequence[str]) -> dict[Option[Any], object]:
    """The raw value of each option on a command line, without running the command."""
    return _read(command, _respelled(command, arguments)[0])[0]


def _program_output(arguments: Sequence[str]) -> str:
    declared = [
        (list[str], typer.Argument(None)),
        _flag("--version", "-V"),
        (str, typer.Option(None, "--completion")),
        _flag("--help"),
        _flag("-h"),
    ]
    _, version, shell, in_full, _ = _parse("qcalc", declared, arguments)
    if version:
        return f"qcalc {__version__}\n"
    from qcalc.cli import completions, help_text

    if shell is not None:
        return completions.script(shell)
    return help_text.of_program() if in_full else help_text.of_program_in_brief()


def dispatch(arguments: Sequence[str]) -> int:
    """Do what a command line asks, and return the exit status."""
    name, *rest = arguments or ["-h"]
    if name == "help":
        return dispatch([*rest[:1], "--help"])
    if name == "--" and rest:
        return dispatch(rest)
    if name.startswith("-"):
        show(_program_output([name, *rest]))
        return 0
    if name.count("/") > 1 and name[0].isalpha():  # Kendall's notation.
        name, rest = "queue", [name, *rest]
    command = commands.load(name)
    words, others = _respelled(command, rest)
    written, help_flag = _read(command, words)
    if help_flag:
        from qcalc.cli import help_text

        in_full = help_flag == "--help"
        show(help_text.of_command(command) if in_full else help_text.of_command_in_brief(command))
        return 0
    from qcalc.cli.answering import respond

    spelling = _spelling(command, words, others)
    with spelling:
        return respond(command, written, spelling)
