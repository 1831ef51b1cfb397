"""The user's options for reading a forecast."""

from typing import NamedTuple

from qcalc.files.logs.request import LogRequest
from qcalc.files.tables.hints import Hints


class Choices(NamedTuple):
    """The columns that the user named. `calls`, `aht` and `queue` may join several with +."""

    calls: str | None = None
    aht: str | None = None
    time: str | None = None
    date: str | None = None
    queue: str | None = None
    agents: str | None = None


class ForecastRequest(NamedTuple):
    """The user's options for reading a forecast. Whatever is not given is detected from the file.

    `has_aht` says that the user gave a handle time, and `aht_is` is "average" or "total". `given`
    names the options, such as "shrinkage", that override any column of that kind.
    """

    hints: Hints
    choices: Choices
    interval: float | None = None
    aht_unit: str | None = None
    has_aht: bool = False
    has_target: bool = True
    aht_is: str | None = None
    given: frozenset[str] = frozenset()
    pools: tuple[str, ...] = ()
    log: LogRequest = LogRequest()
    """The conditions on the rows, and the format if it is a log of calls."""
