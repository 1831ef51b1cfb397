"""The options of loss systems: trunk groups that block calls."""

from fractions import Fraction

from qcalc.core import kinds, limits, measures
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.loss import erlang_b
from qcalc.options import callers, workload

BLOCKING = Option(
    measures.BLOCKING,
    kinds.OPEN_FRACTION,
    "Target: the maximum share of calls that are blocked, such as 1%.",
    planner_wants="least",
)
RETRY = Option(erlang_b.RETRY, kinds.FRACTION, "Share of blocked calls that try again.")
CARRIED_LOAD = Option(
    measures.CARRIED_LOAD,
    workload.LOAD.kind,
    "Erlangs that a switch measured on its `trunks`, instead of `load`. The blocked calls are "
    "added to give the offered load.",
)
USERS = Option(
    Measure("users", "Users", "U", Dimension.COUNT),
    kinds.whole(0, callers.SOURCE_COUNT),
    "Number of subscribers or extensions. The load is this number times `per_user`.",
    column_needs="per_user",
)
PER_USER = Option(
    Measure("per_user", "Load of a user", "a", Dimension.LOAD),
    kinds.real(Dimension.LOAD, excluded=(0,), limit=limits.LOAD),
    "The busy-hour load of one user, such as 25mE or 0.025.",
    column_needs="users",
)


def with_users_load(given: Given) -> Given:
    """The options, with the load of any users."""
    if USERS not in given:
        return given
    given.refuse(CARRIED_LOAD, *workload.ARRIVAL_OPTIONS, because="`users` already gives the load")
    return given.changed({workload.LOAD: given[USERS] * given[PER_USER]})


def with_offered_load(given: Given, trunks: int | None, target: Fraction | None) -> Given:
    """The options, with any carried load converted to the offered load.

    If `trunks` is None, the load is assumed to have been measured at the target blocking.
    """
    if CARRIED_LOAD not in given:
        return given
    given.refuse(*workload.ARRIVAL_OPTIONS, because="`carried_load` already gives the traffic")
    carried = given[CARRIED_LOAD]
    if trunks is not None:
        attempts = erlang_b.load_that_carries(carried, trunks)
    elif target is not None:
        attempts = carried / (1 - target)
    else:
        raise InputError("`carried_load` needs the `trunks` that carried it, or `blocking`.")
    blocked = max(attempts - carried, Fraction(0))
    offered = attempts - (given.get(RETRY) or erlang_b.NO_RETRY) * blocked
    # A load found by search is not an exact fraction.
    aim = given.aim._replace(fractions=False)
    return Given({**given.values, workload.LOAD: offered}, given.units, given.varied, aim)


def with_carried_note(given: Given, trunks: int | None, result: Result) -> Result:
    """The result, with a note on how any carried load was converted to an offered load."""
    if CARRIED_LOAD not in given:
        return result
    note = "The offered load is the carried load plus the calls that were blocked."
    if trunks is None:
        note = (
            "Assumed that blocking was at the target when `carried_load` was measured. If it was "
            "higher, so is the real load. Give `trunks` to correct for that."
        )
    return result.replace(notes=[*result.notes, note])
