"""Sizing trunks from a log of calls: for a busy hour, and for each trunk group."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.caveats import Caveat
from qcalc.core.errors import InputError, abridged
from qcalc.core.figures import counted, figure
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result
from qcalc.core.working import Working
from qcalc.distributions.atoms import Floats
from qcalc.planning.trunks import sizing
from qcalc.planning.trunks.busy_hour import DAY, BusyHour, Occupancy
from qcalc.planning.trunks.codecs import BANDWIDTH

BUSY_HOUR = measures.text("busy_hour", "Busy hour from")
GROUPS = measures.group("groups", "Groups")
BUSY_HOURS = measures.group("busy_hour_choices", "Busy hours")
PEAK_CONCURRENCY = Measure("peak_concurrency", "Peak concurrent calls", "Nmax", Dimension.COUNT)
WORST, TIME_CONSISTENT = "worst", "time-consistent"

_ADDED_UP = (measures.TRUNKS, sizing.MODULES, sizing.INSTALLED_TRUNKS, BANDWIDTH)

Sizer = Callable[[Fraction, Fraction], Result]
"""The sizing for a load and a mean holding time."""


class Calls(NamedTuple):
    """The calls of a log, in seconds. `label` writes a start as the log's own clock showed it."""

    starts: Floats
    local_starts: Floats
    durations: Floats
    has_clock: bool
    label: Callable[[float], str]


class LoggedTraffic(NamedTuple):
    """One trunk group's busy hours by kind, each with its start as the log's clock showed it.

    `sure_peak` is the most calls at once, even if every duration was rounded up by a second.
    """

    hours: Mapping[str, tuple[str, BusyHour]]
    holding_time: float
    peak: int
    sure_peak: int
    warnings: Sequence[str]


def _traffic(calls: Calls, whole_log: Occupancy) -> LoggedTraffic:
    occupancy = Occupancy(calls.starts, calls.durations)
    worst = occupancy.worst_hour()
    hours = {WORST: (calls.label(worst.start), worst)}
    if calls.has_clock or whole_log.span > DAY:
        usual = Occupancy(calls.local_starts, calls.durations).time_consistent_hour(whole_log)
        hour, minute = divmod(int(usual.start) // 60, 60)
        hours[TIME_CONSISTENT] = f"{hour:02}:{minute:02}", usual
    short = (
        f"The log spans only {figure(whole_log.span / 60, 3)} min, and the rest of the hour was "
        "assumed to be idle. If it was not, the load is too low: give a longer log."
    )
    sure_peak = Occupancy(calls.starts, (calls.durations - 1).clip(0)).peak
    mean = float(calls.durations.mean())
    return LoggedTraffic(hours, mean, occupancy.peak, sure_peak, [short] * whole_log.is_short)


def traffic_by_group(whole_log: Calls, groups: Mapping[str, Calls]) -> dict[str, LoggedTraffic]:
    """The traffic of each group of a log. With no groups, the whole log has the name ""."""
    whole = Occupancy(whole_log.local_starts, whole_log.durations)
    return {name: _traffic(calls, whole) for name, calls in (groups or {"": whole_log}).items()}


def _quiet_days(hour: BusyHour) -> list[str]:
    if not hour.quiet:
        return []
    days = [(date(1970, 1, 1) + timedelta(day)).isoformat() for day in hour.quiet]
    text = (
        f"The busy hour has under half its usual load on {abridged(days, 4)}, which lowers the "
        f"mean. Leave out weekends and holidays, as in `where=COLUMN!={days[0]}*`."
    )
    return [Caveat(text)]


def size_group(traffic: LoggedTraffic, kind: str, size: Sizer, trunks: int | None) -> Result:
    """The sizing for one kind of busy hour. `trunks` are those that carried the calls."""
    if trunks is not None and traffic.sure_peak > trunks:
        raise InputError(
            f"The log has {counted(traffic.peak, 'call')} at once, which is more than `trunks`. "
            "Keep only the calls of that trunk group with `where`, or correct `trunks`."
        )
    if kind not in traffic.hours:
        raise InputError(f"`busy_hour={kind}` needs a log with dates or times of day.")
    (start, hour), time = traffic.hours[kind], Fraction(traffic.holding_time)
    result = size(Fraction(hour.load), time)
    values: Values = {**result.values, BUSY_HOUR: start, PEAK_CONCURRENCY: traffic.peak}
    headline = "The busy hour starts at {busy_hour}. Concurrent calls peaked at {peak_concurrency}."
    notes = []
    if days := max(len(each.days) for _, each in traffic.hours.values()) - 1:
        rows: Values = {}
        for name, (since, each) in traffic.hours.items():
            sized = result if name == kind else size(Fraction(each.load), time)
            rows[name] = {
                BUSY_HOUR: since,
                measures.LOAD: sized.load,
                measures.TRUNKS: sized["trunks"],
            }
        values[BUSY_HOURS] = rows
        notes.append(
            f"The load is the mean over {days + 1:,} days."
            if kind == TIME_CONSISTENT
            else (
                "A longer log tends to have a busier worst hour. For the usual busy hour, give "
                f"`busy_hour={TIME_CONSISTENT}`."
            )
        )
    return result.replace(
        values=values,
        notes=[*notes, *result.notes],
        warnings=[*traffic.warnings, *_quiet_days(hour), *result.warnings],
    ).reworded(headline=[*result.words.headline, headline])


def gathered(groups: Mapping[str, Result]) -> Result:
    """The sizings of several trunk groups as one result, with their totals."""
    name, first = next(iter(groups.items()))
    rows = {
        name: {key: value for key, value in each.values.items() if key != sizing.NEIGHBOURS}
        for name, each in groups.items()
    }
    totals = {
        key: sum(each[key] for each in groups.values()) for key in _ADDED_UP if key in rows[name]
    }
    shown = (*totals, *first.words.key[:3], measures.LOAD, BUSY_HOUR, PEAK_CONCURRENCY)

    def working(result: Result) -> Working:
        inner = first.words.working(first.replace(inputs={**result.inputs, **first.inputs}))
        return inner._replace(
            steps=[step._replace(subject=step.subject or name) for step in inner.steps]
        )

    own = (measures.LOAD, measures.ARRIVAL_RATE, measures.SERVICE_TIME)
    return first.replace(
        values={**totals, GROUPS: rows},
        inputs={key: value for key, value in first.inputs.items() if key not in own},
        warnings=list(dict.fromkeys(text for each in groups.values() for text in each.warnings)),
    ).reworded(
        headline=[f"{counted(len(groups), 'trunk group')}: {{trunks:trunk}} in all."],
        key=list(totals),
        records=GROUPS,
        hidden=[
            f"{GROUPS}.*.{key}"
            for key in rows[name]
            if key not in shown or key == measures.MAX_LOAD
        ],
        working=working,
        charts={},
    )
