"""`fit --model`: writing the model of some traces, and checking that it is like them."""

import shlex
import tomllib
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from qcalc.core import measures
from qcalc.core.errors import InputError, LimitError
from qcalc.core.extras import Extras
from qcalc.core.figures import Style, counted
from qcalc.core.measures import Dimension
from qcalc.core.result import Result
from qcalc.core.units import Units
from qcalc.files.networks.building import build_network
from qcalc.files.networks.model_file import model_of
from qcalc.files.networks.writing import model_text
from qcalc.files.output import write_file
from qcalc.fitting.spans import Request
from qcalc.fitting.traces.services import traced_model
from qcalc.networks.model import Network
from qcalc.options.workload import DISTRIBUTION
from qcalc.planning.method.choice import RunRequest
from qcalc.planning.method.simulation import simulate
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.settings import Settings

_P99 = measures.percentile("response", Fraction(99))
_CUSTOMERS, _FEWEST_FOR_A_P99 = 20_000, 500
_MEAN_WITHIN, _P99_WITHIN = 1.1, 1.25


def _differences(network: Network, requests: Sequence[Request], units: Units) -> Iterator[str]:
    """With no limit on its workers, the model should give the responses that were traced."""
    run = RunRequest(settings=Settings(customers=_CUSTOMERS, warmup=0))
    try:
        result = simulate(Scenario(network), run, Extras(percentiles=[Fraction(99)]))
    except LimitError as error:
        yield f"The model could not be checked against the traces. {error}"
        return
    modelled = next(iter(result[measures.CLASSES].values()))
    times = np.array([each.root.length for each in requests if each.whole]) / 1e9
    traced = {measures.MEAN_RESPONSE: (times.mean(), _MEAN_WITHIN)}
    if len(times) >= _FEWEST_FOR_A_P99:
        traced[_P99] = np.quantile(times, 0.99), _P99_WITHIN
    for name, (seen, factor) in traced.items():
        if modelled[name] and not seen / factor <= modelled[name] <= seen * factor:
            ours, theirs = (
                Style(units, 3).show(float(each), Dimension.TIME) for each in (modelled[name], seen)
            )
            yield (
                f"The model is unlike the traces: its {name} is {ours}, and theirs is {theirs}. It "
                "draws each call and time by itself. Model each kind of request apart, with "
                "`where=endpoint=NAME`."
            )


def with_model(
    result: Result, requests: Sequence[Request], name: str, significance: float
) -> Result:
    """Write the model, and give the result of the fit with what there is to say of it."""
    if not requests:
        raise InputError(
            "`model` needs whole requests from traces, in OTLP, Jaeger or Zipkin JSON. To choose "
            "them by their first service, use `where=entry=NAME`."
        )
    model, units = traced_model(requests, significance), Units()
    text = model_text(model)
    network = build_network(model_of(tomllib.loads(text), name, units, DISTRIBUTION))
    warnings = [*model.warnings, *_differences(network, requests, units)]
    write_file(name, text.encode())
    stations = counted(len(model.stations), "service")
    return result.replace(warnings=[*result.warnings, *warnings]).reworded(
        footer=[
            f"# Wrote a model of {stations}. Put in the workers, and then run:",
            shlex.join(["qcalc", "network", name]),
        ]
    )
