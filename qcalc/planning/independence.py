"""Marking a formula's result where it had to ignore the order of a log."""

from qcalc.core import measures, paths
from qcalc.core.measured_errors import INDEPENDENCE_ASSUMED
from qcalc.core.result import Result

_OFFERED = {measures.LOAD, measures.VISITS, measures.DEMAND, "saturation_factor"}
_CARRIED = {measures.UTILIZATION, measures.THROUGHPUT, measures.CARRIED_LOAD}


def assuming_independence(result: Result) -> Result:
    """The result with every figure that depends on more than the means marked as approximate."""
    is_lossless = not result.values.get(measures.BLOCKING)
    if is_lossless and result.values.get(measures.MEAN_WAIT) == 0:
        return result
    is_open = measures.POPULATION not in result.inputs
    exact = _OFFERED | _CARRIED if is_lossless and is_open else _OFFERED
    figures = (leaf for leaf in paths.leaves(result.values) if isinstance(leaf.value, float))
    rough = [leaf.measure for leaf in figures if leaf.measure not in exact]
    return result.replace(
        approximate=list(dict.fromkeys([*result.approximate, *rough])),
        measured_error=INDEPENDENCE_ASSUMED,
    )
