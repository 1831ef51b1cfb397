"""`qcalc simulate`."""

from os.path import lexists
from pathlib import PurePath
from typing import Any

from qcalc.core import kinds, measures
from qcalc.core.command import PRECISION_OF_ESTIMATES, Command, Purpose
from qcalc.core.errors import InputError, quote
from qcalc.core.options import Given, Option
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.files.networks.model_file import ModelFile
from qcalc.options import (
    callers,
    network,
    run_control,
    scheduling,
    simulated_station,
    station,
    tables,
    workload,
)
from qcalc.options.growth import GROWTH
from qcalc.planning.method import stations
from qcalc.simulation.model.scenario import Scenario


def _read_model(text: str, units: Units, where: str) -> ModelFile | str:
    """Kendall's notation is kept as text, to be read along with the options."""
    if text == "-" or PurePath(text).suffix[1:2].isalpha() or lexists(units.folder / text):
        return network.read_model_file(text, units, where)
    if "/" not in text:
        raise InputError(
            f"{quote(text)} is neither a file nor Kendall's notation. Give a model file, or a "
            "queue such as M/M/3."
        )
    return text


_MODEL = Option(
    measures.text("model", "Model"),
    kinds.Custom("KENDALL|FILE", _read_model, is_file=True),
    "A queue in Kendall's notation, such as M/G/3/10, or a model file as 'qcalc network' reads it.",
    aliases=("kendall", "file"),
    positional=True,
)
_INDEPENDENT_LENGTHS = Option(
    measures.text("independent_lengths", "Independent lengths"),
    kinds.FLAG,
    "Draw a packet's length afresh at each link of a network, as the formulas assume.",
)
_NETWORK_FORMS: dict[Option[Any], Option[Any]] = {
    workload.ARRIVAL_RATE: network.ARRIVAL_RATE,
    callers.POPULATION: network.POPULATION,
    network.THINK_TIME: network.THINK_TIME,
    scheduling.PREEMPTIVE: scheduling.PREEMPTIVE,
    GROWTH: GROWTH,
}


def _run_station(text: str, given: Given) -> Result:
    given.refuse(_INDEPENDENT_LENGTHS, because="it needs a model file with links")
    parsed = simulated_station.read(text, given)
    timed = parsed.kendall.work.timed
    extras = station.extras(given, timed)
    title = f"{parsed.notation} queue"
    with run_control.requested(given) as request:
        result = stations.simulated_beside_formula(parsed.station, extras, request, title, timed)
    return parsed.annotate(result)


def _run_network(model: ModelFile, given: Given) -> Result:
    from qcalc.planning.method import networks

    allowed = {*_NETWORK_FORMS, *tables.UNDATED_OPTIONS}  # A --batch needs the table options.
    given.refuse(
        *(option for option in simulated_station.OPTIONS if option not in allowed),
        because="the model file describes each station; change it with `set`, as in db.servers=4",
    )
    changes = {_NETWORK_FORMS[option]: given[option] for option in given.among(*_NETWORK_FORMS)}
    described = network.read(model, Given(changes, given.units))
    classes = described.classes.values()
    if len({jobs.priority for jobs in classes}) < 2:
        given.refuse(scheduling.PREEMPTIVE, because="no class has priority over another")
    if not any(service.packet_size for jobs in classes for service in jobs.services.values()):
        given.refuse(_INDEPENDENT_LENGTHS, because="no station has a link_rate")
    scenario = Scenario(
        described,
        preemptive=bool(given.get(scheduling.PREEMPTIVE)),
        independent_lengths=bool(given.get(_INDEPENDENT_LENGTHS)),
    )
    with run_control.requested(given) as request:
        return networks.simulated_beside_formula(scenario, station.extras(given), request)


def _run(given: Given) -> Result:
    model = given[_MODEL]
    return _run_station(model, given) if isinstance(model, str) else _run_network(model, given)


COMMAND = Command(
    name="simulate",
    purpose=Purpose.EVIDENCE,
    summary="Simulate a queue or a network, with confidence intervals",
    description=(
        "Simulates a queue given in Kendall's notation, or a model file, where no formula holds "
        "or to check one. Each estimate has a confidence interval, and the analytic value beside "
        "it where there is one. A requirement holds only if the whole interval meets it.\n\n"
        "A run is steady-state: its warm-up is detected and dropped, and an unstable model is "
        "refused. With `duration`, a schedule or a trace it starts empty, closes its doors and "
        "drains, and reports each period."
    ),
    examples=(
        "M/G/3 --arrival-rate 40/s --service lognormal:mean=50ms,cv=1.5 --customers 100000",
        "examples/three-tier.toml --precision 5%",
        "examples/lunch-rush.toml --within 2min",
        "G/G/2 --trace examples/counter-trace.csv",
        "M/M/c --lambda 8 --mu 1 --patience deterministic:mean=1 --customers 50000 "
        "--solve servers --require 'abandonment < 1%'",
    ),
    options=(
        _MODEL,
        *simulated_station.OPTIONS,
        _INDEPENDENT_LENGTHS,
        *run_control.OPTIONS,
        *station.EXTRA_OPTIONS,
    ),
    run=_run,
    precision=PRECISION_OF_ESTIMATES,
)
