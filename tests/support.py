"""Running qcalc as a user would, and checking its working as a student would."""

import contextlib
import io
import json
import math
import re
import shlex
from pathlib import Path
from typing import NamedTuple

from qcalc import commands
from qcalc.cli.main import run
from qcalc.core.extras import PERCENTILES

ROOT = Path(__file__).resolve().parent.parent


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def qcalc(line):
    """Run a command line, given as text or as a list of arguments, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run(shlex.split(line) if isinstance(line, str) else line)
    return Outcome(status, out.getvalue(), err.getvalue())


def _refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


def answer(line, status=0):
    """The JSON answer of a command line."""
    outcome = qcalc(f"{line} --json" if isinstance(line, str) else [*line, "--json"])
    assert outcome.status == status, outcome.err
    return json.loads(outcome.out, parse_constant=_refuse_constant)


def refusal(line, status=2):
    """The message with which a command line is refused."""
    outcome = qcalc(line)
    assert (outcome.status, outcome.out) == (status, ""), outcome
    assert not re.search(r"(?<!')`[a-z_]+(?:=[^`]*)?`", outcome.err), "an input is not spelled"
    return outcome.err


_FUNCTIONS = {"ln": math.log, "exp": math.exp, "sqrt": math.sqrt, "ceil": math.ceil}
_FUNCTIONS |= {"min": min, "max": max}
_SPELLINGS = {"×": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "√": "sqrt"}
_SPELLINGS |= {"⌈": "ceil(", "⌉": ")"}


def _arithmetic(text):
    """The value of written arithmetic, or None if it holds more than arithmetic."""
    text = re.sub(r"(?<=\d)(?: bit)?[ /](?:ns|us|ms|s|min|h|d|bit|E)\b²?", "", text)
    text = re.sub(r"(?<=\d),(?=\d{3})", "", text)
    for sign, spelling in _SPELLINGS.items():
        text = text.replace(sign, spelling)
    text = re.sub(r"(\d+)!", lambda n: str(math.factorial(min(int(n[1]), 170))), text)
    if not re.fullmatch(rf"(?:[\d.e+\-*/(), ]|{'|'.join(_FUNCTIONS)})+", text):
        return None
    floats = re.sub(r"(?<![\d.e])(?<!e[+-])(\d+)(?![\d.e])", r"\1.0", text)
    try:
        return eval(floats, _FUNCTIONS.copy())
    except OverflowError:
        return None


def check_working(line):
    """Redo the arithmetic of every step of --explain; returns how many steps had any."""
    checked = 0
    if "--percentiles" not in line and PERCENTILES in commands.load(line.split()[0]).options:
        line += f" --percentiles {PERCENTILES.default}"  # The working leaves them out otherwise.
    for step in answer(f"{line} --explain --digits 15")["working"]["steps"]:
        worked = _arithmetic(step["numbers"]) if step["numbers"] else None
        stated = _arithmetic(step["value"].partition(" (")[0])
        if worked is not None and stated is not None:
            assert math.isclose(worked, stated, rel_tol=1e-6, abs_tol=1e-12), step
            checked += 1
    return checked
