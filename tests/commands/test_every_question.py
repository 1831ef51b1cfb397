"""Every model can be required of, solved, swept, batched and plotted.

The questions are made up from each command's first example, so a new command is covered as it is.
"""

import math
import random
import shlex
from fractions import Fraction
from functools import cache
from importlib import import_module
from itertools import product
from pkgutil import walk_packages
from typing import NamedTuple

import pytest

from qcalc import commands
from qcalc.cli.application import written_on
from qcalc.core.errors import QcalcError
from qcalc.core.kinds import Numeric
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Adjustable
from qcalc.core.paths import leaves
from qcalc.options.keywords import read_request
from tests.support import ROOT, answer, qcalc

pytestmark = pytest.mark.usefixtures("folder")

MODELS = [command.name for command in commands.load_all() if command.is_model]
UNITS = {Dimension.TIME: "s", Dimension.RATE: "/s", Dimension.SIZE: "bit", Dimension.SPEED: "bps"}


class Lever(NamedTuple):
    """Two values of an input, and the different values that they give a measure."""

    name: str
    whole: bool
    inputs: tuple
    input_unit: str
    path: str
    outputs: tuple
    output_unit: str


def numeric_inputs(problem):
    names = [str(option.measure) for option in problem.given.values]
    for value in problem.given.values.values():
        names += list(value.parameters()) if isinstance(value, Adjustable) else []
    for variable in filter(None, map(problem.find_variable, names)):
        value = problem.current(variable)
        if isinstance(variable.kind, Numeric) and isinstance(value, int | Fraction) and value:
            yield variable, value


@cache
def levers(name):
    command = commands.load(name)
    problem = read_request(command, written_on(command, shlex.split(command.examples[0]))).problem
    before, found = problem.answer(), []
    units = {} if before.outcome.units.unitless else UNITS
    # A small step first; a large one is for measures that move only in whole numbers.
    for share, (variable, value) in product(
        (Fraction(1, 10), Fraction(1, 2)), numeric_inputs(problem)
    ):
        other = value + math.ceil(value * share) if variable.kind.whole else value * (1 - share)
        try:
            after = problem.with_value(variable, other).answer()
        except QcalcError:
            continue
        moved = {leaf.path: leaf.value for leaf in leaves(after.values)}
        for leaf in leaves(before.values):
            ends = leaf.value, moved.get(leaf.path)
            if leaf.path not in before.words.key or not all(
                type(end) in (int, float) for end in ends
            ):
                continue
            if leaf.path != variable.name and abs(ends[0] - ends[1]) > 0.01 * abs(ends[0]):
                found.append(
                    Lever(
                        variable.name,
                        variable.kind.whole,
                        (value, other),
                        units.get(variable.kind.dimension, ""),
                        leaf.path,
                        ends,
                        units.get(leaf.measure.dimension, ""),
                    )
                )
                break
        if len(found) == 3:
            break
    assert found, f"no input of the first example of {name} moves one of its key measures"
    return f"{name} {command.examples[0]}", found


@pytest.mark.parametrize("name", MODELS)
def test_a_solution_holds_and_one_step_further_does_not(name):
    line, found = levers(name)
    precision, draw = commands.load(name).precision, random.Random(name)
    for lever in found[: 1 if precision > 1e-6 else None]:
        limit = draw.uniform(*lever.outputs)
        operator = draw.choice(["<=", "<"] if lever.outputs[0] < limit else [">=", ">"])
        asked = f"{line} --require '{lever.path} {operator} {limit!r}{lever.output_unit}'"
        document = answer(f"{asked} --solve '{lever.name}'")
        # Where the other end is reported, it is the one at which the requirement starts to fail.
        (value,) = document.get("other_end", document["solved"]).values()
        step = 1 if lever.whole else value * max(1e-7, 5 * precision)

        def status(value, asked=asked, lever=lever):
            return qcalc(f"{asked} --set '{lever.name}={value!r}{lever.input_unit}'").status

        assert status(value) == 0, (asked, lever.name, value)
        assert {status(value - step), status(value + step)} - {0}, (asked, lever.name, value)


@pytest.mark.parametrize("name", MODELS)
def test_sweep_batch_and_plot_agree_with_single_answers(name, folder):
    line, (lever, *_) = levers(name)
    values = [f"{float(value)!r}{lever.input_unit}" for value in lever.inputs]
    (folder / "batch.csv").write_text("\n".join([lever.name, *values]))
    swept = f"--sweep '{lever.name}={','.join(values)}'"
    for question in (swept, "--batch batch.csv"):
        printed = qcalc(f"{line} {question} --get {lever.path}").out
        assert [float(word) for word in printed.split()] == pytest.approx(lever.outputs, rel=1e-9)
    assert "┤" in qcalc(f"{line} {swept} --plot {lever.path}").out.replace("+", "┤")


def test_one_name_has_one_dimension():
    dimensions = {}
    for module in walk_packages([str(ROOT / "qcalc")], "qcalc."):
        for value in vars(import_module(module.name)).values():
            if isinstance(value, Measure):
                dimensions.setdefault(str(value), set()).add(value.dimension)
    # Ordinary words that two fields each have their own use for, such as the period of a state.
    everyday = {"arrivals", "backlog", "mean", "period", "stations"}
    everyday |= {"from", "peak_concurrency", "start", "streams"}
    assert {name for name, found in dimensions.items() if len(found) > 1} <= everyday
