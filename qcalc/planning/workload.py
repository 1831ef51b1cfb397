"""The arrivals and the service at one station, known in full or in part."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from qcalc.core import measures
from qcalc.core.errors import InputError
from qcalc.core.exact import Exact
from qcalc.core.measures import TIME_POWERS, Measure, Value, Values
from qcalc.core.options import Option
from qcalc.core.result import Result
from qcalc.planning.workload_working import as_given

ONE = Fraction(1)
_TIMED = tuple(TIME_POWERS)


class Workload(NamedTuple):
    """A fully determined workload: the offered load, arrival rate and mean service time.

    When only a load is known, `timed` is false and the service time is 1, so that the same model
    applies; `annotate` then drops the times and rates from its result. The load and the rate are
    already multiplied by `growth_factor`. With group arrivals, the rate counts groups.
    """

    load: Fraction
    arrival_rate: Fraction
    service_time: Fraction
    timed: bool
    growth_factor: Fraction
    exact: bool
    ordered: bool = False
    """Whether it comes from a log whose order matters."""
    notes: Sequence[str] = ()

    def require_times(self, option: Option[Any]) -> None:
        """Refuse an option that is a time, if only a load is known."""
        if not self.timed:
            raise InputError(f"{option} needs a service time as well. Add `service_time`.")

    def annotate(self, result: Result) -> Result:
        """The result with the workload before any growth added to its inputs."""
        if self.ordered and measures.CONFIDENCE not in result.values:
            from qcalc.planning.independence import assuming_independence

            result = assuming_independence(result)
        if self.notes:
            result = result.replace(notes=[*self.notes, *result.notes])
        number = Exact if self.exact else float
        grown: dict[Measure, float] = {}
        load, rate = self.load, self.arrival_rate
        if self.growth_factor != 1:
            name, value = (measures.ARRIVAL_RATE, rate) if self.timed else (measures.LOAD, load)
            grown[name] = number(value)
            load, rate = load / self.growth_factor, rate / self.growth_factor
        if grown or self.timed:
            inner = result.words.working
            result = result.reworded(working=lambda final: as_given(inner, final, grown))
        inputs: Values = {measures.LOAD: number(load)}
        if not self.timed:
            return result.replace(inputs={**inputs, **result.inputs}, **_untimed(result))
        inputs[measures.ARRIVAL_RATE] = number(rate)
        inputs[measures.SERVICE_TIME] = number(self.service_time)
        return result.replace(inputs={**inputs, **result.inputs})


def without_times(values: Mapping[str, Value]) -> Values:
    """The measures that a load alone determines."""
    return {
        key: value for key, value in values.items() if getattr(key, "dimension", None) not in _TIMED
    }


def _untimed(result: Result) -> dict[str, object]:
    values = without_times(result.values)
    kept = [name for name in result.approximate if name in values or name not in result.values]
    return {"values": values, "approximate": kept}


class PartialWorkload(NamedTuple):
    """The part of a workload that the options determine. The rest is None."""

    load: Fraction | None
    arrival_rate: Fraction | None
    service_time: Fraction | None
    growth_factor: Fraction
    group_size: Fraction
    exact: bool
    ordered: bool = False

    def at(self, load: Fraction) -> Workload:
        """The whole workload, once the load is known."""
        time, size = self.service_time, self.group_size
        if time is None and self.arrival_rate and load:
            time = load / size / self.arrival_rate
        rate = load if size is ONE else load / size  # Dividing fractions is slow in a sweep.
        rate = rate / time if time else rate
        return Workload(
            load, rate, time or ONE, time is not None, self.growth_factor, self.exact, self.ordered
        )

    def implied(self, work: Workload) -> Values:
        """The arrival rate or the service time that follows, once the load has been found."""
        if self.arrival_rate:
            return {measures.SERVICE_TIME: float(work.service_time)}
        return {measures.ARRIVAL_RATE: float(work.arrival_rate)}

    def complete(self) -> Workload:
        """The whole workload, or an error that names what is missing."""
        if self.load is not None:
            return self.at(self.load)
        arrivals = "`arrival_rate`, `interarrival_time` or `load`"
        service = "`service_time`, `service_rate`, or `packet_size` with `link_rate`"
        if self.service_time is not None:
            raise InputError(f"The arrivals are missing. Give {arrivals}.")
        if self.arrival_rate is not None:
            raise InputError(f"The service time is missing. Give {service}.")
        raise InputError(
            "The workload is missing. Give `arrival_rate` and `service_time`, or `load`."
        )


def implied_headline(implied: Values) -> list[str]:
    """A headline sentence for the value from `PartialWorkload.implied`."""
    return [f"The {name.replace('_', ' ')} is then {{{name}}}." for name in implied]
