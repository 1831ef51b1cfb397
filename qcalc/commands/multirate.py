"""`qcalc multirate`."""

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given, Option
from qcalc.core.records import NamedRows
from qcalc.core.result import Result
from qcalc.models.loss.multirate import CAPACITY, WIDTH, CallClass
from qcalc.models.loss.multirate_words import multirate
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.state import STATE
from qcalc.options.workload import LOAD

_CAPACITY = Option(
    measures.CAPACITY,
    kinds.whole(1, CAPACITY),
    "Bandwidth of the link, in units such as channels, time slots or kbit/s.",
    planner_wants="least",
)
_WIDTH = Option(WIDTH, kinds.whole(1, CAPACITY), default="1")
_CLASS = Option(
    measures.CLASS,
    NamedRows("NAME=LOAD@WIDTH", LOAD, _WIDTH),
    "A class of calls, with its offered erlangs and its width. For example, video=3@4 is 3 "
    "erlangs of calls that each take 4 units.",
    aliases=("classes",),
)


def _run(given: Given) -> Result:
    factor = growth_factor(given)
    classes = {
        name: CallClass(row[LOAD] * factor, row[_WIDTH]) for name, row in given[_CLASS].items()
    }
    return multirate(given[_CAPACITY], classes, given.get(STATE), given.aim.fractions)


COMMAND = Command(
    name="multirate",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Blocking when calls of different bandwidths share a link",
    description=(
        "Erlang B for mixed traffic, by the Kaufman-Roberts recursion. The width of a call is the "
        "bandwidth that it takes. A call is admitted only if that much is free, so wider calls "
        "are blocked more often. Give the capacity and the widths as integers in the same unit."
    ),
    examples=(
        "--capacity 30 --class voice=10@1 --class video=3@4",
        "--class voice=10@1 --class video=3@4 --solve capacity --require 'max_blocking <= 1%'",
    ),
    options=(_CAPACITY, _CLASS, STATE, GROWTH),
    run=_run,
    is_multimodal=True,
)
