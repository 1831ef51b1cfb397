"""The tables of docs/limits.md, from the limits that the code declares."""

import inspect
import re
from collections import defaultdict
from importlib import import_module
from pkgutil import walk_packages

import qcalc
from qcalc.core.limits import Limit

# The first pattern that matches the module of a limit gives its heading.
_HEADINGS = {
    "files.(logs|load_tests|traffic)|scalability|fitting": "Logs, traces, traffic and load tests",
    "forecasts|staffing": "Forecasts",
    "files.(tables|batches)": "Tables and batches",
    "markov|chains": "Markov chains",
    "networks|documents|plans": "Networks and plans",
    "simulation|fleet|replicas|autoscale|run_control": "Simulation and fleets",
    "distributions|basics|poisson": "Distributions",
    "models|numerics|aloha|multiplex|callers|groups|trunks": "Queues, trunks and channels",
    "": "Every command",
}


def _declared() -> dict[str, list[Limit]]:
    found = defaultdict(list)
    for _, name, _ in walk_packages(qcalc.__path__, "qcalc."):
        module = import_module(name)
        heading = next(text for pattern, text in _HEADINGS.items() if re.search(pattern, name))
        for constant in re.findall(r"(?m)^(\w+) = Limit\(", inspect.getsource(module)):
            limit: Limit = getattr(module, constant)
            # A user cannot count operations in advance, so the page covers them in one sentence.
            if not limit.what.startswith("operations"):
                found[heading].append(limit)
    return found


def _row(limit: Limit) -> str:
    what = re.sub("^(as|of the) ", "", limit.what)
    sizes = {10**15: "quadrillion", 10**12: "trillion", 10**9: "billion", 10**6: "million"}
    if what.startswith("bytes in "):
        what, sizes = what.replace("bytes in", "size of"), {10**9: "GB", 10**6: "MB"}
    large = (f"{limit.most / size:g} {word}" for size, word in sizes.items() if limit.most >= size)
    return f"| {what[0].upper()}{what[1:]} | {next(large, f'{limit.most:,}')} |\n"


def tables() -> str:
    """A table for each thing that a user brings."""
    declared, text = _declared(), ""
    for heading in reversed(_HEADINGS.values()):
        text += f"\n## {heading}\n\n| What | At most |\n| --- | ---: |\n"
        text += "".join(sorted(map(_row, declared[heading])))
    return text
