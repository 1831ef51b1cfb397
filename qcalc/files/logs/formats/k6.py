"""k6's output as CSV or JSON, which has a row for each metric of each request.

The request's own row is http_req_duration, in ms. k6 stamps it when the request ends.
"""

from collections.abc import Iterator

from qcalc.files.logs import parts, records
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table

_COLUMNS = ("metric_name", "timestamp", "metric_value")
_KEYS = Keys("metric_value", "ms", None, "timestamp", "status", "name", "status<400")
_METRICS = ("http_req_duration", "grpc_req_duration")


def _is_json(source: LogFile) -> bool:
    first = next(records.first_records(source), {})
    return "metric" in first and first.get("type") in ("Metric", "Point")


def _points(source: LogFile) -> Iterator[records.Record]:
    """The requests in JSON, under the names that they have in CSV."""
    for number, fields in records.json_lines(source, "_req_duration"):
        if fields.get("type") == "Point":
            named = {key.removeprefix("data.tags."): text for key, text in fields.items()}
            values = (fields.get(key, "") for key in ("metric", "data.time", "data.value"))
            yield number, named | dict(zip(_COLUMNS, values, strict=True))


def _requests(table: Table) -> Table:
    metrics = parts.cells(table, "metric_name")
    table = table.select(row for row, metric in enumerate(metrics) if metric in _METRICS)
    table.selected_from = None
    return table


def _read(source: LogFile) -> Contents:
    if _is_json(source):
        tables = records.tables(source, _points(source))
    else:
        tables = parts.with_columns(source, *_COLUMNS)
    return _KEYS.contents("k6's rows of http_req_duration", map(_requests, tables))


FORMAT = Format(lambda source: _is_json(source) or parts.has_columns(source, *_COLUMNS), _read)
