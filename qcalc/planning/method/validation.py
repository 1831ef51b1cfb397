"""Checking a model against the traces that it was made from."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from qcalc.core import measures
from qcalc.core.errors import LimitError
from qcalc.core.extras import Extras
from qcalc.core.figures import Style
from qcalc.core.measures import Dimension
from qcalc.core.units import Units
from qcalc.networks.model import Network
from qcalc.planning.method.choice import RunRequest
from qcalc.planning.method.simulation import simulate
from qcalc.simulation.model.scenario import Scenario
from qcalc.simulation.settings import Settings

_P99 = measures.percentile("response", Fraction(99))
_CUSTOMERS, _FEWEST_FOR_A_P99 = 20_000, 500
_MEAN_WITHIN, _P99_WITHIN = 1.1, 1.25


def differences(network: Network, times: Sequence[float], units: Units) -> Iterator[str]:
    """With no limit on its workers, the model should give the response `times` as traced."""
    run = RunRequest(settings=Settings(customers=_CUSTOMERS, warmup=0))
    try:
        result = simulate(Scenario(network), run, Extras(percentiles=[Fraction(99)]))
    except LimitError as error:
        yield f"The model could not be checked against the traces. {error}"
        return
    modelled = next(iter(result[measures.CLASSES].values()))
    style = Style(units, 3)
    traced = {measures.MEAN_RESPONSE: (np.mean(times), _MEAN_WITHIN)}
    if len(times) >= _FEWEST_FOR_A_P99:
        traced[_P99] = np.quantile(times, 0.99), _P99_WITHIN
    for name, (seen, factor) in traced.items():
        if modelled[name] and not seen / factor <= modelled[name] <= seen * factor:
            ours, theirs = (
                style.show(float(each), Dimension.TIME) for each in (modelled[name], seen)
            )
            yield (
                f"The model is unlike the traces: its {name} is {ours}, and theirs is {theirs}. It "
                "draws each call and time by itself. Model each kind of request apart, with "
                "`where=endpoint=NAME`."
            )
