"""--help, and the descriptions that the man pages share with it."""

import shlex
import sys
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from qcalc import commands
from qcalc.core.command import Command
from qcalc.core.kinds import Flag
from qcalc.core.options import Option
from qcalc.core.spelling import FLAGS
from qcalc.options import questions, tables
from qcalc.report.formats import terminal
from qcalc.report.screen import Screen
from qcalc.report.text import brief
from qcalc.report.text.blocks import Paragraph, Section

SUMMARY = "A queueing calculator and capacity planner"
DESCRIPTION = (
    "Every model can be gated (--require), run backwards (--solve), tabulated (--sweep, --batch), "
    "drawn (--plot) and made to show its working (--explain). A queue in Kendall's "
    "notation needs no command: qcalc M/M/2 is qcalc queue M/M/2."
)
EXAMPLES = (
    "size-trunks --load 12 --blocking 1%",
    "fleet --arrival-rate 900/s --service lognormal:p50=20ms,p99=300ms --zones 3 --lose-zones 1 "
    "--solve replicas --require 'response_p99 < 1s'",
)
PROGRAM_OPTIONS = (
    ("--version, -V", "Print the version."),
    ("--completion bash|zsh|fish", "Print the completion script for a shell."),
    ("-h", "Print one screen of help. After a command, print that command's."),
    ("--help", "Print the whole help."),
)
QUANTITIES = (
    "Times are written like 30ms, 3min or 4:30; rates like 100/h or 425/30min; fractions like 1% "
    "or 0.01. With no units at all, the problem is unitless, as in a textbook."
)
EXIT_STATUSES = (
    ("0", "Answered, and every requirement holds."),
    ("1", "Answered, and a requirement fails."),
    ("2", "Bad input, or input past a stated limit."),
    ("3", "No answer: unstable, or no value meets the requirements."),
)
SHARED: dict[str, Sequence[Option[Any]]] = {
    "Questions": questions.QUESTIONS,
    "Reading a table": tables.OPTIONS,
    "Output": questions.OUTPUT,
}
_NAMES_WIDTH = 28
_FIRST_QUESTIONS = (
    ("How many trunks for 1% blocking?", "size-trunks --load 12"),
    ("How many agents for 80% in 20 s?", "erlang-c --calls 200/h --aht 3min --sla 80/20"),
    (
        "How many workers for a p99 under 200 ms?",
        "erlang-c --rps 500 --service-time 40ms --require 'p99 < 200ms'",
    ),
    ("What is the bottleneck?", "bounds --demand cpu=300ms --demand disk=450ms"),
)


def usage(command: Command) -> str:
    """The usage line after the command's name."""
    optional = any(example.startswith("-") for example in command.examples)
    arguments = (option.flag for option in command.options if option.positional)
    return " ".join([*(f"[{flag}]" if optional else flag for flag in arguments), "[OPTIONS]"])


def signature(option: Option[Any]) -> str:
    """An option's flag, with the placeholder for its value if it takes one."""
    if option.positional or isinstance(option.kind, Flag):
        return option.flag
    return f"{option.flag} {option.kind.metavar}"


def explanation(option: Option[Any]) -> str:
    """What an option does, with its other names and its default."""
    text = FLAGS.of(option.help)
    if option.flags[1:] and not option.positional:
        text += f" Also {', '.join(option.flags[1:])}."
    if option.default:
        text += f" Default: {option.default}."
    return text


def option_groups(command: Command) -> list[tuple[str, Sequence[Option[Any]]]]:
    """A command's options under their headings."""
    every = questions.all_options(command)
    own = [option for option in every if not any(option in group for group in SHARED.values())]
    groups = [
        ("Arguments", [option for option in own if option.positional]),
        ("Options", [option for option in own if not option.positional]),
        *((title, [each for each in group if each in every]) for title, group in SHARED.items()),
    ]
    return [(title, options) for title, options in groups if options]


def example_lines(arguments: str, width: int) -> list[str]:
    """A command line, continued with backslashes between options so that it can be pasted."""
    pieces = ["qcalc"]
    for word in shlex.split(arguments, posix=False):
        pieces += [word] if word.startswith("--") else [f"{pieces.pop()} {word}"]
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) + 3 <= width:
            lines[-1] += f" {piece}"
        else:
            lines[-1:] = [f"{lines[-1]} \\", f"    {piece}"]
    return lines


def _examples(examples: Sequence[str], screen: Screen) -> Section:
    lines = [line for example in examples for line in example_lines(example, screen.width - 2)]
    return [
        Paragraph("Examples", "heading"),
        *(Paragraph(line, lead="  ", verbatim=True) for line in lines),
    ]


def _item_list(title: str, pairs: Sequence[tuple[str, str]], width: int = _NAMES_WIDTH) -> Section:
    blocks = [Paragraph(title, "heading")]
    for name, text in pairs:
        if len(name) > width - 3:
            blocks += [Paragraph("", lead=f"  {name}")]
            name = ""
        blocks += [Paragraph(text, lead=f"  {name}".ljust(width))]
    return blocks


def _in_full(title: str, options: Sequence[Option[Any]]) -> Section:
    return _item_list(title, [(signature(option), explanation(option)) for option in options])


def _in_brief(groups: Sequence[tuple[str, Sequence[Option[Any]]]]) -> Section:
    flags = [(title, ", ".join(option.flag for option in options)) for title, options in groups]
    return _item_list("Shared options, which 'qcalc --help' describes", flags, 20)


def of_program() -> str:
    """`qcalc --help`."""
    screen = Screen.of(sys.stdout)
    groups = [
        _item_list(purpose.value, [(command.name, command.summary) for command in members], 17)
        for purpose, members in groupby(commands.load_all(), lambda command: command.purpose)
    ]
    sections = [
        [Paragraph("Usage: qcalc COMMAND [OPTIONS]", "title")],
        [Paragraph(f"{SUMMARY}. {DESCRIPTION}")],
        *groups,
        _examples(EXAMPLES, screen),
        *(_in_full(title, options) for title, options in SHARED.items()),
        _item_list("Options", PROGRAM_OPTIONS, 30),
        _item_list("Exit status", EXIT_STATUSES, 5),
    ]
    return terminal.render(sections, screen)


def of_program_in_brief() -> str:
    """`qcalc` alone, on one screen."""
    groups = [
        Paragraph(", ".join(command.name for command in members), lead=purpose.value.ljust(23))
        for purpose, members in groupby(commands.load_all(), lambda command: command.purpose)
    ]
    questions = [
        block
        for question, line in _FIRST_QUESTIONS
        for block in (Paragraph(question), Paragraph(f"qcalc {line}", "formula", "  ", True))
    ]
    more = "'qcalc COMMAND -h' explains a command. 'qcalc --help' describes them all."
    sections = [
        [Paragraph(f"qcalc: {SUMMARY.lower()}", "title")],
        questions,
        groups,
        [Paragraph(more)],
    ]
    return terminal.render(sections, Screen.of(sys.stdout))


def _short(option: Option[Any]) -> str:
    return "".join(FLAGS.of(option.help).partition(". ")[:2]).rstrip()


def of_command_in_brief(command: Command) -> str:
    """`qcalc COMMAND -h`: the first examples, and as many of their options as fit one screen."""
    screen, words = Screen.of(sys.stdout), " ".join(command.examples).split()
    typed = [each for word in words for each in command.options if word in each.flags]
    options = dict.fromkeys([*(each for each in command.options if each.positional), *typed])
    options |= dict.fromkeys(each for each in command.options if each not in tables.OPTIONS)
    asked = "--require, --solve, --sweep, --explain, " * command.is_model
    more = f"Also {asked}--json and --get. For every option, see 'qcalc {command.name} --help'."

    def text(count: int) -> str:
        pairs = [(signature(option), _short(option)) for option in [*options][:count]]
        usage_line = Paragraph(f"Usage: qcalc {command.name} {usage(command)}", "title")
        sections = [
            [usage_line, Paragraph(f"{command.summary}.")],
            _examples([f"{command.name} {example}" for example in command.examples[:2]], screen),
            _item_list("Main options", pairs, 24),
            [Paragraph(more)],
        ]
        return terminal.render(sections, screen)

    texts = [text(count) for count in range(1, min(len(options), brief.LINES) + 1)]
    return max(texts, key=lambda each: len(each) if each.count("\n") <= brief.LINES else -len(each))


def of_command(command: Command) -> str:
    """`qcalc COMMAND --help`."""
    screen, groups = Screen.of(sys.stdout), option_groups(command)
    sections = [
        [Paragraph(f"Usage: qcalc {command.name} {usage(command)}", "title")],
        *(
            [Paragraph(text)]
            for text in [f"{command.summary}.", *FLAGS.of(command.description).split("\n\n")]
        ),
        _examples([f"{command.name} {example}" for example in command.examples], screen),
        *(_in_full(title, options) for title, options in groups if title not in SHARED),
        _in_brief([group for group in groups if group[0] in SHARED]),
        [Paragraph(QUANTITIES)],
    ]
    return terminal.render(sections, screen)
