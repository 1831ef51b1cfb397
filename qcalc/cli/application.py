"""From a command line to what it asks for. A command's module is imported only when it is run."""

from collections.abc import Mapping, Sequence
from typing import Any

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


def _plainly_parsed(command: Command, arguments: Sequence[str]) -> dict[Option[Any], Any] | None:
    """What Typer would give for known flags, each with its value. None for anything else.

    Importing Typer takes longer than the whole of most answers.
    """
    options = all_options(command)
    by_flag = {each: option for option in options if not option.positional for each in option.flags}
    argument = next((option for option in options if option.positional), None)
    typed: dict[Option[Any], Any] = {}
    words = iter(arguments)
    for word in words:
        name, equals, attached = word.partition("=")
        option = by_flag.get(name if name.startswith("--") else word)
        if option and isinstance(option.kind, Flag):
            if equals:
                return None
            typed[option] = True
        elif option and (value := attached if equals else next(words, None)) is not None:
            typed.setdefault(option, []).append(value)
        elif word.startswith("-") or not argument:
            return None
        elif argument.kind.repeatable:
            typed.setdefault(argument, []).append(word)
        elif argument in typed:
            return None
        else:
            typed[argument] = word
    return {option: typed[option] for option in options if option in typed}


def _respelled(command: Command, arguments: Sequence[str]) -> tuple[Sequence[str], dict[str, str]]:
    """The arguments without other spellings, and the word that was typed for each such option."""
    known = {each for option in all_options(command) for each in option.flags}
    flags = {word.partition("=")[0] for word in arguments if word.startswith("-")}
    if flags <= known - {"--solve", "--sweep", "--set"}:
        return arguments, {}
    from qcalc.cli.guesses import respelled

    return respelled(command, arguments)


def _read(command: Command, arguments: Sequence[str]) -> tuple[dict[Option[Any], object], str]:
    """The raw value of each option, and the flag that asks for help, if there is one."""
    if (typed := _plainly_parsed(command, arguments)) is not None:
        return _once_each(typed), ""
    from qcalc.cli import parsing

    typed, help_flag = parsing.of_command(command, arguments)
    return _once_each(typed), help_flag


def _once_each(typed: Mapping[Option[Any], Any]) -> dict[Option[Any], object]:
    written = dict(typed)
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
    from qcalc.cli import parsing

    version, shell, in_full = parsing.of_program(arguments)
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
