"""The options that say how to read a traffic curve, and which part of it to take."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qcalc.core import kinds, measures
from qcalc.core.errors import quote
from qcalc.core.kinds import FileName
from qcalc.core.options import Given, Option
from qcalc.options import logs
from qcalc.report.progress import progress

if TYPE_CHECKING:
    from qcalc.files.traffic.reader import TrafficRequest
    from qcalc.planning.services.traffic import Traffic

TRAFFIC_IS: Option[Any] = Option(
    measures.text("traffic_is", "Traffic is"),
    kinds.Choice("rate", "count", "counter"),
    "The meaning of the traffic values, if the file does not say. rate is requests per second, "
    "count is requests in each time step, and counter is a running total.",
    column_needs="traffic_is",
)
FROM = Option(
    measures.FROM,
    kinds.verbatim("WHEN"),
    "Use the traffic from this time on. Write 09:00, '2026-03-02 09:00', or an offset from the "
    "start, such as 2h.",
    column_needs="from",
)
TO = Option(measures.TO, FROM.kind, "Use the traffic up to this time.", column_needs="to")

OPTIONS = (TRAFFIC_IS, FROM, TO)


def _read(name: str, request: TrafficRequest) -> Traffic:
    from qcalc.files.traffic.reader import read_traffic

    with progress("Reading") as report:
        return read_traffic(name, request, report)


def read(name: FileName, given: Given) -> Traffic:
    """The traffic in a file, before any growth."""
    from qcalc.files.traffic.reader import TrafficRequest

    request = TrafficRequest(logs.request(given), *map(given.get, OPTIONS))
    traffic = name.read_once(_read, request)
    given.units.see_real(f"the traffic in {quote(name)}")
    return traffic
