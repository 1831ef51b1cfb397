"""What a Python call returns: one result, or those of a sweep or a batch."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from qcalc.core import result as core
from qcalc.core.errors import InputError, QcalcError
from qcalc.core.figures import Style
from qcalc.core.measures import Measure
from qcalc.core.series import Series
from qcalc.core.spelling import KEYWORDS
from qcalc.core.units import Units
from qcalc.report.formats.export import Exporter, typed

if TYPE_CHECKING:
    import typing_extensions
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]

    from qcalc.core.chart import Chart
    from qcalc.report.text.blocks import Section

    # The stub gives each command its own kind of result. Python 3.11 has no `default`.
    R_co = typing_extensions.TypeVar("R_co", bound="Result", default="Result", covariant=True)
else:
    R_co = TypeVar("R_co", bound="Result", covariant=True)

T = TypeVar("T")


class OutputSettings(NamedTuple):
    """The call's settings for exporting and showing figures. Attributes stay in seconds."""

    time_unit: str | None = None
    fractions: bool = False

    def exporter(self) -> Exporter:
        return Exporter(self.time_unit, fractions=self.fractions)

    def style(self, units: Units) -> Style:
        return Style(units, time_unit=self.time_unit, fitted=True)


class _Text(str):
    """Text that a notebook shows as it is, not in quotes."""

    def __repr__(self) -> str:
        return str(self)


def _constant(value: T, *ignored: object) -> T:
    return value


def _builtin(tree: Any) -> Any:
    """The same tree without qcalc's own subclasses of str, as json.loads would give it."""
    if isinstance(tree, Mapping):
        return {str.__str__(key): _builtin(item) for key, item in tree.items()}
    if isinstance(tree, list | tuple):
        return [*map(_builtin, tree)]
    if isinstance(tree, float):
        return float(tree) if math.isfinite(tree) else None
    return str.__str__(tree) if isinstance(tree, str) else tree


def _records(rows: Iterable[Mapping[str, Any]], sources: Iterable[Any]) -> list[dict[str, Any]]:
    """The rows, with numbers in the user's own columns: the sources' keys that are no measure."""
    records: list[dict[str, Any]] = [*map(_builtin, rows)]
    keys = (key for source in sources if isinstance(source, dict) for key in source)
    names = {name for record in records for name in record}
    for key in {key for key in keys if not isinstance(key, Measure)}:
        name = f"inputs.{key}" if f"inputs.{key}" in names else key
        having = [record for record in records if name in record]
        for record, cell in zip(having, typed([each[name] for each in having]), strict=True):
            record[name] = cell
    return records


def _data_frame(records: list[dict[str, Any]]) -> DataFrame:
    try:
        from pandas import DataFrame
    except ImportError:
        raise InputError(
            "A DataFrame needs pandas. Install it beside qcalc: pip install pandas."
        ) from None
    return DataFrame(records)


def _text(sections: Iterable[Section]) -> str:
    from qcalc.report.formats import terminal
    from qcalc.report.screen import Screen

    return terminal.render(sections, Screen())


def _figure(chart: Chart, style: Style, ax: Axes | Iterable[Axes] | None) -> Figure:
    from qcalc.report.plots import image

    return image.figure(chart, style) if ax is None else image.draw_into(ax, chart, style)


class Result(core.Result):
    """An answer.

    Read a number as an attribute, `result.blocking`, and anything by its path,
    `result["stations.db.utilization"]`. Times are in seconds and rates are per second.
    """

    _form = OutputSettings()

    def __contains__(self, path: object) -> bool:
        return isinstance(path, str) and bool(self.search(path))

    __iter__ = None  # Otherwise Python would try to iterate by numbered paths.

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *(name for name in self.values if name.isidentifier())]

    def to_dict(self) -> dict[str, Any]:
        """What --json prints, as a dictionary."""
        document: dict[str, Any] = _builtin(self._form.exporter().document(self))
        return document

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of its CSV, such as the intervals of `staff`, with numbers as numbers."""
        rows = self.values[self.words.records] if self.words.records else None
        return _records(self._form.exporter().records(self), rows if isinstance(rows, list) else ())

    def to_dataframe(self) -> DataFrame:
        """The rows of `to_records` as a pandas DataFrame."""
        return _data_frame(self.to_records())

    def explain(self) -> str:
        """The assumptions and the working, formula by formula."""
        from qcalc.report.text import explanation

        return _Text(_text(explanation.sections(self, self._style)))

    def plot(self, chart: str | None = None, *, ax: Axes | Iterable[Axes] | None = None) -> Figure:
        """One of the model's charts, by default the first, in a new figure or in `ax`."""
        from qcalc.report.plots import charts

        with KEYWORDS:
            return _figure(charts.of_result(self, chart), self._style, ax)

    @property
    def _style(self) -> Style:
        return self._form.style(self.outcome.units)

    def _sections(self) -> list[Section]:
        from qcalc.report.text import table

        return [*table.sections(self, self._style), table.footer(self)]

    def __str__(self) -> str:
        document = self.words.document
        return (document.text if document else _text(self._sections())).rstrip("\n")

    def _repr_html_(self) -> str:
        from qcalc.report.formats import html

        return html.render(self._sections(), self.warnings)

    def __getstate__(self) -> dict[str, Any]:
        # A model leaves its working and its charts as functions, which cannot be pickled.
        words, charts = self.words, {}
        for name, chart in words.charts.items():
            with suppress(QcalcError):
                charts[name] = partial(_constant, chart())
        working = partial(_constant, words.working(self))
        return {**self.__dict__, "words": words._replace(working=working, charts=charts)}


def as_api_result(result: core.Result, form: OutputSettings) -> Result:
    """A copy of a core result as the API's `Result`, which has the methods for Python callers."""
    twin = object.__new__(Result)
    twin.__dict__.update(result.__dict__, _form=form)
    return twin


class Results(Sequence[R_co | None]):
    """The answers of a sweep or a batch, in order; None stands for a point that has none."""

    def __init__(self, series: Series, form: OutputSettings) -> None:
        self._form = form
        rows = [
            row._replace(result=row.result and as_api_result(row.result, form))
            for row in series.rows
        ]
        self._series = series._replace(rows=rows)

    def __len__(self) -> int:
        return len(self._series.rows)

    @overload
    def __getitem__(self, index: int) -> R_co | None: ...
    @overload
    def __getitem__(self, index: slice) -> list[R_co | None]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [row.result for row in self._series.rows[index]]
        return self._series.rows[index].result

    def __repr__(self) -> str:
        return f"<Results of {self._series.command}: {len(self):,} rows>"

    @property
    def errors(self) -> list[QcalcError | None]:
        """For each row, why it has no answer, or None."""
        return [row.error for row in self._series.rows]

    @property
    def warnings(self) -> list[str]:
        """Those about the batch as a whole, and each different one from its rows."""
        own = (warning for result in self if result for warning in result.warnings)
        return list(dict.fromkeys([*self._series.warnings, *own]))

    @property
    def passed(self) -> bool:
        """Whether every row has an answer, and every requirement holds."""
        return all(result is not None and result.passed for result in self)

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dictionary a row, as in the CSV, with numbers as numbers."""
        labels = (row.labels for row in self._series.rows)
        return _records(self._form.exporter().series_records(self._series), labels)

    def to_dataframe(self) -> DataFrame:
        """The rows of `to_records` as a pandas DataFrame."""
        return _data_frame(self.to_records())

    def to_dict(self) -> list[dict[str, Any]]:
        """What --json prints: one dictionary a row."""
        exporter, series = self._form.exporter(), self._series
        return [_builtin(exporter.row_document(row, series.command)) for row in series.rows]

    def plot(self, measure: str | None = None, *, ax: Axes | None = None) -> Figure:
        """Measures over the rows, separated by commas, in a new matplotlib figure or in `ax`."""
        from qcalc.report.plots import charts

        with KEYWORDS:
            return _figure(charts.of_series(self._series, measure, self._style), self._style, ax)

    @property
    def _style(self) -> Style:
        units = (result.outcome.units for result in self if result)
        return self._form.style(next(units, self._series.units))

    def _sections(self) -> list[Section]:
        from qcalc.report.text import series

        return series.sections(self._series, self._style)

    def __str__(self) -> str:
        return _text(self._sections()).rstrip("\n")

    def _repr_html_(self) -> str:
        from qcalc.report.formats import html

        return html.render(self._sections(), self.warnings)
