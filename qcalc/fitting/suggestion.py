"""The qcalc command that models a logged workload."""

import math
import shlex
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.figures import percentage
from qcalc.core.measures import Values
from qcalc.fitting import measures as names
from qcalc.fitting.arrivals import Arrivals
from qcalc.fitting.durations import BestFit, Durations
from qcalc.fitting.writing import written_rate, written_time

Notation = Callable[[bool], str]
"""Writes the logged durations as an empirical distribution, with their zeros or without."""

_ROUNDING = 1.002  # The command's figures are rounded, and must still make a stable queue.
_LARGEST_CV = 100


class LogSource(NamedTuple):
    """How other commands can read the same log.

    `empirical` writes its durations as a distribution, or those of one group. It is None if the
    log is in no file that can be named.
    """

    files: Sequence[str]
    trace_options: Sequence[str]
    empirical: Callable[[str | None, bool], str] | None

    def notation(self, group: str | None = None) -> Notation | None:
        """The writer of the empirical notation for one group, or for all the rows."""
        return partial(self.empirical, group) if self.empirical else None


class SuggestedService(NamedTuple):
    """The service time, as --service takes it."""

    notation: str
    mean: float
    is_exponential: bool = False
    notes: tuple[str, ...] = ()


class SuggestedArrivals(NamedTuple):
    """The arrivals; `cv` is None when they are taken as Poisson."""

    rate: float
    cv: float | None
    notes: tuple[str, ...]


class Suggestion(NamedTuple):
    """The `suggestion` group of a result, and what a user should know of it."""

    values: Values
    notes: tuple[str, ...]


def suggested_service(
    durations: Durations, choice: BestFit, empirical: Notation | None
) -> SuggestedService:
    """The fitted family if it will serve, else the durations themselves, else their moments."""
    with_zeros = durations.counts_zeros or durations.zeros_are_times(choice)
    covers_all = durations.zeros_are_times(choice) or not with_zeros
    serves = choice.fits and covers_all and not (empirical and durations.has_spells)
    if choice.notation and serves and choice.cv < _LARGEST_CV:
        return SuggestedService(choice.notation, choice.mean, choice.family == "exponential")
    mean, cv = durations.moments(with_zeros)
    if empirical:
        note = "The command uses the durations as logged."
        return SuggestedService(empirical(with_zeros), mean, notes=(note,))
    note = (
        "The command matches only the mean and cv of the durations. Save them in a file, and "
        "empirical:FILE#COLUMN can use them as they are."
    )
    notation = f"gamma:mean={durations.written(mean / durations.sample.mean)},cv={cv:.4g}"
    return SuggestedService(notation, mean, notes=(note,))


def suggested_arrivals(arrivals: Arrivals, significance: float) -> SuggestedArrivals:
    """The peak rate if the rate varies or a window is stated. Otherwise a peak is only noise."""
    poisson, steady = arrivals.verdicts(significance)
    rate, cv, notes = arrivals.rate, arrivals.cv, []
    if steady is False or arrivals.window_is_stated:
        peak = arrivals.peak
        rate, cv = peak.arrivals / peak.length, cv if peak.cv is None else peak.cv
        window = "hour" if arrivals.hourly else "tenth of the log"
        if arrivals.window_is_stated:
            window = written_time(peak.length, arrivals.in_seconds)
        reason = "The rate varies, so the" if steady is False else "The"
        notes.append(f"{reason} command is for the busiest {window}.")
    return SuggestedArrivals(rate, cv if poisson is False else None, tuple(notes))


def _workload(
    service: SuggestedService | None, traffic: SuggestedArrivals | None, in_seconds: bool
) -> list[str]:
    options = ["--arrival-rate", written_rate(traffic.rate, in_seconds)] if traffic else []
    if traffic and traffic.cv is not None:
        options += ["--arrival-cv", f"{traffic.cv:.3g}"]
    return options + (["--service", service.notation] if service else [])


def _arguments(
    service: SuggestedService | None,
    traffic: SuggestedArrivals | None,
    servers: int,
    in_seconds: bool,
) -> list[str]:
    options = _workload(service, traffic, in_seconds)
    markovian = service is None or service.is_exponential
    if traffic and traffic.cv is not None:
        return ["queue", f"G/{'M' if markovian else 'G'}/{servers}", *options]
    if servers == 1:
        return ["mm1" if markovian else "mg1", *options]
    if markovian:
        return ["erlang-c", *options, "--servers", str(servers)]
    return ["queue", f"M/G/{servers}", *options]


def suggest(
    service: SuggestedService | None,
    traffic: SuggestedArrivals | None,
    occupancy: Fraction,
    in_seconds: bool,
) -> Suggestion:
    """A stable model, with the fewest servers that keep to an occupancy.

    >>> service = SuggestedService("exponential:mean=3s", 3, is_exponential=True)
    >>> suggest(service, SuggestedArrivals(2, None, ()), Fraction(4, 5), True).values["command"]
    'qcalc erlang-c --arrival-rate 2/s --service exponential:mean=3s --servers 8'
    """
    notes = (*(service.notes if service else ()), *(traffic.notes if traffic else ()))
    values: Values = {}
    if service and traffic:
        load = traffic.rate * service.mean
        servers = max(math.ceil(load / occupancy * (1 - 1e-12)), math.floor(load * _ROUNDING) + 1)
        values = {measures.ARRIVAL_RATE: traffic.rate, measures.SERVICE_TIME: service.mean}
        arguments = _arguments(service, traffic, servers, in_seconds)
    else:
        load, servers = float(occupancy), 1
        arguments = [*_arguments(service, traffic, 1, in_seconds), "--load", f"{load:.15g}"]
        lacking = (
            ("arrival times", "--arrival-rate") if service else ("durations", "--service-time")
        )
        notes += (
            f"With no {lacking[0]}, the command is for one server that is {percentage(load)} "
            f"busy. Put your {lacking[1]} in place of --load.",
        )
    values |= {
        measures.LOAD: load,
        measures.SERVERS: servers,
        measures.UTILIZATION: load / servers,
        names.COMMAND: shlex.join(["qcalc", *arguments]),
    }
    if service and traffic:
        fleet = ["--replicas", str(servers), "--workers", "1", "--balancer", "least-connections"]
        workload = _workload(service, traffic, in_seconds)
        values[names.FLEET] = shlex.join(["qcalc", "fleet", *workload, *fleet])
    return Suggestion(values, notes)


def replay(
    origin: LogSource, service: SuggestedService, is_recovered: bool, in_seconds: bool
) -> str:
    """A command that finds the servers that the log itself needs, to keep waits to a service time.

    Recovered service times are not in the log, so the command samples them from `service`.
    """
    options = list(origin.trace_options)
    if is_recovered:
        options += ["--service", service.notation]
    goal = f"wait_p99 < {written_time(service.mean, in_seconds, 2)}"
    name, several = origin.files[0], len(origin.files) > 1
    words = ["--trace", "-" if several else name, *options, "--solve", "servers", "--require", goal]
    pipe = f"{shlex.join(['gzip', '-cdf', *origin.files])} | " if several else ""
    return pipe + shlex.join(["qcalc", "simulate", "G/G/c", *words])
