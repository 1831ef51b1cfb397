"""`qcalc engset`."""

from fractions import Fraction

from qcalc.core import kinds, measures
from qcalc.core.command import Command, Purpose
from qcalc.core.errors import InputError
from qcalc.core.measures import Dimension
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.models.loss import engset, engset_words
from qcalc.options import callers, loss, station, workload
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.planning.workload import PartialWorkload

_IDLE_LOAD = Option(
    engset.IDLE_LOAD,
    kinds.real(Dimension.LOAD),
    "Erlangs that one idle source offers. This is its holding time divided by its idle time.",
)
_TOTALS = (workload.LOAD, workload.ARRIVAL_RATE, workload.INTERARRIVAL_TIME)
_TOTAL_RATE_NOTE = (
    "The arrival rate is the total of all sources. For one idle source, give `think_time` or "
    "`idle_load`."
)
_HEADLINES = {
    measures.TRUNKS: "{sources:source} with {load:erlang} need {trunks:trunk}, at {blocking} "
    "blocking.",
    measures.LOAD: "The maximum load for {trunks:trunk} at {blocking} blocking is {load:erlang}.",
}


def _idle_load(given: Given, known: PartialWorkload) -> Fraction | None:
    """The load of an idle source, if that is how the traffic is given."""
    ways = given.among(_IDLE_LOAD, callers.THINK_TIME)
    if not ways:
        return None
    given.refuse(*ways[1:], *_TOTALS, because=f"{ways[0]} already gives the traffic")
    if _IDLE_LOAD in given:
        return given[_IDLE_LOAD] * growth_factor(given)
    if known.service_time is None:
        raise InputError("`think_time` needs a holding time as well. Add `holding_time`.")
    return known.service_time / given[callers.THINK_TIME] * growth_factor(given)


def _run(given: Given) -> Result:
    sources, trunks = given[callers.SOURCES], given.get(station.TRUNKS)
    per_source = bool(given.among(_IDLE_LOAD, callers.THINK_TIME))
    known = workload.known(given.changed({GROWTH: Fraction(0)}) if per_source else given)
    target = given.get(loss.BLOCKING)
    idle_load, load = _idle_load(given, known), known.load
    unknown = None if target is None else measures.TRUNKS if trunks is None else measures.LOAD
    if target is not None and trunks is not None:
        given.refuse(
            *_TOTALS,
            _IDLE_LOAD,
            callers.THINK_TIME,
            because=(
                "with both `trunks` and `blocking`, the load is the answer. Leave out the value "
                "that you want to find"
            ),
        )
        idle_load = engset.most_idle_load(sources, trunks, target)
    if idle_load is None:
        if load is None and known.arrival_rate is None:
            raise InputError(
                "The traffic is missing. Give `load` for all the sources together, or `idle_load` "
                "for one idle source."
            )
        load = known.complete().load
        if target is not None:
            trunks = engset.fewest_trunks(load, sources, target)
    elif trunks is None and target is not None:
        trunks = engset.fewest_trunks_at(idle_load, sources, target)
    if trunks is None:
        raise InputError("Give `trunks` to find the blocking, or `blocking` to find the trunks.")
    if idle_load is None:
        idle_load = engset.idle_load_for(known.complete().load, sources, trunks)
    work = known.at(idle_load if load is None else load)
    # An idle load found by search is not an exact fraction.
    extras = station.extras(given)._replace(exact=per_source and given.aim.fractions)
    result = engset_words.engset(idle_load, work.service_time, sources, trunks, extras)
    if unknown:
        result = result.replace(values={unknown: None, **result.values}).reworded(
            headline=(_HEADLINES[unknown],), key=(unknown, *result.words.key)
        )
    if known.arrival_rate is not None:
        # Below one erlang in total, the rate was probably meant per source, as `queue` reads it.
        said = [_TOTAL_RATE_NOTE]
        result = result.replace(warnings=said) if work.load < 1 else result.replace(notes=said)
    # The workload may be that of one source, so only its holding time belongs among the inputs.
    timed = {measures.SERVICE_TIME: float(work.service_time)} if work.timed else {}
    return work.annotate(result).replace(inputs=timed)


COMMAND = Command(
    name="engset",
    purpose=Purpose.TRUNKS_AND_AGENTS,
    summary="Blocking when a small number of sources share trunks",
    description=(
        "Like erlang-b, but for a small number of `sources`, so that the arrival rate falls while "
        "sources are in calls. With `blocking`, it finds the trunks or the load, whichever you "
        "leave out.\n\n"
        "For the traffic of all sources together, give `load`, or `arrival_rate` with a holding "
        "time. Here `load` is the carried load divided by (1 - blocking). For the traffic of one "
        "idle source, give `idle_load`, or `think_time` with a holding time.\n\n"
        "blocking is the share of calls that are lost (call congestion). time_congestion is the "
        "share of time with every trunk busy."
    ),
    examples=(
        "--sources 20 --trunks 5 --idle-load 0.2",
        "--sources 40 --load 12 --blocking 1%",
        "--sources 30 --trunks 8 --think-time 20min --holding-time 3min",
    ),
    options=(
        callers.SOURCES,
        station.TRUNKS,
        _IDLE_LOAD,
        *_TOTALS,
        callers.THINK_TIME,
        *workload.SERVICE_OPTIONS,
        GROWTH,
        loss.BLOCKING,
        *station.STATE_OPTIONS,
    ),
    run=_run,
)
