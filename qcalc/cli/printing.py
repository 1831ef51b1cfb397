"""Printing a result or a series in the form that was asked for."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from qcalc.cli import diagnostics
from qcalc.cli.streams import show, show_on_stderr, tell
from qcalc.core.errors import InputError
from qcalc.core.figures import Style
from qcalc.core.options import Given
from qcalc.core.paths import flatten
from qcalc.core.result import Document, Result
from qcalc.core.series import Series
from qcalc.core.units import Units
from qcalc.options import questions
from qcalc.report.formats import export

if TYPE_CHECKING:
    from qcalc.report.text.blocks import Section

_MIXED_UNITS = "Some rows have units and some do not. The times of those that do are in seconds."


class Printer:
    """Prints results as the output options ask. Each renderer is imported only when needed."""

    def __init__(self, asked: Given, named: Collection[str] = ()) -> None:
        """The usual table keeps every measure that is `named` by an option or a requirement."""
        self.asked, self.named = asked, named
        self.format = asked.get(questions.FORMAT) or (
            "json" if questions.JSON in asked else "table"
        )
        if questions.JSON in asked and self.format != "json":
            raise InputError(f"--json and --format {self.format} disagree. Give only one.")
        self.names = [
            name.strip() for text in asked.get(questions.GET) or () for name in text.split(",")
        ]
        self.human_readable = self.format in ("table", "markdown") and not self.names
        self.explain = questions.EXPLAIN in asked
        if self.explain and (self.names or self.format == "csv"):
            raise InputError(
                "--explain has no place in CSV or --get. Use the table, Markdown or JSON."
            )
        self.plotted = asked.get(questions.PLOT)
        self.paths = [*self.names, *(self.plotted or "").split(",")]
        self.exporter = export.Exporter(
            asked.get(questions.TIME_UNIT), questions.FRACTIONS in asked
        )
        if not (asked.get(questions.WORKBOOK) or ".xlsx").lower().endswith(".xlsx"):
            raise InputError(
                "--output writes a workbook, so end its name in .xlsx. For other files, redirect "
                "--format csv or json."
            )
        if self.format == "csv" and not self.names:
            asked.refuse(
                questions.FRACTIONS, because="CSV holds numbers. Name the columns with --get"
            )

    def _style(self, units: Units) -> Style:
        if units.bare:
            self.asked.refuse(questions.TIME_UNIT, because="the times and rates have no units")
        digits = self.asked.get(questions.DIGITS)
        return Style(units, digits or 4, self.asked.get(questions.TIME_UNIT), fitted=not digits)

    def _render(self, sections: Iterable[Section]) -> str:
        if self.format == "markdown":
            from qcalc.report.formats import markdown

            return markdown.render(sections)
        from qcalc.report.formats import terminal
        from qcalc.report.screen import Screen

        return terminal.render(sections, Screen.of(sys.stdout or sys.stderr))

    def print_result(self, result: Result) -> None:
        style, exporter = self._style(result.outcome.units), self.exporter
        warnings, answer, ending = self._warnings([result], style, ()), "", ""
        if self.names:
            text = self._picked([exporter.picked(result, self.names)], single=True)
        elif self.format == "json":
            text = export.as_json(exporter.document(result) | self._working(result, style))
        elif self.format == "csv":
            text = export.as_csv(exporter.records(result))
        elif result.words.document is not None:
            text = self._document(result.words.document)
        else:
            from qcalc.report.text import table

            ending = "\n" + self._render([table.footer(result)]) if result.words.footer else ""
            if self.format == "table" and questions.ALL not in self.asked:
                answer, text = self._brief(result, style, warnings, ending)
            else:
                text = self._render(table.sections(result, style))
            if self.explain:
                text += "\n" + self._render(self._explained(result, style))
        text, drawing = self._with_plot_and_files(text, result, style, warnings)
        if answer:
            show(answer)
            diagnostics.tell_all(warnings, "Warning")
        show(text + ending)
        show_on_stderr(drawing)
        diagnostics.tell_all(diagnostics.symbols(self.names), "Note")
        if self.format == "csv":  # It has no place for what was assumed or left out.
            diagnostics.tell_all(result.notes, "Note")
        diagnostics.tell_all(() if answer else warnings, "Warning")
        if not self.human_readable or result.words.document or diagnostics.streams_differ():
            diagnostics.tell_all(diagnostics.caveats([result]), "Caveat")
            diagnostics.tell_all(diagnostics.failures(result, style), "Failed")
        diagnostics.tell_all(result.outcome.errors, "Error")

    def _brief(
        self, result: Result, style: Style, warnings: Sequence[str], ending: str
    ) -> tuple[str, str]:
        """The two parts of the usual table. The warnings go between them."""
        from qcalc.report.screen import Screen
        from qcalc.report.text import brief
        from qcalc.report.text.blocks import Paragraph

        answer = self._render([brief.answer(result, style)])
        between = self._render([[Paragraph(each, lead="Warning: ") for each in warnings]])
        width = Screen.of(sys.stdout or sys.stderr).width
        unwrapped = sum(max(0, len(line) - 1) // width for line in ending.splitlines())
        room = brief.LINES - f"{answer}{between}\n{ending}".count("\n") - unwrapped
        rest = brief.sections(
            result, style, self.named, lambda parts: self._render(parts).count("\n") <= room
        )
        return answer, "\n" + self._render(rest)

    def _document(self, document: Document) -> str:
        if self.format != "markdown":
            return document.text
        from qcalc.report.formats.markdown import fenced

        return fenced(document.text.rstrip("\n"), document.language) + "\n"

    def print_series(self, series: Series) -> None:
        """Print the rows of a sweep or a batch, then their errors and warnings."""
        results = [row.result for row in series.rows if row.result]
        bare = [result.outcome.units for result in results if result.outcome.units.bare]
        timed = [result.outcome.units for result in results if not result.outcome.units.unitless]
        style, exporter = self._style(next(iter(bare or timed), series.units)), self.exporter
        if self.human_readable and results and results[0].words.document is not None:
            raise InputError(
                "A diagram shows one answer. Leave out --sweep or --batch, or add --json."
            )
        if self.format == "csv":
            text = export.as_csv(exporter.series_records(series, self.names))
        elif self.names:
            picks = [exporter.picked_in(row, self.names) for row in series.rows]
            text = self._picked(picks, single=False)
        elif self.format == "json":
            text = export.as_json(
                [
                    exporter.row_document(row, series.command) | self._working(row.result, style)
                    for row in series.rows
                ]
            )
        else:
            from qcalc.report.text import series as series_table

            working = self._explained(results[0], style, "the first answer") if results else []
            plotted = [name.strip() for name in self.paths if name]
            text = self._render([*series_table.sections(series, style, plotted), *working])
        more = [*series.warnings, _MIXED_UNITS] if bare and timed else series.warnings
        warnings = self._warnings(results, style, more)
        text, drawing = self._with_plot_and_files(text, series, style, warnings)
        show(text)
        show_on_stderr(drawing)
        diagnostics.tell_all(diagnostics.symbols(self.names), "Note")
        for row in series.rows:
            if row.error and row.line is not None:
                tell(str(row.error), f"Line {row.line}")
        gaps = [row.error for row in series.rows if row.error and row.line is None]
        if gaps and not (self.human_readable and results):
            tell(
                f"{len(gaps):,} of {len(series.rows):,} points have no answer. "
                f"The first: {gaps[0]}",
                "Warning",
            )
        diagnostics.tell_all(warnings, "Warning")
        if not self.human_readable or diagnostics.streams_differ():
            diagnostics.tell_all(diagnostics.caveats(results), "Caveat")
            diagnostics.tell_all(diagnostics.series_failures(series, style), "Failed")

    def _picked(self, picks: list[dict[str, object]], single: bool) -> str:
        if self.format == "json":
            return export.as_json(picks[0] if single else picks)
        if self.format == "csv":
            return export.as_csv([flatten(pick) for pick in picks])
        return "".join(export.as_line(pick[name] for name in self.names) for pick in picks)

    def _working(self, result: Result | None, style: Style) -> dict[str, object]:
        if not (self.explain and result):
            return {}
        from qcalc.report.text import explanation

        return {"working": explanation.as_data(result, style)}

    def _explained(self, result: Result, style: Style, of: str = "") -> list[Section]:
        if not self.explain:
            return []
        from qcalc.report.text import explanation
        from qcalc.report.text.blocks import Paragraph

        lead = [Paragraph(f"The working below is that of {of}.")] if of else []
        return [lead, *explanation.sections(result, style)]

    def _with_plot_and_files(
        self, text: str, subject: Result | Series, style: Style, warnings: Sequence[str]
    ) -> tuple[str, str]:
        """The report, and any plot for standard error. Files are written before either is shown."""
        if warnings and self.human_readable and self.format == "markdown":
            # Markdown is usually read without standard error, so it repeats the warnings.
            from qcalc.report.text.blocks import Paragraph

            text += "\n" + self._render([[Paragraph(each, lead="Warning")] for each in warnings])
        drawing = ""
        if self.asked.among(questions.PLOT, questions.PLOT_FILE):
            from qcalc.cli.plotting import plot

            beside = self.human_readable and self.format == "table"
            stream = sys.stdout if beside else sys.stderr
            drawing = plot(
                subject, self.plotted, self.asked.get(questions.PLOT_FILE), style, stream
            )
            if beside and drawing:
                text, drawing = f"{text}\n{drawing}", ""
        if workbook := self.asked.get(questions.WORKBOOK):
            from qcalc.files.output import write_file
            from qcalc.report.workbook.sheets import of_result, of_series

            write_file(
                workbook,
                of_series(subject, style)
                if isinstance(subject, Series)
                else of_result(subject, style),
            )
        return text, drawing

    def _warnings(self, results: Sequence[Result], style: Style, more: Sequence[str]) -> list[str]:
        """The results' own warnings, and what else this output format cannot show."""
        said = {caveat for result in results for caveat in result.caveats}
        found = [*more, *(one for each in results for one in each.warnings if one not in said)]
        if self.names:
            found += diagnostics.inexact(results, self.names)
        if self.exporter.fractions:
            found += diagnostics.missing_fractions(results)
        if self.names or self.format == "csv":
            found += diagnostics.unproved(results)
        if not self.human_readable or (results and results[0].words.document):
            found += diagnostics.bases(results, style)
        return diagnostics.shortened(found)
