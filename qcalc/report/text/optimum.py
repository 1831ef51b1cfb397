"""An optimum in words."""

from qcalc.core.figures import Style, input_name
from qcalc.core.measures import Measure
from qcalc.core.optimum import Optimum
from qcalc.report.text.blocks import Grid, Paragraph, Section

_MOST_IN_A_SENTENCE = 4


def proof(optimum: Optimum) -> str:
    return f"{'Proved' if optimum.proved else 'Not proved'}: {optimum.grounds}."


def _setting(name: Measure, value: float, style: Style) -> str:
    return f"{name} = {style.show(value, name.dimension)}"


def sentence(optimum: Optimum, style: Style, mark: str) -> str:
    """The optimum in a sentence. `mark` goes before the objective's value."""
    objective = optimum.objective
    extreme = f"The {'highest' if optimum.highest else 'lowest'} {input_name(objective)}"
    value = mark + style.show(optimum.value, objective.dimension)
    start = f"{extreme}{'' if optimum.proved else ' found'} is {value}"
    if len(optimum.inputs) > _MOST_IN_A_SENTENCE:
        return f"{start}."
    inputs = (_setting(name, value, style) for name, value in optimum.inputs.items())
    return f"{start}, with {', '.join(inputs)}."


def inputs(optimum: Optimum, style: Style) -> Section:
    """The values that were solved for, where they are too many for the sentence."""
    if len(optimum.inputs) <= _MOST_IN_A_SENTENCE:
        return []
    body = [[name, style.show(value, name.dimension)] for name, value in optimum.inputs.items()]
    return [Grid(["Input", "Best value"], body, [1])]


def neighbours(optimum: Optimum, style: Style) -> Section:
    """The designs one step from the best, for --explain."""
    objective = optimum.objective
    body = [["the best", style.show(optimum.value, objective.dimension), ""]]
    for measure, value, score, obstacle in optimum.neighbours:
        shown = "-" if score is None else style.show(score, objective.dimension)
        body.append([_setting(measure, value, style), shown, obstacle])
    return [
        Paragraph("The best design and its neighbours", "heading"),
        Grid(["Design", objective.label, ""], body, [1]),
    ]
