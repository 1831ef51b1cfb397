"""Everything that is generated from the code. Run `python -m tools.generate` after a change."""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from typing import TypeVar

import qcalc
from qcalc import commands
from qcalc.cli import completions
from qcalc.core.limits import Limit
from tools import manual

T = TypeVar("T")

ROOT = Path(__file__).resolve().parent.parent
_COMPLETION_FILES = {"bash": "qcalc.bash", "zsh": "_qcalc", "fish": "qcalc.fish"}


def declared(kind: type[T]) -> Iterator[T]:
    """Every module-level constant of a type, in the whole package."""
    for found in walk_packages(qcalc.__path__, "qcalc."):
        values = vars(import_module(found.name)).values()
        yield from (value for value in values if isinstance(value, kind))


def _limits_page() -> str:
    limits = sorted(set(declared(Limit)), key=lambda limit: limit.what.lower())
    rows = [f"| {limit.most:,} | {limit.what} |\n" for limit in limits]
    table = "".join(["| At most | Of what |\n", "| ---: | --- |\n", *rows])
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    return re.sub(r"(?m)^\| At most .*\n(?:\|.*\n)*", lambda match: table, page)


def files() -> dict[str, str]:
    """The text that each generated file should hold, by its path in the project."""
    every = commands.load_all()
    return {
        "man/qcalc.1": manual.program_page(every),
        **{f"man/qcalc-{command.name}.1": manual.command_page(command) for command in every},
        **{
            f"completions/{name}": completions.script(shell)
            for shell, name in _COMPLETION_FILES.items()
        },
        "docs/limits.md": _limits_page(),
    }


if __name__ == "__main__":
    for stale in (ROOT / "man").glob("*.1"):
        stale.unlink()
    for path, text in files().items():
        (ROOT / path).parent.mkdir(exist_ok=True)
        (ROOT / path).write_text(text, "utf-8")
