"""Results for programs, at full precision: JSON, CSV and --get."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from qcalc.core import exact, paths
from qcalc.core.measures import CONFIDENCE, TIME_POWERS, Measure
from qcalc.core.paths import BRANCHES, flatten
from qcalc.core.quantities import SECONDS
from qcalc.core.result import Result
from qcalc.core.series import Row, Series
from qcalc.report.safety import all_inert, inert, printable

if TYPE_CHECKING:
    from qcalc.core.verdicts import Verdict

_Record = dict[str, Any]
_PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,10})(?:\.[0-9]{1,2}|\.[0-9]{4,20})?"  # 1.234 may be 1234.
_PLAIN = (int, str, bool, type(None))


class Exporter:
    """Writes values in one unit of time, with null for whatever is infinite or undefined."""

    def __init__(self, time_unit: str | None = None, fractions: bool = False) -> None:
        self.time_unit = time_unit or "s"
        self.fractions = fractions

    def plain(self, value: Any, key: object = None, fractions: bool = False) -> Any:
        """A value or a tree as JSON can hold it; with `fractions`, exact ones as text."""
        if type(value) in _PLAIN:
            return value
        if fractions and (text := self._fraction(value, key)):
            return text
        if isinstance(value, float):
            if self.time_unit != "s" and isinstance(key, Measure) and math.isfinite(value):
                scale = SECONDS[self.time_unit] ** TIME_POWERS.get(key.dimension, 0)
                value = value * scale.denominator / scale.numerator
            return float(value) + 0.0 if math.isfinite(value) else None
        if isinstance(value, dict):
            return {
                name: self.plain(item, name if isinstance(name, Measure) else key, fractions)
                for name, item in value.items()
            }
        return value if isinstance(value, str) else [self.plain(x, key, fractions) for x in value]

    def _verdict(self, verdict: "Verdict") -> _Record:
        figures = {"actual": verdict.actual, "limit": verdict.limit, "margin": verdict.margin}
        return {
            "requirement": verdict.requirement,
            "path": verdict.path,
            **self.plain(figures, verdict.measure),
            "holds": verdict.holds,
            "undecided": verdict.undecided,
            "approximation": verdict.approximation,
            "caveats": list(verdict.caveats),
        }

    def _solution(self, result: Result) -> _Record:
        solution, optimum = result.outcome.solution, result.outcome.optimum
        if not (solution or optimum):
            return {}
        record = {"solved": self.plain(result.outcome.solved)}
        if optimum:
            record["optimum"] = {
                "goal": "maximize" if optimum.highest else "minimize",
                "path": optimum.objective,
                "value": self.plain(optimum.value, optimum.objective),
                "proved": optimum.proved,
                "grounds": optimum.grounds,
            }
        if solution and solution.other_end is not None:
            record["other_end"] = self.plain({solution.measure: solution.other_end})
        return record

    def document(self, result: Result) -> _Record:
        record = {
            "command": result.outcome.command,
            **self._solution(result),
            **self.plain(result.values),
        }
        if result.outcome.verdicts:
            record["requirements"] = [self._verdict(verdict) for verdict in result.outcome.verdicts]
        if self.fractions:
            leaves = paths.leaves(result.values)
            written = {leaf.path: self._fraction(leaf.value, leaf.measure) for leaf in leaves}
            record["fractions"] = {path: text for path, text in written.items() if text}
        if result.notes:
            record["notes"] = list(result.notes)
        return record | {
            "inputs": self.plain(result.inputs),
            "time_unit": None if result.outcome.units.unitless else self.time_unit,
            "method": result.method,
            "approximate": list(result.approximate),
            "warnings": list(result.warnings),
        }

    def row_document(self, row: Row, command: str) -> _Record:
        """The JSON object of a row; the user's own columns are carried at its top level."""
        labels = self.plain(row.labels)
        record: _Record
        if row.result is None:
            inputs = {key: value for key, value in labels.items() if isinstance(key, Measure)}
            record = {"command": command, "inputs": inputs, "error": str(row.error)}
        else:
            record = self.document(row.result)
        if row.line is not None:
            record["line"] = row.line
        carried = {key: value for key, value in labels.items() if not isinstance(key, Measure)}
        return {
            f"inputs.{key}" if key in record else key: value for key, value in carried.items()
        } | record

    def picked(self, result: Result, names: Sequence[str]) -> _Record:
        """The named values alone, for --get."""
        found = ((name, result.find_one(name)) for name in names)
        return {name: self.plain(at.value, at.measure, self.fractions) for name, at in found}

    def _fraction(self, value: object, key: object) -> str | None:
        power = TIME_POWERS.get(key.dimension, 0) if isinstance(key, Measure) else 0
        return exact.written(value, Fraction(SECONDS[self.time_unit]) ** power)

    def flat(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """A tree as one level, keyed by path."""
        if self.time_unit != "s":
            return flatten(self.plain(values))
        return values if BRANCHES.isdisjoint(map(type, values.values())) else flatten(values)

    def records(self, result: Result) -> list[Mapping[str, Any]]:
        """The CSV rows of a result: its records if it has any, else one row for all of it."""
        if result.words.records is None:
            return [self.record(result)]
        rows: Any = result.values[result.words.records]
        intervals: Any = result.values.get(CONFIDENCE) or {}
        if isinstance(rows, list) and result.words.records in intervals:
            rows = [
                row | {CONFIDENCE: ends}
                for row, ends in zip(rows, intervals[result.words.records], strict=True)
            ]
        if isinstance(rows, list) and self.time_unit == "s" and _are_flat(rows):
            return rows
        if isinstance(rows, dict):
            return [self.flat({"name": name, **row}) for name, row in rows.items()]
        return [
            self.flat(row if isinstance(row, dict) else {result.words.records: row}) for row in rows
        ]

    def record(self, result: Result) -> Mapping[str, Any]:
        """A result as one CSV row."""
        values = result.values
        if result.words.records is not None:
            values = {key: value for key, value in values.items() if key != result.words.records}
        record = self.flat(values)
        if result.outcome.solution or result.outcome.optimum:
            solved = flatten(self._solution(result))
            solved.pop("optimum.grounds", None)
            record = {**solved, **record}
        if result.outcome.verdicts:
            record = {**record, "requirements_hold": result.passed}
        if result.approximate:
            record = {**record, "approximate": " ".join(result.approximate)}
        if result.outcome.verdicts and (caveats := result.caveats):
            record = {**record, "caveats": " ".join(caveats)}
        return record

    def picked_in(self, row: Row, names: Sequence[str]) -> _Record:
        """The named values of a row, which are null if it has no answer."""
        if row.result:
            return self.picked(row.result, names)
        return {name: self.plain(row.values.get(name)) for name in names}

    def _body(self, row: Row, names: Sequence[str]) -> Mapping[str, Any]:
        if row.error:
            return {"error": str(row.error)}
        if names:
            return flatten(self.picked_in(row, names))
        return self.record(row.result) if row.result else row.values

    def series_records(self, series: Series, names: Sequence[str] = ()) -> list[_Record]:
        """The CSV rows of a sweep or a batch: each row's labels, then its result or error."""
        labels = [self.flat(row.labels) for row in series.rows]
        bodies = [self._body(row, names) for row in series.rows]
        # An input such as a blocking target may share its name with a measure that differs.
        clashes = {
            key
            for label, body in zip(labels, bodies, strict=True)
            for key, value in label.items()
            if body.get(key, value) != value and (value is not None or not isinstance(key, Measure))
        }
        if clashes:
            labels = [
                {f"inputs.{key}" if key in clashes else key: value for key, value in label.items()}
                for label in labels
            ]
        return [{**label, **body} for label, body in zip(labels, bodies, strict=True)]


def _are_flat(rows: Sequence[Any]) -> bool:
    """Whether every row is a dict of scalars. Built-in iterators keep the scan fast."""
    if set(map(type, rows)) != {dict}:
        return False
    return BRANCHES.isdisjoint(map(type, chain.from_iterable(map(dict.values, rows))))


def typed(cells: list[Any]) -> list[Any]:
    """A user's column as numbers, if every cell is plainly one. Ids such as 007 stay text.

    >>> typed(["18", "", "2.5"]), typed(["18", "007"])
    ([18, None, 2.5], ['18', '007'])
    """
    filled = [cell for cell in cells if cell not in ("", None)]
    if not all(isinstance(cell, str) and re.fullmatch(_PLAIN_NUMBER, cell) for cell in filled):
        return cells
    return [(float(cell) if "." in cell else int(cell)) if cell else None for cell in cells]


def as_json(document: object) -> str:
    """JSON text. An array has one item a line: indenting is slow, and a line is easy to grep."""
    import json

    if isinstance(document, list):
        return "[\n" + ",\n".join(json.dumps(item, allow_nan=False) for item in document) + "\n]\n"
    text = io.StringIO()  # dumps would hold every token as a string of its own.
    json.dump(document, text, indent=2, allow_nan=False)
    return text.getvalue() + "\n"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, bool):
        return "true" if value else "false"
    return inert(value) if isinstance(value, str) else value


def _is_plain(values: Sequence[Any]) -> bool:
    """A quick, conservative test that a column needs no escaping and no quotes."""
    types = set(map(type, values))
    if types == {str}:
        return all_inert(values) and all(values) and not {",", '"'} & set("".join(values))
    return types <= {int, float} and math.isfinite(sum(values))


def _values_of(name: str, records: Sequence[Mapping[str, Any]]) -> list[Any]:
    try:
        values = list(map(itemgetter(name), records))
    except KeyError:
        return [record.get(name) for record in records]
    if type(values[0]) is bool and set(map(type, values)) == {bool}:
        return ["true" if value else "false" for value in values]  # As text, they count as plain.
    return values


def _repeats_as_text(values: list[Any]) -> Iterable[Any]:
    """A column that repeats a few floats, with each written only once. Writing a float is slow."""
    if values[0] not in values[1:9] or set(map(type, values)) != {float} or 0 in values:
        return values
    return map({value: repr(value) for value in set(values)}.__getitem__, values)


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """CSV text with a header; `error`, if any row has one, is the last column."""
    import csv

    header = sorted(dict.fromkeys(chain.from_iterable(records)), key=lambda name: name == "error")
    columns = [_values_of(name, records) for name in header]
    plain = list(map(_is_plain, columns))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, header))
    if all(plain):  # Nearly twice as fast as the writer, which inspects every character.
        line = ",".join(["%s"] * len(header)) + "\n"
        text.writelines(map(line.__mod__, zip(*map(_repeats_as_text, columns), strict=True)))
    else:
        cells = (each if ok else map(_cell, each) for each, ok in zip(columns, plain, strict=True))
        writer.writerows(zip(*cells, strict=True))
    return text.getvalue()


def as_line(values: Iterable[Any]) -> str:
    """Exported values on one line, separated by tabs."""

    def words(value: Any) -> list[str]:
        if isinstance(value, dict | list):
            items = value.values() if isinstance(value, dict) else value
            return [word for item in items for word in words(item)]
        if value is None or isinstance(value, bool):
            return [{None: "null", True: "true", False: "false"}[value]]
        return [printable(str(value))]

    return "\t".join(words(list(values))) + "\n"
