"""A histogram in Prometheus's text format, among other metrics.

NAME_bucket{le="T"} counts the durations up to T, NAME_sum adds them up, and each set of labels
has its own. The name ends in the unit, which by convention is seconds.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from qcalc.core.errors import InputError, quote
from qcalc.core.quantities import SECONDS
from qcalc.files.cells.numbers import read_numbers
from qcalc.files.logs import records
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.parts import cells, part
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.headings import read_heading
from qcalc.files.tables.table import Table, quote_first
from qcalc.fitting.summary import Summary, merged, of_buckets

_SIGNATURE = re.compile(
    r'(?m)^(?:# TYPE \S+ (?:histogram|counter|gauge|summary)$|[\w:]+_bucket\{.*le=")'
)
_LABEL = re.compile(r'(\w++) *= *"((?:[^"\\]|\\.)*+)"')
_SAMPLE = re.compile(rf"\s*([\w:]++)(\{{(?:[ ,]*+{_LABEL.pattern})*+[ ,]*+\}})?\s+(?P<value>\S+)")
_ORIGIN = re.compile(r'(?m)^process_start_time_seconds.*|\binstance="[^"]*"|^\w+_created\b.*')
_TIMED = re.compile(r"duration|latency|time|seconds")
_MOST_LISTED = 8


def _records(source: LogFile) -> Iterator[records.Record]:
    """The buckets and the sum of each histogram. A sum has no `le`."""
    for number, line in source.lines():
        if not (found := _SAMPLE.match(line)):
            source.skip(number, line)
            continue
        metric, _, kind = found[1].rpartition("_")
        labels = dict(_LABEL.findall(found[2] or ""))
        if kind == "sum" or (kind == "bucket" and "le" in labels):
            yield number, {"le": "", **labels, "metric": metric, "value": found["value"]}


def _metric(table: Table) -> str:
    """The histogram to read: the only one, preferring those named as times, then as requests."""
    rows = zip(cells(table, "metric"), cells(table, "le"), strict=True)
    names = list(dict.fromkeys(name for name, bound in rows if bound))
    timed = [name for name in names if _TIMED.search(name)]
    names = [name for name in timed if "request" in name] or timed or names
    if len(names) == 1:
        return names[0]
    if not names:
        raise InputError(
            f"{table.name} has no histogram, with lines such as NAME_bucket{{le=...}}. For known "
            "percentiles, write `service=percentiles:p50=20ms,p99=300ms`."
        )
    shown = quote_first(names, _MOST_LISTED)
    raise InputError(f"{table.name} has the histograms {shown}. Choose with `where=metric=NAME`.")


def _series(table: Table) -> Iterator[tuple[dict[float, float], float | None]]:
    """For each set of labels, the count by upper bound, and the sum."""
    labels = [column.cells for column in table.columns if column.name not in ("le", "value")]
    series: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    values = read_numbers(table.column("value", ""))
    for row, (bound, *key) in enumerate(zip(cells(table, "le"), *labels, strict=True)):
        if bound in series[tuple(key)]:
            raise InputError(
                f"{table.name}, line {table.lines[row]} repeats a series. Give one scrape."
            )
        series[tuple(key)][bound] = math.nan if (value := values[row]) is None else value
    for counts in series.values():
        total = counts.pop("", None)
        try:
            yield {float(bound): count for bound, count in counts.items()}, total
        except ValueError:
            raise InputError(f"In {table.name}, an 'le' is not a number. Correct it.") from None


def _summarise(metric: str, table: Table, unit: str | None) -> Summary:
    unit = unit or read_heading(metric).time
    table.note(f"The histogram is {quote(metric)}, {f'in {unit}' if unit else 'with no unit'}.")
    scale = SECONDS[unit or "s"]
    own = table.select(row for row, name in enumerate(cells(table, "metric")) if name == metric)
    # Series with the same bounds add up exactly.
    counts: dict[frozenset[float], Counter[float]] = defaultdict(Counter)
    sums: dict[frozenset[float], float] = defaultdict(float)
    for buckets, total in _series(own):
        if math.inf not in buckets:
            raise InputError(f'{quote(metric)} lacks its bucket le="+Inf". Give the whole scrape.')
        counts[frozenset(buckets)].update(buckets)
        sums[frozenset(buckets)] += math.nan if total is None else total * scale
    return merged(
        [
            of_buckets({bound * scale: n for bound, n in added.items()}, sums[key], bool(unit))
            for key, added in counts.items()
        ]
    )


def _read(source: LogFile) -> Contents:
    found = list(_records(source))
    tables = list(records.tables(source, found))
    names = tables[-1].names if tables else ["metric", "le", "value"]
    rows = [(*row, *[""] * (len(names) - len(row))) for table in tables for row in table.rows]
    table = part(source, names, rows, [number for number, _ in found])
    chosen: list[str] = []

    def summarise(rows: Table, unit: str | None) -> Summary:
        chosen[:] = chosen or [_metric(rows)]  # The groups are of the same histogram as the whole.
        return _summarise(chosen[0], rows, unit)

    origin = " ".join(sorted(set(_ORIGIN.findall(source.head))))
    return Contents("Prometheus metrics", [table], summarise=summarise, origin=origin)


FORMAT = Format(lambda source: bool(_SIGNATURE.search(source.head)), _read)
