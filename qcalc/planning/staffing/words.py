"""The words for a staffed forecast: its headline, its rows and what the table shows."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any

from qcalc.core import measures
from qcalc.core.measures import Measure, Values
from qcalc.core.result import Result, Words
from qcalc.planning.staffing import cautions, shift_words, totals
from qcalc.planning.staffing.charts import charts
from qcalc.planning.staffing.demand import Demand
from qcalc.planning.staffing.forecast import Forecast
from qcalc.planning.staffing.intervals import Columns
from qcalc.planning.staffing.plan import AS_PLANNED, Staffing
from qcalc.planning.staffing.shifts import Roster, Shift, cover
from qcalc.planning.staffing.targets import BACKLOG, SCHEDULED, SCHEDULED_FRACTIONAL
from qcalc.planning.staffing.totals import StaffedIntervals
from qcalc.planning.staffing.working import INTERVAL, working

INTERVALS = measures.group("intervals", "Intervals")
DAYS = measures.group("days", "Days")
QUEUES = measures.group("queues", "Queues")
PEAK_TIME = measures.text("peak_time", "Peak time")

_MOST_ROWS_SHOWN = 100
_MOST_DAYS_SHOWN = 400
# A planner's words for the same measures.
_RELABELLED = {
    measures.SERVERS: measures.SERVERS.renamed("servers", "Agents"),
    measures.UTILIZATION: measures.UTILIZATION.renamed("utilization", "Occupancy"),
}


def staff(staffing: Staffing, shifts: Sequence[Shift] = ()) -> Result:
    """The agents of each interval. Any `shifts` are chosen to cover them, as the planned agents."""
    served, roster = staffing.served(), None
    if shifts:
        roster = cover(staffing.forecast, served[SCHEDULED], shifts)
        staffing = staffing._replace(forecast=staffing.forecast._replace(planned=roster.people))
    forecast, staffed, has_shrinkage = (
        staffing.forecast,
        staffing.staffed(served),
        staffing.has_shrinkage,
    )
    values, count = _values(staffing, staffed, roster), len(staffed.calls)
    title, method, approximate = _method(staffing)
    lengths = set(forecast.timetable.lengths)
    hint = f"For each of the {count:,} intervals, add --format csv or --json."
    return Result(
        method,
        values,
        Words(
            title,
            headline=_headline(staffing, values, roster),
            key=(
                totals.PEAK_SERVERS,
                totals.SERVER_HOURS,
                *([totals.SCHEDULED_HOURS] if has_shrinkage else []),
                totals.FTE,
                shift_words.SHIFT_HOURS,
                measures.SERVICE_LEVEL,
                measures.ABANDONMENT,
                measures.UTILIZATION,
            ),
            working=lambda result: working(result, staffing, staffed),
            charts=charts(staffing, staffed),
            records=INTERVALS,
            details=(INTERVALS, DAYS, QUEUES, shift_words.SHIFTS),
            hidden=[*_hidden(staffing, values), *_hidden_of_shifts(roster)],
            footer=[hint] if count > _MOST_ROWS_SHOWN else [],
        ),
        approximate=[
            name
            for name in (*totals.WAITING, BACKLOG, *AS_PLANNED.values())
            if approximate and name in staffed.columns
        ],
        warnings=[
            *cautions.warnings(staffing, staffed.columns),
            *(shift_words.warnings(roster) if roster else ()),
        ],
        notes=list(cautions.notes(staffing)),
        inputs={INTERVAL: lengths.pop()} if len(lengths) == 1 else {},
    )


def _values(staffing: Staffing, staffed: StaffedIntervals, roster: Roster | None) -> Values:
    forecast, rows = staffing.forecast, range(len(staffed.calls))
    together = staffed.concurrent(measures.SERVERS, rows)
    overall = staffed.totals(rows)
    peak = forecast.timetable.labels[max(together, key=together.__getitem__)]
    values: Values = {totals.PEAK_SERVERS: overall[totals.PEAK_SERVERS], PEAK_TIME: peak}
    values |= _relabelled(overall)
    if staffing.paid_time:
        values[totals.FTE] = overall[totals.SCHEDULED_HOURS] * totals.HOUR / staffing.paid_time
    for group, names in ((QUEUES, forecast.queues), (DAYS, forecast.timetable.days)):
        if names:
            parts = staffed.totals_by(names)
            values[group] = {name: _relabelled(part) for name, part in parts.items()}
    values[INTERVALS] = _records(forecast, staffed.columns)
    values |= shift_words.values(forecast, roster) if roster else {}
    return values


def _method(staffing: Staffing) -> tuple[str, str, bool]:
    """The title, the method, and whether the service figures are only approximate."""
    demand = staffing.demand
    patient = not demand.has_patience
    shared = any(terms.concurrency != 1 for terms, _ in demand.by_terms())
    concurrency = ", with the handle time divided by the concurrency" if shared else ""
    if not staffing.carry_over:
        models = {
            "Erlang C" if terms.patience is None else "Erlang A" for terms, _ in demand.by_terms()
        }
        model = " or ".join(sorted(models))
        return f"Staffing by {model}", f"{model} in each interval{concurrency}", shared
    mixed = any(_rates_differ(demand, rows) for rows in staffing.openings())
    method = f"time-varying M/M/c{'' if patient else '+M'} by uniformisation"
    if mixed:
        method += ", at the mean rate of the calls under way"
    return "Staffing with carry-over", method + concurrency, shared or mixed


def _relabelled(values: Mapping[Any, Any]) -> dict[Any, Any]:
    return {_RELABELLED.get(measure, measure): value for measure, value in values.items()}


def _rates_differ(demand: Demand, rows: Sequence[int]) -> bool:
    """Whether the service time or the patience differs among the rows that have calls."""
    with_calls = (row for row in rows if demand.calls[row])
    return len({(demand.service_time(row), demand.terms[row].patience) for row in with_calls}) > 1


def _records(forecast: Forecast, columns: Columns) -> list[Values]:
    every: dict[str, Sequence[Any]] = {
        f"inputs.{name}" if name in columns else name: cells
        for name, cells in forecast.carried.items()
    }
    every |= _relabelled(columns)
    names = list(every)
    return list(map(dict, map(zip, repeat(names), zip(*every.values(), strict=True))))


def _headline(staffing: Staffing, values: Values, roster: Roster | None) -> list[str]:
    one_target = len({terms.within for terms, _ in staffing.demand.by_terms()}) == 1
    in_time = "within {within}" if one_target else "in time"
    if not staffing.has_targets:
        sentences = [
            "The planned agents are busy {utilization} of the time.",
            f"They answer {{service_level}} of calls {in_time}.",
            "{abandonment} of callers give up.",
        ]
    else:
        sentences = [
            "The peak needs {peak_servers:agent}, at {peak_time}.",
            "In total, {calls:call} take {server_hours:agent hour}.",
        ]
        if staffing.has_shrinkage:
            sentences += ["With shrinkage, schedule {scheduled_hours:hour}."]
        sentences += ["That is {fte:full-time equivalent}."]
        sentences += [shift_words.headline(roster)] if roster else []
        sentences += [
            f"{'They' if roster else 'The planned agents'} answer {{planned_service_level}} "
            f"{in_time}."
        ]
    if values.get(totals.OVERLOADED_INTERVALS):
        sentences += ["The plan is overloaded in {overloaded_intervals:interval}."]
    return sentences


def _hidden_of_shifts(roster: Roster | None) -> list[str]:
    if roster is None:
        return []
    hidden = [] if shift_words.has_costs(roster) else [shift_words.SHIFT_COST]
    return [*hidden, *[shift_words.SHIFTS] * (len(roster.worked) > _MOST_ROWS_SHOWN)]


def _hidden(staffing: Staffing, values: Values) -> list[str]:
    """What the table leaves out to stay readable."""
    forecast, has_shrinkage = staffing.forecast, staffing.has_shrinkage
    days: Any = values.get(DAYS, ())
    intervals: Any = values[INTERVALS]
    hidden: list[str] = [measures.P_WAIT, measures.LOAD, SCHEDULED_FRACTIONAL, totals.PLANNED]
    hidden.append(totals.PLANNED_BACKLOG)
    if staffing.has_targets and not any(
        staffing.demand.can_wait(rows[0]) for _, rows in staffing.demand.by_terms()
    ):
        hidden.append(BACKLOG)
    if not has_shrinkage:
        hidden += [SCHEDULED, totals.PEAK_SCHEDULED]
        hidden += [totals.SCHEDULED_HOURS, totals.SCHEDULED_FRACTIONAL_HOURS]
    if not 1 < len(days) <= _MOST_DAYS_SHOWN:
        hidden.append(DAYS)
    if len(intervals) > _MOST_ROWS_SHOWN:
        hidden.append(INTERVALS)
    in_rows: list[str] = [totals.PEAK_SCHEDULED, totals.SCHEDULED_FRACTIONAL_HOURS]
    if measures.SERVICE_LEVEL in values or measures.ABANDONMENT in values:
        in_rows += [measures.MEAN_WAIT, totals.PLANNED_MEAN_WAIT]
    if totals.PLANNED_HOURS in values:
        in_rows += [*totals.WAITING, measures.UTILIZATION, SCHEDULED]
    elif forecast.planned:
        in_rows.append(SCHEDULED if has_shrinkage else measures.SERVERS)
    hidden += [f"{group}.*.{name}" for group in (DAYS, QUEUES, INTERVALS) for name in in_rows]
    return hidden + [
        f"{INTERVALS}.*.{name}"
        for name in intervals[0]
        if not isinstance(name, Measure) and name.removeprefix("inputs.") not in forecast.shown
    ]
