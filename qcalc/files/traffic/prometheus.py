"""The answer of Prometheus's query_range: each series has labels, and [time, "value"] pairs."""

import json
from typing import Any

import numpy as np

from qcalc.core.errors import InputError, quote
from qcalc.files.logs.source import LogFile
from qcalc.files.traffic.series import Meaning, Series, looks_like_counters, meaning_of

_LATEST = 1e10  # In seconds since 1970.
_KEYS = ('"resultType"', '"errorType"')


def recognises(source: LogFile) -> bool:
    is_json = source.head.lstrip().startswith(("{", "["))
    is_bare_result = '"metric"' in source.head and '"values"' in source.head
    return is_json and (is_bare_result or any(key in source.head for key in _KEYS))


def _results(document: Any, name: str) -> Any:
    """The list of series, in a whole answer or in a part of one that jq has taken out."""
    if isinstance(document, list):
        return document
    if "error" in document:
        raise InputError(f"{name} holds an error from Prometheus: {quote(document['error'])}.")
    data = document.get("data", document)
    if data["resultType"] != "matrix":
        raise InputError(f"{name} holds only one instant. Ask Prometheus's query_range instead.")
    return data["result"]


def _series(result: Any) -> Series:
    labels = {str(key): str(value) for key, value in result["metric"].items()}
    metric = labels.get("__name__", "")
    times, values = np.array(result["values"], dtype=float).reshape(len(result["values"]), 2).T
    if not np.all((times >= 0) & (times < _LATEST)):
        raise ValueError
    meaning = Meaning("counter") if metric.endswith("_count") else meaning_of(metric)
    others = ",".join(f"{key}={value}" for key, value in labels.items() if key != "__name__")
    name = f"{metric}{{{others}}}" if others else metric or "value"
    return Series.of(name, labels, times, values, meaning)


def read(source: LogFile) -> list[Series]:
    try:
        return [*map(_series, _results(json.loads(source.text()), source.name))]
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError):
        raise InputError(
            f"{source.name} is not a complete response from Prometheus's query_range. Save it "
            "again."
        ) from None


def with_meanings(every: list[Series]) -> list[Series]:
    """A series with no name comes from a function: rate(), unless it is a sum of counters."""
    if any("__name__" in each.labels for each in every):
        return every
    # A ramp of rates rises too, but by much less than one for each second.
    risen = sum(np.diff(each.values).clip(0).sum() for each in every)
    if looks_like_counters(every) and risen >= max(np.ptp(each.times) for each in every):
        return every
    return [each._replace(meaning=Meaning("rate")) for each in every]
