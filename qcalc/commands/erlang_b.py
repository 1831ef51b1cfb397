"""`qcalc erlang-b`."""

from qcalc.core import measures
from qcalc.core.command import Command, Purpose, Shortcut
from qcalc.core.errors import InputError
from qcalc.core.measures import Values
from qcalc.core.options import Given
from qcalc.core.result import Result
from qcalc.models.loss.erlang_b import NO_RETRY, fewest_trunks, mgcc, most_load
from qcalc.models.loss.erlang_b_words import erlang_b
from qcalc.options import loss, station, workload
from qcalc.planning.workload import ONE, implied_headline, without_times

_HEADLINES = {
    measures.TRUNKS: "{load:erlang} of traffic needs {trunks:trunk}, at {blocking} blocking.",
    measures.LOAD: "The maximum load for {trunks:trunk} at {blocking} blocking is {load:erlang}.",
}
_USERS = ("That is {users:user}.",)


def _run(given: Given) -> Result:
    trunks, target = given.get(station.TRUNKS), given.get(loss.BLOCKING)
    given = loss.with_offered_load(loss.with_users_load(given), trunks, target)
    counts_users = loss.PER_USER in given and loss.USERS not in given
    if counts_users and (trunks is None or target is None):
        raise InputError("`per_user` needs `users`, or `trunks` and `blocking` to find them.")
    known, retry = workload.known(given), given.get(loss.RETRY) or NO_RETRY
    if target is None:
        work, unknown = known.complete(), None
        if trunks is None:
            raise InputError(
                "Give `trunks` to find the blocking, or `blocking` to find the trunks."
            )
    elif trunks is None:
        work, unknown = known.complete(), measures.TRUNKS
        trunks = fewest_trunks(work.load, target, retry)
    elif known.load is None:
        work = known.at(most_load(trunks, target, retry))._replace(exact=False)
        unknown = measures.LOAD
    else:
        given.refuse(
            loss.CARRIED_LOAD,
            because="with `trunks` it fixes the blocking. To size for `blocking`, use size-trunks",
        )
        raise InputError(
            "The load, `trunks` and `blocking` are all given. Leave out the value that you want "
            "to find, or test the blocking with `require=blocking <= 1%`."
        )
    extras = station.extras(given)._replace(exact=work.exact)
    result = erlang_b(work.load, work.service_time, trunks, retry, extras)
    if unknown:
        found = known.implied(work) if unknown is measures.LOAD else {}
        users: Values = {}
        if counts_users:
            users[loss.USERS.measure] = int(work.load / given[loss.PER_USER])
        values: Values = {**users, unknown: None, **found, **result.values}
        result = result.replace(values=values).reworded(
            headline=(_HEADLINES[unknown], *implied_headline(found), *_USERS[:counts_users]),
            key=(*users, unknown, *result.words.key),
        )
    return loss.with_carried_note(given, given.get(station.TRUNKS), work.annotate(result))


def _values(given: Given) -> Values:
    return without_times(mgcc(given[workload.LOAD], ONE, given[station.TRUNKS])[0])


COMMAND = Command(
    name="erlang-b",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Blocking, trunks or load when blocked calls are lost",
    description=(
        "Give any two of the load, `trunks` and `blocking`, and get the third. With `retry`, some "
        "blocked calls try again (extended Erlang B): load then counts only first attempts, and "
        "blocking counts every attempt."
    ),
    examples=(
        "--load 12 --trunks 20",
        "--arrival-rate 4/min --holding-time 3min --blocking 1%",
        "--sweep trunks=1..20 --sweep blocking=0.1%,1%,2%,5%",
    ),
    options=(
        *workload.OPTIONS,
        loss.USERS,
        loss.PER_USER,
        loss.CARRIED_LOAD,
        station.TRUNKS,
        loss.BLOCKING,
        loss.RETRY,
        *station.STATE_OPTIONS,
    ),
    run=_run,
    shortcut=Shortcut(_values, {workload.LOAD, station.TRUNKS}, set()),
)
