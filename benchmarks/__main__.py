"""Run the benchmarks and print their figures; with --write, put them in docs/evidence.md."""

import argparse
import os
import platform
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from benchmarks.harness import Figure
from qcalc import QcalcWarning

_HERE = Path(__file__).resolve().parent
_EVIDENCE = _HERE.parent / "docs" / "evidence.md"
_MACHINE = (
    f"Machine: {os.cpu_count()} cores of {platform.machine()}, Python {platform.python_version()}."
)


def _table(figures: Sequence[Figure]) -> list[str]:
    columns = 3 if any(figure.target for figure in figures) else 2
    rows = [("What", "Measured", "Target"), ("---", "---", "---")]
    for what, measured, target, holds in figures:
        rows.append((what, measured, target if holds else f"{target} (missed)"))
    return [f"| {' | '.join(row[:columns])} |" for row in rows]


def _section(name: str, docstring: str, figures: Sequence[Figure]) -> str:
    heading, _, method = docstring.strip().partition("\n")
    lines = [f"## {heading.rstrip('.')}", "", method.strip(), "", *_table(figures), ""]
    return "\n".join([*lines, f"Benchmark: `{name}`."])


def _store(name: str, section: str, is_whole_run: bool) -> None:
    """Replace a section. The page names one machine, so a section from another names its own."""
    parts = re.split(r"(?m)^(?=## )", _EVIDENCE.read_text("utf-8"))
    if is_whole_run:
        parts[0] = re.sub(r"(?m)^Machine: .*", _MACHINE, parts[0])
    if _MACHINE not in parts[0]:
        section += f" {_MACHINE}"
    own = [place for place, part in enumerate(parts) if f"Benchmark: `{name}`." in part]
    place = own[0] if own else len(parts)
    parts[place : place + 1] = [section]
    _EVIDENCE.write_text("\n\n".join(part.strip() for part in parts) + "\n", "utf-8")


def main() -> int:
    """Exit 1 if any figure misses its target."""
    names = [module.name for module in iter_modules([str(_HERE)])]
    names = [name for name in names if name not in ("__main__", "harness", "peers")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"from {', '.join(names)}")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(names)}")
    warnings.simplefilter("ignore", QcalcWarning)  # Hard cases are chosen on purpose.
    missed = False
    for name in options.names or names:
        module = import_module(f"benchmarks.{name}")
        figures = list(module.measure())
        section = _section(name, module.__doc__ or "", figures)
        print(section, end="\n\n", flush=True)
        missed |= not all(figure.holds for figure in figures)
        if options.write:
            _store(name, section, is_whole_run=not options.names)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
