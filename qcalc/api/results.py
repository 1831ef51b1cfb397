"""What a Python call returns: one result, or those of a sweep or a batch."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from qcalc.core import result as core
from qcalc.core.errors import QcalcError
from qcalc.core.figures import Style
from qcalc.core.series import Series
from qcalc.core.spelling import KEYWORDS
from qcalc.core.units import Units
from qcalc.report.formats.export import Exporter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from qcalc.core.chart import Chart

T = TypeVar("T")


class OutputSettings(NamedTuple):
    """The call's settings for exporting and showing figures. Attributes stay in seconds."""

    time_unit: str | None = None
    fractions: bool = False

    def exporter(self) -> Exporter:
        return Exporter(self.time_unit, fractions=self.fractions)

    def style(self, units: Units) -> Style:
        return Style(units, time_unit=self.time_unit)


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


def _figure(chart: Chart, style: Style) -> Figure:
    from qcalc.report.plots import image

    return image.figure(chart, style)


class Result(core.Result):
    """An answer.

    Read a number as an attribute, `result.blocking`, and anything by its path,
    `result["stations.db.utilization"]`. Times are in seconds and rates are per second.
    """

    _form = OutputSettings()

    def __setattr__(self, name: str, value: object) -> None:
        # A frozen dataclass lets a subclass set any name that is not a field, such as a measure's.
        raise AttributeError("a result cannot be changed")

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
        """The rows of its CSV, such as the intervals of `staff`, for `pandas.DataFrame`."""
        return [*map(_builtin, self._form.exporter().records(self))]

    def explain(self) -> str:
        """The assumptions and the working, formula by formula."""
        from qcalc.report.formats import terminal
        from qcalc.report.screen import Screen
        from qcalc.report.text import explanation

        return _Text(terminal.render(explanation.sections(self, self._style), Screen()))

    def plot(self, chart: str | None = None) -> Figure:
        """One of the model's charts as a matplotlib figure; with no name, the first."""
        from qcalc.report.plots import charts

        with KEYWORDS:
            return _figure(charts.of_result(self, chart), self._style)

    @property
    def _style(self) -> Style:
        return self._form.style(self.outcome.units)

    def _repr_html_(self) -> str:
        from qcalc.report.formats import html
        from qcalc.report.text import table

        return html.render([*table.sections(self, self._style), table.footer(self)], self.warnings)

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


class Results(Sequence[Result | None]):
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
    def __getitem__(self, index: int) -> Result | None: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result | None]: ...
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
        """One flat dictionary a row, as in the CSV, for `pandas.DataFrame`."""
        return [*map(_builtin, self._form.exporter().series_records(self._series))]

    def to_dict(self) -> list[dict[str, Any]]:
        """What --json prints: one dictionary a row."""
        exporter, series = self._form.exporter(), self._series
        return [_builtin(exporter.row_document(row, series.command)) for row in series.rows]

    def plot(self, measure: str | None = None) -> Figure:
        """A measure over the rows as a matplotlib figure; several are separated by commas."""
        from qcalc.report.plots import charts

        with KEYWORDS:
            return _figure(charts.of_series(self._series, measure, self._style), self._style)

    @property
    def _style(self) -> Style:
        units = (result.outcome.units for result in self if result)
        return self._form.style(next(units, self._series.units))

    def _repr_html_(self) -> str:
        from qcalc.report.formats import html
        from qcalc.report.text import series

        return html.render(series.sections(self._series, self._style), self.warnings)
