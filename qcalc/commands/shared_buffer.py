"""`qcalc shared-buffer`."""

from qcalc.core import measures
from qcalc.core.command import Command, Purpose
from qcalc.core.options import Given, Option
from qcalc.core.records import NamedRows
from qcalc.core.result import Result
from qcalc.models.loss.shared_buffer_words import shared_buffer
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.state import STATE
from qcalc.options.station import CAPACITY
from qcalc.options.workload import LOAD

_CLASS = Option(
    measures.CLASS,
    NamedRows("NAME=LOAD", LOAD),
    "One queue and its offered erlangs, such as uplink=0.75.",
    aliases=("classes",),
)


def _run(given: Given) -> Result:
    loads = {name: row[LOAD] * growth_factor(given) for name, row in given[_CLASS].items()}
    return shared_buffer(given[CAPACITY], loads, given.get(STATE), given.aim.fractions)


COMMAND = Command(
    name="shared-buffer",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Loss when several queues share one buffer",
    description=(
        "Each class has its own exponential server. All classes share one buffer, as the ports of "
        "a switch share its memory. An arrival is lost when the buffer is full, so one overloaded "
        "class causes losses in every class."
    ),
    examples=(
        "--capacity 10 --class a=0.5 --class b=0.75",
        "--class a=0.5 --class b=0.75 --solve capacity --require 'blocking <= 1e-6'",
    ),
    options=(CAPACITY, _CLASS, STATE, GROWTH),
    run=_run,
)
