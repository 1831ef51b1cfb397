"""A station to simulate: Kendall's notation, and the options that go beyond the formulas."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError, quote
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.distributions.exponential import Exponential
from qcalc.networks.model import Schedule
from qcalc.options import (
    callers,
    groups,
    kendall,
    logs,
    network,
    run_control,
    scheduling,
    simulated_options,
    station,
    tables,
    traffic,
    variability,
    workload,
)
from qcalc.options.growth import growth_factor
from qcalc.options.kendall_notation import UNLIMITED, Notation, read_notation
from qcalc.options.simulated_options import ARRIVAL_SCHEDULE, PATIENCE, SERVER_SCHEDULE, TRACE
from qcalc.report.progress import progress

if TYPE_CHECKING:
    from qcalc.files.logs.request import LogRequest
    from qcalc.files.logs.traces import Recording
    from qcalc.planning.services.traffic import Traffic
    from qcalc.simulation.model.single_station import SingleStation


_OVERRIDES: dict[Option[Any], Option[Any]] = {
    callers.PATIENCE: PATIENCE,
    callers.THINK_TIME: network.THINK_TIME,
}
OPTIONS = (
    *(_OVERRIDES.get(option, option) for option in kendall.OPTIONS),
    *kendall.SPECIAL_OPTIONS,
    scheduling.DISCIPLINE,
    *simulated_options.OPTIONS,
)

_SERVICE_OPTIONS = (*workload.SERVICE_OPTIONS, *variability.SERVICE_OPTIONS)


class SimulatedStation(NamedTuple):
    """A parsed station to simulate. `replaced` names the inputs that hold only placeholders."""

    station: SingleStation
    notation: str
    kendall: kendall.ParsedStation
    notes: list[str]
    replaced: tuple[str, ...]

    def annotate(self, result: Result) -> Result:
        """The result with the notes and the parsed inputs added, apart from the placeholders."""
        result = self.kendall.annotate(result.replace(notes=[*self.notes, *result.notes]))
        kept = {name: value for name, value in result.inputs.items() if name not in self.replaced}
        return result.replace(inputs=kept)


def _read_trace(name: str, request: LogRequest) -> Recording:
    from qcalc.files.logs.traces import read_trace

    with progress("Reading") as report:
        return read_trace(name, request, report)


def _recording(given: Given) -> Recording:
    name, request = given[TRACE], logs.request(given)
    if serviced := given.among(*_SERVICE_OPTIONS, workload.SERVER_RATES):
        given.refuse(logs.DURATION_COLUMN, because=f"{serviced[0]} gives the service")
        request = request._replace(duration_column="none")
    recording = name.read_once(_read_trace, request)
    if recording.in_seconds:
        given.units.see_real(f"the trace {quote(name)}")
    elif not given.units.unitless:
        raise InputError(f"The times in {quote(name)} have no unit. Add `unit=s`, or another.")
    return recording


def _arrival_schedule(given: Given) -> tuple[Schedule | None, Traffic | None]:
    """The schedule of arrivals, and the traffic that it is made of if it is in a file."""
    written = given.get(ARRIVAL_SCHEDULE)
    if isinstance(written, kinds.FileName):
        curve = traffic.read(written, given)
        return curve.schedule(), curve
    given.refuse(*traffic.OPTIONS, because="it describes the file of `arrival_schedule`")
    return written.meaning if written else None, None


def _require_letter(written: str, wanted: str, part: str, cause: str) -> None:
    if written != wanted:
        raise InputError(f"With {cause}, write {wanted} for the {part}, in place of {written}.")


def _implied(
    given: Given, notation: Notation, recording: Recording | None, arrivals: Schedule | None
) -> dict[Any, Any]:
    """Placeholder values for the options that a schedule, classes or a trace replace.

    Rates are before any growth, like the options that they stand for.
    """
    values: dict[Option[Any], object] = {}
    ways = given.among(ARRIVAL_SCHEDULE, scheduling.CLASS, TRACE)
    if ways:
        because = f"{ways[0]} gives the arrivals"
        given.refuse(
            *ways[1:],
            *kendall.RATE_OPTIONS,
            callers.POPULATION,
            callers.THINK_TIME,
            network.THINK_TIME,
            because=because,
        )
        if notation.sizes[2] not in ("", UNLIMITED):
            raise InputError(f"Leave the population out of the notation: {because}.")
    if arrivals:
        values[workload.ARRIVAL_RATE] = max(rate for _, rate in arrivals.steps)
    if scheduling.CLASS in given:
        others = (*_SERVICE_OPTIONS, *variability.ARRIVAL_OPTIONS, workload.SERVER_RATES)
        given.refuse(*others, because="`class` gives the workload")
        classes = scheduling.priority_classes(given).values()
        _require_letter(str(notation.arrivals), "M", "arrivals", "`class`")
        if str(notation.service) != "M" or not all(each.service.is_exponential for each in classes):
            _require_letter(str(notation.service), "G", "service", "these classes")
        rate = sum(each.arrival_rate for each in classes)
        values[workload.ARRIVAL_RATE] = rate / growth_factor(given)
        load = sum(each.arrival_rate * each.service.mean for each in classes)
        values[workload.SERVICE_TIME] = load / rate if rate else Fraction(1)
    if recording:
        given.refuse(
            *variability.ARRIVAL_OPTIONS, groups.GROUP, because="`trace` gives the arrivals"
        )
        _require_letter(str(notation.arrivals), "G", "arrivals", "`trace`")
        times, services = recording.trace
        values[workload.ARRIVAL_RATE] = len(times) / Fraction(times[-1] or 1)
        values[variability.ARRIVAL_CV] = Fraction()
        if services is not None:
            _require_letter(str(notation.service), "G", "service", "`trace`")
            values[workload.SERVICE_TIME] = Fraction(float(services.mean()))
    if workload.SERVICE_TIME in values and str(notation.service) == "G":
        values[variability.CV] = Fraction()
    if SERVER_SCHEDULE in given:
        given.refuse(
            station.SERVERS, workload.SERVER_RATES, because="`server_schedule` gives the servers"
        )
        if not notation.sizes[0].isalpha() or notation.sizes[0] == UNLIMITED:
            _require_letter(notation.sizes[0], "c", "servers", "`server_schedule`")
        values[station.SERVERS] = max(count for _, count in given[SERVER_SCHEDULE].meaning.steps)
    return values


def read(text: str, given: Given) -> SimulatedStation:
    """The station that a notation and `OPTIONS` describe."""
    from qcalc.simulation.model.single_station import SingleStation

    plain, discipline = scheduling.read_discipline(text, given)
    notation = read_notation(plain)
    if scheduling.CLASS not in given:
        given.refuse(scheduling.PREEMPTIVE, because="it needs classes, from `class`")
    arrivals, curve = _arrival_schedule(given)
    if TRACE not in given and not curve:
        given.refuse(*logs.OPTIONS, tables.DATE_ORDER, because="it describes the file of `trace`")
    recording = _recording(given) if TRACE in given else None
    values = _implied(given, notation, recording, arrivals)
    replaced = [option.measure for option in values]
    patience = given.get(PATIENCE)
    if patience is not None:
        patience = Exponential(patience) if isinstance(patience, Fraction) else patience.build()
        values[callers.PATIENCE] = patience.mean
    if network.THINK_TIME in given:
        values[callers.THINK_TIME] = callers.THINK_TIME.read(given[network.THINK_TIME], given.units)
    parsed = kendall.read(notation, given.changed(values))
    if not parsed.work.timed:
        times = (run_control.DURATION, variability.VACATION, SERVER_SCHEDULE)
        given.refuse(*times, because="it needs a service time as well; add `service_time`")
    if parsed.station.servers is None:
        given.refuse(variability.VACATION, because="it needs a number of servers, not inf")
    file = recording or curve
    warnings = [*parsed.warnings, *(file.warnings if file else ())]
    notes = list(file.notes) if file else []
    servers = given.get(SERVER_SCHEDULE)
    growth, trace = growth_factor(given), recording.trace if recording else None
    described = SingleStation(
        parsed.station,
        discipline,
        patience,
        given[variability.VACATION].build() if variability.VACATION in given else None,
        scheduling.priority_classes(given) if scheduling.CLASS in given else None,
        bool(given.get(scheduling.PREEMPTIVE)),
        arrivals.scaled(growth) if arrivals else None,
        servers.meaning if servers else None,
        trace._replace(arrivals=trace.arrivals / float(growth)) if trace else None,
    )
    if measures.ARRIVAL_RATE in replaced:
        replaced.append(measures.LOAD)
    return SimulatedStation(
        described,
        kendall.name(text, notation, given),
        parsed._replace(warnings=tuple(warnings)),
        notes,
        tuple(replaced),
    )
