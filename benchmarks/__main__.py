"""Run the benchmarks and print their figures; with --write, put them in docs/evidence.md."""

import argparse
import os
import platform
import re
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

_HERE = Path(__file__).resolve().parent
_EVIDENCE = _HERE.parent / "docs" / "evidence.md"


def _section(name: str) -> tuple[str, bool]:
    module = import_module(f"benchmarks.{name}")
    heading, _, method = (module.__doc__ or "").strip().partition("\n")
    figures = list(module.measure())
    rows = [
        f"| {figure.what} | {figure.measured} | {figure.target}{' (missed)' * (not figure.holds)} |"
        for figure in figures
    ]
    machine = f"{os.cpu_count()} cores of {platform.machine()}, Python {platform.python_version()}"
    lines = [f"## {heading.rstrip('.')}", "", method.strip(), ""]
    lines += ["| What | Measured | Target |", "| --- | --- | --- |", *rows, ""]
    lines += [f"From `python -m benchmarks {name}`, on {machine}.", ""]
    return "\n".join(lines), all(figure.holds for figure in figures)


def _store(name: str, section: str) -> None:
    parts = re.split(r"(?m)^(?=## )", _EVIDENCE.read_text("utf-8"))
    own = [place for place, part in enumerate(parts) if f"`python -m benchmarks {name}`," in part]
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
    missed = False
    for name in options.names or names:
        section, holds = _section(name)
        print(section, flush=True)
        missed |= not holds
        if options.write:
            _store(name, section)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
