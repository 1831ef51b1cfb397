"""Everything that is generated from the code. Run `python -m tools.generate` after a change."""

from pathlib import Path

from qcalc import commands
from qcalc.cli import completions
from tools import limits, manual, pictures, reference, stubs

ROOT = Path(__file__).resolve().parent.parent
_COMPLETION_FILES = {"bash": "qcalc.bash", "zsh": "_qcalc", "fish": "qcalc.fish"}


def files() -> dict[str, str]:
    """The text that each generated file should hold, by its path in the project."""
    every = commands.load_all()
    introduction = (ROOT / "docs" / "limits.md").read_text("utf-8").partition("\n## ")[0]
    return {
        "man/qcalc.1": manual.program_page(every),
        **{f"man/qcalc-{command.name}.1": manual.command_page(command) for command in every},
        **{
            f"completions/{name}": completions.script(shell)
            for shell, name in _COMPLETION_FILES.items()
        },
        "qcalc/__init__.pyi": stubs.stub(every),
        "docs/commands.md": reference.page(every),
        "docs/limits.md": introduction + limits.tables(),
    }


if __name__ == "__main__":
    for stale in (ROOT / "man").glob("*.1"):
        stale.unlink()
    for path, text in files().items():
        (ROOT / path).parent.mkdir(exist_ok=True)
        (ROOT / path).write_text(text, "utf-8")
    pictures.draw(ROOT)
