"""Choosing what to draw: a model's own chart, a measure across rows, or a measure over a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

from qcalc.core import measures, paths
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import InputError, NoAnswerError, listing, quote
from qcalc.core.figures import Style
from qcalc.core.limits import Limit
from qcalc.core.measures import Dimension, Measure
from qcalc.core.result import Result
from qcalc.core.series import Series
from qcalc.report.plots.axes import Tabled, kind_of
from qcalc.report.text import series_layout, wording

CURVES = Limit("curves in a plot", 24)
_POSITION = Measure("row", "Row", "", Dimension.COUNT)
_UNSAID = (measures.SOLVED, measures.INPUTS, measures.STATIONS, measures.CLASSES)


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) else None


def _in_words(path: str, measure: Measure) -> str:
    """A measure's label, after the names in its path.

    >>> _in_words("stations.db.mean_wait", measures.MEAN_WAIT)
    'db mean wait'
    """
    label = measure.label
    if "." in label and path.endswith(label):  # An input inside a model has its path as a label.
        own = label.rpartition(".")[2]
        label = own.replace("_", " ")
    else:
        own = measure.rpartition(".")[2]
    steps = [step for step in path.split(".") if step not in _UNSAID]
    if own in steps:
        del steps[~steps[::-1].index(own)]
    return " ".join([*steps, wording.in_sentence(label)]) if steps else label


def _as_tabled(chart: Chart, result: Result) -> Chart:
    """The chart, with the result's own figure for each measure that is on an axis."""

    def tabled(measure: Measure) -> Measure:
        value = result.values.get(measure)
        return Tabled.of(measure, [value]) if isinstance(value, float) and value else measure

    below = [_as_tabled(each, result) for each in chart.below]
    return chart._replace(x=tabled(chart.x), y=tabled(chart.y), below=below)


def of_result(result: Result, name: str | None) -> Chart:
    """A chart of one result, by name; with none, the model's first."""
    wanted = (name or next(iter(result.words.charts), "")).replace("-", "_")
    if wanted == "probability" and "states" in result.words.charts:
        wanted = "states"
    if wanted in result.words.charts:
        return _as_tabled(result.words.charts[wanted](), result)
    for key, value in result.values.items():
        found = result.search(f"{key}.*.{wanted}") if paths.is_branch(value) else []
        if any(_number(match.value) is not None for match in found):
            return _across_rows(result, key, found)
    own = f", or plot {listing(result.words.charts, 'or')}" if result.words.charts else ""
    raise InputError(
        f"A single answer has no curve of {quote(name) if name else 'anything'} to draw. "
        f"Add a `sweep` to plot a measure over{own}."
    )


def _across_rows(result: Result, key: str, found: Sequence[paths.Found]) -> Chart:
    names = [match.path[len(key) + 1 :].rpartition(".")[0] for match in found]
    bars = Curve("", range(len(found)), [_number(match.value) for match in found], "bars")
    labels = dict(zip(bars.x, names, strict=True))
    named = isinstance(result.values[key], Mapping)
    axis = _POSITION.renamed(key, wording.label(key))
    vertical = Tabled.of(found[0].measure, bars.y)
    return Chart(result.words.title, axis, vertical, [bars], labels if named else None)


def of_series(series: Series, names: str | None, style: Style) -> Chart:
    """Measures against the swept input with the most values; the other inputs make a family."""
    results = series_layout.answered(series)
    if not results:
        raise NoAnswerError(f"No point has an answer to plot. {series.rows[0].error}")
    wanted = names.split(",") if names else list(series_layout.shown(series))[:1]
    found = [results[0].find_one(name.strip()) for name in wanted]
    if not found or any(isinstance(m.value, str) or paths.is_branch(m.value) for m in found):
        raise InputError("`plot` needs the name of a single number, such as mean_wait.")
    if len({match.measure.dimension for match in found}) > 1:
        raise InputError(
            "`plot` draws several measures only if they share a unit. Plot them apart."
        )
    across, positions, labels = _horizontal(series, style)
    families = _families(series, across, style)
    CURVES.check(len(families) * len(found), "Sweep fewer values of the second input.")
    words = [_in_words(match.path, match.measure) for match in found]
    curves = [
        Curve(
            ", ".join(filter(None, [name if len(found) > 1 else "", family])),
            [positions[place] for place in places],
            [_number(series_layout.value_at(series.rows[place], match.path)) for place in places],
            "points" if labels or not series.axes else "line",
        )
        for match, name in zip(found, words, strict=True)
        for family, members in families.items()
        if (places := sorted(members, key=positions.__getitem__))
    ]
    measure = found[0].measure
    title = kind_of(measure.dimension) if len(found) > 1 else words[0]
    # Each measure has a column, and perhaps a unit, of its own. The first decides.
    column = [series_layout.value_at(row, found[0].path) for row in series.rows]
    vertical = Tabled.of(measure.renamed(measure, title), column)
    label = _in_words(across, across) if series.axes else across.label
    horizontal = Tabled.of(across.renamed(across, label), positions)
    log_x = _is_geometric(positions)
    return Chart(series_layout.title(series), horizontal, vertical, curves, labels, log_x)


def _families(series: Series, across: Measure, style: Style) -> dict[str, list[int]]:
    """The rows of each curve, by the values of the other swept inputs in words."""
    others = {axis: wording.in_sentence(_in_words(axis, axis)) for axis in series.axes}
    others.pop(across, None)
    style = wording.input_style(style)
    families: dict[str, list[int]] = {}
    for place, row in enumerate(series.rows):
        values = (wording.phrase(row.labels[axis], axis, style) for axis in others)
        name = ", ".join(map("{} {}".format, others.values(), values))
        families.setdefault(name, []).append(place)
    return families


def _horizontal(
    series: Series, style: Style
) -> tuple[Measure, list[float], dict[float, str] | None]:
    """The x axis, each row's place on it, and labels if its values are not numbers."""
    if series.axes:
        key: str = series.axes[series.shape.index(max(series.shape))]
    else:
        key = next((key for row in series.rows for key in row.labels), _POSITION)
    values = [row.labels.get(key) for row in series.rows]
    if isinstance(key, Measure) and all(type(value) in (int, float) for value in values):
        return key, [_number(value) or 0.0 for value in values], None
    texts = [wording.phrase(value, key, style) for value in values]
    places = {text: float(place) for place, text in enumerate(dict.fromkeys(texts))}
    labels = {place: text for text, place in places.items()}
    return _POSITION.renamed(key, wording.label(key)), [places[text] for text in texts], labels


def _is_geometric(positions: Sequence[float]) -> bool:
    """Whether most values would be crowded into one end of a linear axis."""
    ordered = sorted(set(positions))
    return len(ordered) > 3 and ordered[0] > 0 and ordered[len(ordered) // 2] < ordered[-1] / 8
