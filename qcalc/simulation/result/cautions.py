"""Warnings about a run whose confidence intervals cannot be trusted, with their remedies."""

import math
from collections.abc import Iterator

from qcalc.core.errors import UnstableError, abridged, quote
from qcalc.core.figures import counted
from qcalc.simulation.kernels import layout
from qcalc.simulation.kernels.layout import Floats
from qcalc.simulation.model.run_sizing import RunSizing
from qcalc.simulation.model.stability import overloaded
from qcalc.simulation.run.experiment import Batches, Experiment
from qcalc.simulation.statistics.batch_sums import BatchSums
from qcalc.simulation.statistics.sample import Sample, arrived


def _offered_work(sizing: RunSizing, sample: Sample, place: int, name: str) -> Floats:
    """By batch, the server time that open classes asked of a station."""
    station = sizing.stations[place]
    is_held = station.servers and (station.cores or name in sizing.holders)
    work: Floats = 0 * sample.elapsed
    for step, (group, at) in enumerate(sizing.arrays.places):
        jobs, tally = sizing.classes[group], sample.visits[:, step]
        if at == place and jobs.is_open and not (service := jobs.services[name]).patience:
            mean = float((service.by_number or [service.mean])[-1])
            work += tally[:, layout.WORK] if is_held else arrived(tally) * mean
    return work


def refuse_a_hidden_overload(experiment: Experiment, sample: Sample, sums: BatchSums) -> None:
    """Refuse a run in which a station is overloaded, where arithmetic could not tell."""
    sizing = experiment.sizing
    for place in experiment.doubtful:
        name, station = list(sizing.network.stations.items())[place]
        load = sample.over_time(_offered_work(sizing, sample, place, name))
        servers = station.servers or station.cores or 0
        if (load.value or 0) >= servers:
            raise overloaded(sizing, name, load.value or 0)
        is_behind = sums.unfinished and 2 * (load.value or 0) >= servers
        if load.high is None or load.high >= servers or is_behind:
            raise UnstableError(
                f"Station {quote(name)} is overloaded or nearly so, and this run cannot show that "
                "it is stable. Add a server, or raise `customers`.",
                1.0,
            )


def has_no_finite_wait(experiment: Experiment) -> bool:
    """Whether an unbounded queue waits on a time of infinite variance."""
    times = experiment.sizing.queued_times()
    return not experiment.timetable and any(free and time.scv == math.inf for time, free in times)


def _tails(experiment: Experiment, batches: Batches) -> Iterator[str]:
    if not batches.allowance.bounds:
        yield (
            "Rare jobs, routes or slow periods cause much of the work, and this run sampled too "
            "few of them. Its estimates may be far too low, so they have no bounds and fail every "
            f"requirement. Raise `{'replications' if experiment.timetable else 'customers'}`."
        )
    elif has_no_finite_wait(experiment):
        yield (
            "A distribution has infinite variance, so the true mean wait may be infinite, "
            "whatever the run shows. Use the percentiles."
        )
    elif not batches.allowance.mean_bounds:
        yield (
            "A distribution has a heavy tail, and this run sampled too few long times. The mean "
            "waits have no upper bound. Run longer, or use the percentiles."
        )
    unbounded = [quote(name) for name, each in batches.allowance_at.items() if not each.bounds]
    if unbounded and batches.allowance.bounds:
        yield (
            f"Too few customers reached {abridged(unbounded, 3)} to give confidence intervals "
            "there."
        )


def warnings(experiment: Experiment, sample: Sample, batches: Batches) -> Iterator[str]:
    """Everything that a user should know before trusting the figures."""
    sums = batches.sums
    if experiment.threads.interrupted:
        part = "" if experiment.design.runs else " No replication had reached its end."
        yield f"Interrupted: these figures are from the {sums.customers:,} customers so far.{part}"
    if stranded := int(sample.total[:, layout.STRANDED].sum()):
        yield (
            f"{counted(stranded, 'customer')} could never be served, so the mean wait is "
            "infinite. Keep a server after the last arrival, or give the customers a patience."
        )
    if not sums.customers:
        yield "Nobody arrived. Lengthen the run, or raise the arrivals."
    if experiment.is_exact:
        return
    if sums.batches < 2:
        yield "One run gives no confidence interval. Use more replications or customers."
    elif batches.drifting:
        lengths = (
            "`customers`" if experiment.settings.warmup is None else "`customers` and `warmup`"
        )
        yield (
            f"The queues were still changing after a warm-up of {experiment.warmup.customers:,} "
            "customers, so these figures are not the steady state and have no intervals. Raise "
            f"{lengths}."
        )
    elif batches.short:
        yield (
            "The run is too short for this model, so the confidence intervals were widened and "
            "are rough. Raise `customers`, or use `precision`."
        )
    if sums.unfinished:
        yield (
            f"{counted(sums.unfinished, 'customer')} had still not left long after the run, and "
            "may never be served. The reported times exclude them, and so have no upper bound."
        )
    yield from _tails(experiment, batches)
