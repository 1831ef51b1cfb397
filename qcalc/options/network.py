"""A model file, and the options that change its workload."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.errors import InputError
from qcalc.core.options import Given, Option
from qcalc.core.units import Units
from qcalc.files.networks import keys
from qcalc.files.networks.building import build_network
from qcalc.files.networks.model_file import ModelFile, read_model
from qcalc.networks.model import ZERO, Network, Source
from qcalc.options.growth import GROWTH, growth_factor
from qcalc.options.workload import DISTRIBUTION


def read_model_file(text: str, units: Units, where: str) -> ModelFile:
    """The model in a named file, or in standard input for `-`."""
    return read_model(kinds.FILE.parse(text, units, where), units, DISTRIBUTION)


FILE = Option(
    measures.FILE,
    kinds.Custom("FILE", read_model_file, is_file=True),
    "The model: a TOML, JSON or JMVA file, or - for standard input.",
    positional=True,
)
POPULATION = Option(
    measures.POPULATION,
    keys.POPULATION_KIND,
    "Number of users or jobs in a closed network. It replaces the file's workload.",
)
ARRIVAL_RATE = Option(
    measures.ARRIVAL_RATE,
    kinds.RATE,
    "Total arrival rate, which replaces the rate in the file. Several streams keep their "
    "proportions.",
    aliases=("lambda",),
)
THINK_TIME = Option(
    measures.THINK_TIME,
    kinds.TIME,
    "Mean time a user spends between one response and the next request.",
    planner_wants="least",
)
WORKLOAD_OPTIONS = (POPULATION, ARRIVAL_RATE, THINK_TIME, GROWTH)


def read(model: ModelFile, given: Given, needs_workload: bool = True) -> Network:
    """The network in a file, under the workload that the file and the options give."""
    written = build_network(model, opened=ARRIVAL_RATE in given)
    network = with_workload(written, given)
    _refuse_overridden(model, written, given)
    for name, jobs in network.classes.items():
        if jobs.is_open and not jobs.sources and (needs_workload or len(network.classes) > 1):
            where = network.place(class_name=name)
            raise InputError(
                f"{where}: the workload is missing. Give an arrival_rate for an open network or "
                "a population for a closed one."
            )
    return network


def _refuse_overridden(model: ModelFile, written: Network, given: Given) -> None:
    """Refuse an option that would undo a --set, --solve or --sweep of a path."""
    conflicts: dict[str, list[Option[Any]]]
    conflicts = {"population": [POPULATION], "think_time": [THINK_TIME], "arrival_rate": []}
    if sum(len(jobs.sources) for jobs in written.classes.values()) == 1:
        conflicts["arrival_rate"].append(ARRIVAL_RATE)
    if len(written.classes) == 1:
        conflicts["arrival_rate"].append(POPULATION)
        conflicts["population"].append(ARRIVAL_RATE)
        conflicts["think_time"].append(ARRIVAL_RATE)
    for key, path in model.changed.items():
        given.refuse(*conflicts.get(key, ()), because=f"it would override {path}. Keep one of them")


def with_workload(network: Network, given: Given) -> Network:
    """A network changed by the options. With one class, they may also open or close it."""
    if POPULATION in given:
        name = _closed_class(network, POPULATION)
        if len(network.classes) == 1:
            given.refuse(ARRIVAL_RATE, because="`population` makes the network closed")
        if network.classes[name].sources:
            note = "`population` makes the network closed. The file's arrivals are not used."
            network = _with_note(network, note)
        network = _with_class(network, name, population=given[POPULATION], sources=())
    if ARRIVAL_RATE in given:
        network = _with_arrival_rate(network, given[ARRIVAL_RATE])
    if THINK_TIME in given:
        name = _closed_class(network, THINK_TIME)
        if network.classes[name].sources:
            given.refuse(THINK_TIME, because="an open network has no think time; add `population`")
        network = _with_class(network, name, think_time=given[THINK_TIME])
    return _with_growth(network, given) if given.get(GROWTH) else network


def _with_growth(network: Network, given: Given) -> Network:
    """The network with each arrival stream sped up by the growth factor, in the same shape."""
    if not any(jobs.sources for jobs in network.classes.values()):
        given.refuse(
            GROWTH,
            because="a closed network has no arrivals to scale; raise the population instead",
        )
    if not all(jobs.is_open for jobs in network.classes.values()):
        note = "`growth` scales the arrivals, and leaves each population as it is."
        network = _with_note(network, note)
    factor = growth_factor(given)

    def faster(source: Source) -> Source:
        rate, station, gaps, schedule = source
        schedule = schedule and schedule.scaled(factor)
        return Source(rate * factor, station, gaps and gaps.scaled(1 / factor), schedule)

    return _with_sources(network, faster)


def _with_sources(network: Network, change: Callable[[Source], Source]) -> Network:
    classes = {
        name: jobs._replace(sources=[*map(change, jobs.sources)])
        for name, jobs in network.classes.items()
    }
    return network._replace(classes=classes)


def _with_class(network: Network, name: str, **changes: Any) -> Network:
    jobs = network.classes[name]._replace(**changes)
    return network._replace(classes={**network.classes, name: jobs})


def _with_note(network: Network, note: str) -> Network:
    return network._replace(notes=(*network.notes, note))


def _closed_class(network: Network, option: Option[Any]) -> str:
    first, *others = network.classes
    closed = [name for name, jobs in network.classes.items() if not jobs.sources]
    if others and len(closed) != 1:
        remedy = f"Name a class, as in `set={closed[0]}.{option.measure}=VALUE`." if closed else ""
        raise InputError(
            f"{option} needs one closed class, and {network.origin} has {len(closed)}. "
            + (remedy or "Leave it out.")
        )
    return closed[0] if others else first


def _with_arrival_rate(network: Network, rate: Fraction) -> Network:
    first, *others = network.classes
    if not others and not network.classes[first].sources:
        if not network.classes[first].is_open:
            note = (
                "`arrival_rate` makes the network open. The file's population and think time are "
                "not used."
            )
            network = _with_note(network, note)
        return _with_class(network, first, sources=[Source(rate)], population=None, think_time=ZERO)
    sources = [source for jobs in network.classes.values() for source in jobs.sources]
    total = sum(source.rate for source in sources)
    if not total and len(sources) != 1:
        raise InputError(
            f"`arrival_rate` scales the arrivals in {network.origin}, which has none. "
            "Give a class an arrival_rate above zero."
        )
    return _with_sources(
        network, lambda each: _at_rate(each, each.rate * rate / total if total else rate)
    )


def _at_rate(source: Source, rate: Fraction) -> Source:
    if source.schedule or (source.distribution and not source.distribution.is_exponential):
        raise InputError(
            "`arrival_rate` cannot replace arrivals that follow a schedule or a distribution. "
            "Change the arrivals in the file, or with `set`, as in `set=arrivals.mean=20ms`."
        )
    return Source(rate, source.station)
