"""The options of one station that go beyond Kendall's notation.

They are apart from `simulated_station`, which reads them, so that a closed form starts quickly.
"""

from __future__ import annotations

from fractions import Fraction
from os.path import lexists
from typing import TYPE_CHECKING, Any

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.kinds import Kind, Numeric
from qcalc.core.measures import Dimension
from qcalc.core.options import Option
from qcalc.core.units import Units
from qcalc.options import logs, scheduling, tables, traffic, variability, workload

if TYPE_CHECKING:
    from qcalc.networks.model import Schedule


class _TimeOrDistribution(Numeric[Any]):
    """A mean time or a distribution. A mean stays a number, so that it can be solved for."""

    def parse(self, text: str, units: Units, where: str) -> Any:
        if text[:1].isalpha():
            return workload.DISTRIBUTION.parse(text, units, where)
        return super().parse(text, units, where)


def _schedule_of(key: str) -> Kind[kinds.Written[Schedule]]:
    """The kind that parses TIME=VALUE,... as a model file's schedule for the station key `key`."""

    def read(text: str, units: Units, where: str) -> kinds.Written[Schedule]:
        from qcalc.files.networks.keys import vocabulary

        steps = [step.split("=") for step in text.split(",")]
        if any(len(step) != 2 for step in steps):
            raise InputError(f"{where} takes TIME=VALUE,TIME=VALUE,..., not {quote(text)}.")
        in_a_file = vocabulary(workload.DISTRIBUTION).stations[key]
        return kinds.Written(text, in_a_file.kind.read(steps, units, where))

    return kinds.CommaList("TIME=VALUE,...", read)


def _read_arrival_schedule(text: str, units: Units, where: str) -> Any:
    if ("=" in text or not any(map(str.isalpha, text))) and not lexists(units.folder / text):
        return _schedule_of(measures.ARRIVAL_RATE).parse(text, units, where)
    return kinds.FILE.parse(text, units, where)


PATIENCE = Option(
    measures.PATIENCE,
    _TimeOrDistribution(Dimension.TIME, Fraction, excluded=(0,)),
    "Time that a customer will wait before giving up: a mean, or a distribution.",
    planner_wants="least",
)
ARRIVAL_SCHEDULE = Option(
    measures.text("arrival_schedule", "Arrival schedule"),
    kinds.CommaList("TIME=VALUE,...|FILE", _read_arrival_schedule, is_file=True),
    "Arrival rates, each from a time on, such as 0s=10/s,1h=25/s,2h=0, or a file of traffic as "
    "'qcalc autoscale' reads it.",
)
SERVER_SCHEDULE = Option(
    measures.text("server_schedule", "Server schedule"),
    _schedule_of(measures.SERVERS),
    "Servers, each from a time on, such as 0s=4,1h=6; write c for them in the notation.",
)
TRACE = Option(
    measures.text("trace", "Trace"),
    kinds.FILE,
    "Replay a log of arrival times, and of service times unless an option gives those.",
)

OPTIONS = (
    variability.VACATION,
    scheduling.CLASS,
    scheduling.PREEMPTIVE,
    ARRIVAL_SCHEDULE,
    *traffic.OPTIONS,
    SERVER_SCHEDULE,
    TRACE,
    *logs.OPTIONS,
    *tables.OPTIONS,
)
