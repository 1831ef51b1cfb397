"""What `ghz -O json` writes. Its `details` has each call, stamped when the call ended."""

from qcalc.files.logs import records
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.keys import Keys
from qcalc.files.logs.source import LogFile

_KEYS = Keys("latency", "ns", end="timestamp", succeeded="status=OK")


def _recognises(source: LogFile) -> bool:
    is_json = source.head.lstrip().startswith("{")
    return is_json and all(f'"{key}"' in source.head for key in ("rps", "details", "latency"))


def _read(source: LogFile) -> Contents:
    details = records.json_sequence(source, "details")
    return _KEYS.contents("ghz's results", records.tables(source, details))


FORMAT = Format(_recognises, _read)
