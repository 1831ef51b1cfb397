"""k6's summary at the end of a test: its text, or the JSON of --summary-export or handleSummary."""

import json
import re
from fractions import Fraction

from qcalc.core.errors import InputError
from qcalc.core.quantities import read_time
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.parts import part, warn_of_failures
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table
from qcalc.fitting.summary import Summary

_TEXT = re.compile(r"http_req_duration\.+: +(avg=.*)")
_JSON = re.compile(r'"metrics"\s*:\s*\{.*"http_req_duration"\s*:', re.DOTALL)
_SHARES = {"min": Fraction(0), "med": Fraction(1, 2), "max": Fraction(1)}
_PERCENTILE = re.compile(r"p\((\d{1,2}(?:\.\d{1,9})?)\)")

_Figures = tuple[dict[str, float], int, float]
"""The seconds of each statistic, the number of requests, and the share that failed."""


def _of_json(text: str) -> _Figures:
    metrics = {name: each.get("values", each) for name, each in json.loads(text)["metrics"].items()}
    times = {
        key: ms / 1000 for key, ms in metrics["http_req_duration"].items() if key != "thresholds"
    }
    failed = metrics.get("http_req_failed", {})
    count = int(metrics.get("http_reqs", {}).get("count", 0))
    return times, count, float(failed.get("rate", failed.get("value", 0)))


def _of_text(text: str) -> _Figures:
    pairs = (each.split("=") for each in _TEXT.findall(text)[0].split())
    times = {key: float(read_time(time).value) for key, time in pairs if key != "count"}
    count, failed = (
        re.findall(rf"http_{name}\.+: +([\d.]+)", text) for name in ("reqs", "req_failed")
    )
    return times, int(count[0]) if count else 0, float(failed[0]) / 100 if failed else 0


def _read(source: LogFile) -> Contents:
    text = source.text()
    try:
        times, count, failed = _of_json(text) if _JSON.search(text) else _of_text(text)
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(f"{source.name} is not a complete k6 summary. Export it again.") from None
    shares = {key: Fraction(p[1]) / 100 for key in times if (p := _PERCENTILE.fullmatch(key))}
    points = [(share, times[key]) for key, share in (_SHARES | shares).items() if key in times]
    warn_of_failures(source, round(failed * count), count, "")

    def summarise(table: Table, unit: str | None) -> Summary:
        return Summary(sorted(points), True, count or None, times.get("avg"))

    table = part(source, ["metric"], [("http_req_duration",)], [1])
    return Contents("k6's summary of http_req_duration", [table], summarise=summarise)


FORMAT = Format(lambda source: bool(_JSON.search(source.head) or _TEXT.search(source.head)), _read)
