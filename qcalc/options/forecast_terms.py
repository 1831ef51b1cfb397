"""The staffing terms of each interval of a forecast, from the options and the row's columns."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from qcalc.core import kinds, limits
from qcalc.core.errors import InputError, listing, quote
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.options import by_queue, callers, staffing, station
from qcalc.options.service_level import SERVICE_LEVEL, expand_service_level, has_wait
from qcalc.planning.staffing.demand import Terms
from qcalc.planning.staffing.forecast import Forecast

_VOICE = re.compile(
    r"(?i)(?<![a-z])(?:voice|(?:tele)?phones?|telephony|telefon\w*|calls?)(?![a-z])"
)
_WRITTEN = re.compile(r"(?i)(?<![a-z])(?:e?-?mails?|tickets?|letters?|back.?office)(?![a-z])")
_NOBODY_HOLDS = 3600  # Seconds. Work with so long a target has no caller on the line.

_MIN_AGENTS = Option(
    Measure("min_agents", "Minimum agents", "cmin", Dimension.COUNT),
    kinds.whole(0, limits.SERVERS),
    "Minimum number of agents on each queue in every open interval.",
    column_needs="min_agents",
)
_CONCURRENCY = by_queue.by_queue(
    staffing.CONCURRENCY,
    "Number of chats that an agent handles at once, such as Chat=2. The handle time is divided by "
    "this number.",
    keeps_named=False,  # As released: a batch's column replaces the whole option.
)
_TARGETS = (*staffing.TARGET_OPTIONS, staffing.ABANDONMENT)
_OTHERS = (station.WITHIN, callers.PATIENCE, staffing.SHRINKAGE, _MIN_AGENTS)
_BY_QUEUE = {option: by_queue.by_queue(option) for option in (*_TARGETS, *_OTHERS)}
_BY_QUEUE[staffing.CONCURRENCY] = _CONCURRENCY
OPTIONS = tuple(_BY_QUEUE.values())

_Values = Mapping[Option[Any], Any]


def for_all_queues(given: Given) -> Given:
    """The terms that name no queue, under the options that `erlang-c` has."""
    values = {option: by_queue.usual(given, own) for option, own in _BY_QUEUE.items()}
    kept = {option: value for option, value in values.items() if value is not None}
    return expand_service_level(Given(kept, given.units))


def has_target(given: Given) -> bool:
    return any(_BY_QUEUE[option] in given for option in _TARGETS)


def _refuse_voice(rows: Sequence[by_queue.Names], factor: Fraction) -> None:
    names = (name for row in rows if "chat" not in "".join(row).lower() for name in row)
    if factor != 1 and (voice := next(filter(_VOICE.search, names), None)):
        raise InputError(
            f"`concurrency={float(factor):g}` would also divide the handle time of {quote(voice)}, "
            f"and an agent takes one call at a time. Name the channel: "
            f"`concurrency=Chat={float(factor):g}`."
        )


def _terms(given: Given) -> Terms:
    targets = staffing.targets(given)
    staffing.require_within(targets, given.get(station.WITHIN))
    if callers.PATIENCE not in given and staffing.ABANDONMENT in given:
        raise InputError("A target for abandonment needs callers who give up. Add `patience`.")
    return Terms(
        targets,
        given.get(station.WITHIN),
        given.get(callers.PATIENCE),
        given.get(staffing.CONCURRENCY) or Fraction(1),
        given.get(staffing.SHRINKAGE) or Fraction(0),
        given.get(_MIN_AGENTS) or 0,
    )


def _with_own(usual: Given, own: _Values) -> Given:
    """The terms with a queue's own values. Its 80/60 replaces the usual `within` too."""
    dropped = station.WITHIN if has_wait(own.get(SERVICE_LEVEL)) else None
    kept = {option: value for option, value in usual.values.items() if option is not dropped}
    return expand_service_level(Given({**kept, **own}, usual.units))


def _without(given: Given, *options: Option[Any]) -> Given:
    return Given(
        {key: value for key, value in given.values.items() if key not in options}, given.units
    )


def _refuse_gaps(terms: Mapping[by_queue.Names, Terms]) -> None:
    """Refuse a queue that lacks a target, or a `within`, where another has one."""
    untargeted = [names for names, each in terms.items() if not each.targets.limits]
    untimed = [names for names, each in terms.items() if each.within is None]
    for lacking, what, example in (
        (untargeted, "target", "`service_level=80/20`"),
        (untimed, "time for its service level", "`within=20s`"),
    ):
        if 0 < len(lacking) < len(terms):
            name = quote(" / ".join(lacking[0]))
            raise InputError(f"{name} has no {what}. Give one for all queues, such as {example}.")


def terms_by_row(given: Given, forecast: Forecast) -> tuple[Sequence[Terms], list[str]]:
    """The terms of each interval, and any notes. Rows with equal terms share one object."""
    usual, channels = for_all_queues(given), list(dict.fromkeys(forecast.channels))
    named = {option: by_queue.named(given, own, forecast) for option, own in _BY_QUEUE.items()}
    if factor := usual.get(staffing.CONCURRENCY):
        _refuse_voice([row for row in channels if row not in named[staffing.CONCURRENCY]], factor)
    columns = {
        each: forecast.stated[each.measure].values
        for each in _BY_QUEUE
        if each.measure in forecast.stated
    }
    is_by_queue = any(named.values()) or (len(channels) > 1 and callers.PATIENCE in usual)
    if not (columns or is_by_queue):
        return [_terms(usual)] * len(forecast.calls), []
    names = forecast.channels if is_by_queue else [()] * len(forecast.calls)
    rows = list(zip(names, *columns.values(), strict=True))
    own = {
        row: _with_own(
            usual.changed(dict(zip(columns, row[1:], strict=True))),
            {option: values[row[0]] for option, values in named.items() if row[0] in values},
        )
        for row in dict.fromkeys(rows)
    }
    unattended = [
        row
        for row in own
        if _is_unattended(row[0], own[row]) and row[0] not in named[callers.PATIENCE]
    ]
    if callers.PATIENCE not in usual or len(unattended) == len(own):
        unattended = []
    own |= {row: _without(own[row], callers.PATIENCE) for row in unattended}
    if any(callers.PATIENCE in each for each in own.values()):
        for row, each in own.items():
            if callers.PATIENCE not in each and row[0] not in named[staffing.ABANDONMENT]:
                own[row] = _without(each, staffing.ABANDONMENT)
    terms = {row: _terms(each) for row, each in own.items()}
    _refuse_gaps({row[0]: each for row, each in terms.items()})
    kept = listing(dict.fromkeys(quote(" / ".join(row[0])) for row in unattended))
    notes = [f"`patience` was not applied to {kept}, where nobody hangs up."] if unattended else []
    return [terms[row] for row in rows], notes


def _is_unattended(names: by_queue.Names, terms: Given) -> bool:
    """Whether a queue holds work such as email, and not people who might hang up."""
    return any(map(_WRITTEN.search, names)) or (terms.get(station.WITHIN) or 0) >= _NOBODY_HOLDS
