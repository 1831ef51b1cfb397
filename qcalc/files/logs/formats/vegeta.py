"""vegeta's results, as `vegeta encode` writes them in JSON or in CSV, which has no header."""

import csv
import re

from qcalc.files.logs import parts
from qcalc.files.logs.format import Contents, Format, any_of
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile

_WHAT = "vegeta's results"
_KEYS = Keys("latency", "ns", "timestamp", status="code", endpoint="url", succeeded="status<400")
_COLUMNS = (
    *("timestamp", "code", "latency", "bytes_out", "bytes_in", "error", "body", "attack", "seq"),
    *("method", "url", "headers"),
)
_ROW = re.compile(r"1\d{18},(?:0|[1-5]\d\d),\d++,\d++,\d++,")


def _read_csv(source: LogFile) -> Contents:
    width = len(next(csv.reader(filter(_ROW.match, source.sample))))
    return _KEYS.contents(_WHAT, parts.delimited(source, _COLUMNS[:width]))


FORMAT = any_of(
    _KEYS.in_json(_WHAT, "attack", "seq"),
    Format(lambda source: bool(source.sample and _ROW.match(source.sample[0])), _read_csv),
)
