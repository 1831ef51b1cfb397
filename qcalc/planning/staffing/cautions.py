"""The notes and warnings of a staffed forecast."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median_low

from qcalc.core.caveats import Caveat
from qcalc.core.figures import counted, figure
from qcalc.planning.staffing import totals
from qcalc.planning.staffing.closures import in_order
from qcalc.planning.staffing.forecast import DAY
from qcalc.planning.staffing.intervals import Columns
from qcalc.planning.staffing.lag import likely_miss
from qcalc.planning.staffing.plan import Staffing
from qcalc.planning.staffing.targets import BACKLOG

_COARSE_INTERVAL = 4 * 3600
_STEEP_FALL = 0.6


def notes(staffing: Staffing) -> Iterator[str]:
    forecast, demand = staffing.forecast, staffing.demand
    yield from (*forecast.notes, *staffing.closures.notes)
    if forecast.planned and staffing.has_shrinkage:
        yield "Subtracted the shrinkage from the planned agents, and rounded down."
    elif any(count % 1 for count in forecast.planned or ()):
        yield "Rounded the planned agents down to whole people."
    if staffing.carry_over and staffing.has_targets:
        waits = ((row, terms.within or 0) for row, terms in enumerate(demand.terms))
        if any(wait >= demand.lengths[row] and not demand.can_wait(row) for row, wait in waits):
            yield (
                "The work was not spread over later intervals, since a patience or another target "
                "needs it done sooner."
            )


def warnings(staffing: Staffing, columns: Columns) -> Iterator[str]:
    yield from staffing.forecast.warnings
    if (longest := max(staffing.demand.lengths)) >= _COARSE_INTERVAL:
        yield (
            f"Intervals of {figure(longest / 60)} min hide the peaks within them, so these figures "
            "are too low if calls do not come evenly. Use intervals of an hour or less."
        )
    if staffing.carry_over:
        yield from _falling_handle_times(staffing)
        yield from _never_closed(staffing)
        yield from _left_at_closing(staffing, columns)
    else:
        yield from _long_calls(staffing) or _lagging(staffing, columns)
        yield from _overloaded(staffing, columns)


def _long_calls(staffing: Staffing) -> list[str]:
    demand = staffing.demand
    usual = median_low(demand.lengths)  # Regrouping can leave one short interval at closing.
    rows = enumerate(zip(demand.calls, demand.handle_times, demand.lengths, strict=True))
    long = [row for row, (calls, time, length) in rows if 2 * time > max(length, usual) and calls]
    if not long:
        return []
    minutes = (figure(times[long[0]] / 60) for times in (demand.handle_times, demand.lengths))
    return [
        "The handle time is long compared with the interval ({} min against {} min".format(*minutes)
        + f" {staffing.forecast.place(long[0])}; {counted(len(long), 'interval')} in all). "
        "Calls spill into the next interval, so the real peak is later and lower. "
        "Check the unit (`aht_unit`), or add `carry_over`."
    ]


def _lagging(staffing: Staffing, columns: Columns) -> list[str]:
    demand = staffing.demand
    if not staffing.has_targets:
        return []
    if any(demand.can_wait(rows[0]) for _, rows in demand.by_terms()):
        return [
            "The target lets work wait for a later interval, but each interval was staffed for "
            "its own work. Add `carry_over` to spread the work."
        ]
    row = likely_miss(demand, columns, staffing.openings())
    if row is None:
        return []
    return [
        f"This plan is likely to miss its target at {staffing.forecast.describe(row)}, where calls "
        "from the interval before are still under way. Add `carry_over` for a plan that holds."
    ]


def _overloaded(staffing: Staffing, columns: Columns) -> Iterator[str]:
    if rows := [row for row, over in enumerate(columns.get(totals.OVERLOADED, ())) if over]:
        yield (
            f"The planned agents are overloaded in {counted(len(rows), 'interval')}, first "
            f"{staffing.forecast.place(rows[0])}: calls bring work at least as fast as they can "
            "do it. The backlog is not carried into later intervals unless you add `carry_over`."
        )


def _never_closed(staffing: Staffing) -> Iterator[str]:
    lengths = staffing.demand.lengths
    for rows in staffing.openings():
        is_known = rows[0] in staffing.closures.backlogs
        if (
            sum(lengths[row] for row in rows) >= DAY
            and staffing.demand.calls[rows[0]]
            and not is_known
        ):
            yield (
                f"The centre is assumed to be empty at {staffing.forecast.describe(rows[0])}, "
                "though it is open 24 hours, so the first figures are optimistic. Start the file "
                "earlier than the time that you plan for."
            )
            return


def _left_at_closing(staffing: Staffing, columns: Columns) -> Iterator[str]:
    if not staffing.forecast.planned:
        return
    agents, backlog = staffing.at_work(), columns.get(totals.PLANNED_BACKLOG, columns[BACKLOG])
    closed, forecast = staffing.closures.closed, staffing.forecast
    finals = {[row for row in rows if row not in closed][-1] for rows in in_order(forecast)}
    for last in sorted({rows[-1] for rows in staffing.openings(agents)} | finals):
        keeps = staffing.demand.outlasts_closing(last)
        if backlog[last] > agents[last] and (last in finals or not keeps):
            assumed = "the last agents stay to finish, and that time is not counted in the hours"
            yield Caveat(
                f"The planned agents leave {figure(backlog[last], 3)} calls waiting when they "
                f"close after {forecast.describe(last)}. The figures assume that "
                f"{'the same roster is worked again' if keeps else assumed}."
            )
            return


def _falling_handle_times(staffing: Staffing) -> Iterator[str]:
    demand = staffing.demand
    for rows in staffing.openings():
        for before, row in pairwise(row for row in rows if demand.calls[row]):
            if demand.service_time(row) < _STEEP_FALL * demand.service_time(before):
                yield Caveat(
                    f"The handle time falls steeply at {staffing.forecast.describe(row)}. Long "
                    "calls are still under way then, so the service level can be several points "
                    "too high."
                )
                return
