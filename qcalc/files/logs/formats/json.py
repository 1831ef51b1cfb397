"""Any JSON records: an object on each line, or a list of them. Nested keys join with dots."""

import re

from qcalc.files.logs import records
from qcalc.files.logs.format import Contents, Format, Precedence
from qcalc.files.logs.parts import looks_like
from qcalc.files.logs.source import LogFile

_LINE = re.compile(r'\s*\{\s*"')


def _read(source: LogFile) -> Contents:
    kind = "JSON records" if records.is_one_document(source) else "JSON lines"
    return records.contents(source, kind, records.of_json(source))


FORMAT = Format(
    lambda source: records.is_one_document(source) or looks_like(source, _LINE),
    _read,
    Precedence.RECORDS,
)
