"""docs/commands.md, from the same declarations as --help."""

from collections.abc import Sequence
from typing import Any

from qcalc.cli import help_text
from qcalc.core.command import Command
from qcalc.core.options import Option
from qcalc.core.spelling import FLAGS


def _table(options: Sequence[Option[Any]]) -> str:
    def cell(text: str) -> str:
        return text.replace("|", r"\|")

    rows = (
        f"| `{cell(help_text.signature(each))}` | {cell(_prose(help_text.explanation(each)))} |"
        for each in options
    )
    return "\n".join(["| Option | Meaning |", "| --- | --- |", *rows])


def _prose(text: str) -> str:
    return text.replace("*", r"\*").replace("<", r"\<")


def _section(command: Command) -> list[str]:
    groups = help_text.option_groups(command)
    own = [each for title, options in groups if title not in help_text.SHARED for each in options]
    examples = (f"{command.name} {example}" for example in command.examples)
    lines = (line for example in examples for line in help_text.example_lines(example, 80))
    return [
        f"## {command.name}",
        f"{command.summary}.",
        _prose(FLAGS.of(command.description)),
        "\n".join(["```sh", *lines, "```"]),
        _table(own),
    ]


def page(commands: Sequence[Command]) -> str:
    """The reference for every command and option."""
    index = (f"| [`{each.name}`](#{each.name}) | {each.summary} |" for each in commands)
    parts = [
        "# Commands",
        f"This page is generated from the commands' own help. {help_text.QUANTITIES}",
        "\n".join(["| Command | Purpose |", "| --- | --- |", *index]),
        "## Shared options",
        "`qcalc COMMAND --help` lists the shared options that a command takes.",
    ]
    for title, options in help_text.SHARED.items():
        parts += [f"### {title}", _table(options)]
    return "\n\n".join([*parts, *(part for each in commands for part in _section(each))]) + "\n"
