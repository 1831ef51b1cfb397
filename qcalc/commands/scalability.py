"""`qcalc scalability`."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from qcalc.core import kinds, measures
from qcalc.core.command import PRECISION_OF_ESTIMATES, Command, Purpose
from qcalc.core.measures import Dimension, Measure
from qcalc.core.options import Given, Option
from qcalc.core.quantities import Quantity
from qcalc.core.result import Result
from qcalc.options import logs, tables
from qcalc.options.run_control import CONFIDENCE_LEVEL, confidence_level

if TYPE_CHECKING:
    from qcalc.files.load_tests import LoadTest

_FILE = Option(
    measures.FILE,
    kinds.FILE,
    "A table with a row for each load tested, or - for standard input.",
    positional=True,
)
_AT = Option(
    Measure("at", "Concurrency", "N", Dimension.NUMBER),
    kinds.real(Dimension.NUMBER, low=1),
    "Predict the throughput and the mean response at this concurrency.",
    label_like=True,
)
_THINK_TIME = Option(
    measures.THINK_TIME, kinds.TIME, "Each user's mean pause between requests in the test."
)
_UNIT = Option(
    logs.UNIT.measure,
    logs.UNIT.kind,
    "Unit of the latencies that have no unit in the file, such as ms.",
    label_like=True,
)
_COLUMNS = tuple(
    Option(measures.text(f"{role}_column", f"Column of {role}"), tables.COLUMN, help)
    for role, help in (
        ("concurrency", "The column of users, threads or nodes."),
        ("throughput", "The column of throughputs."),
        ("latency", "The column of mean latencies, to use instead of throughputs."),
    )
)


def _load_test(given: Given) -> LoadTest:
    from qcalc.files.load_tests import LoadTestRequest, read_load_test

    file = given[_FILE]
    concurrency, throughput, latency = map(given.get, _COLUMNS)
    request = LoadTestRequest(
        concurrency, throughput, latency, given.get(_UNIT), tables.hints(given)
    )
    test = file.read_once(read_load_test, request)
    if test.unit:
        given.units.see_real(file)
        given.units.rate_unit = given.units.rate_unit or (None if test.is_latency else test.unit)
    elif test.is_latency:  # The error for mixed units appends a unit, which gives a valid option.
        given.units.see(Quantity(Fraction(1)), Dimension.TIME, f"{file} with no", "--unit=")
    else:
        given.units.see(Quantity(Fraction(1)), Dimension.RATE, f"In {file}, the", "throughput")
    return test


def _run(given: Given) -> Result:
    from qcalc.planning.services.scalability import fit_of
    from qcalc.planning.services.scalability_words import scalability_result

    test, think_time = _load_test(given), float(given.get(_THINK_TIME) or 0)
    throughput = test.measured
    if test.is_latency:
        pairs = zip(test.concurrency, test.measured, strict=True)
        throughput = [users / (latency + think_time) for users, latency in pairs]
    fit = fit_of(tuple(test.concurrency), tuple(throughput))
    at = float(given[_AT]) if _AT in given else None
    result = scalability_result(fit, confidence_level(given), at, think_time)
    return result.replace(notes=test.notes)


COMMAND = Command(
    name="scalability",
    purpose=Purpose.EVIDENCE,
    summary="Estimate peak throughput from a load test (Gunther's law)",
    description=(
        "Fits the universal scalability law to a table of concurrency and throughput. It gives "
        "the contention, the coherency, the peak throughput and the concurrency at the peak, each "
        "with a confidence interval. A table of mean latencies also works: Little's law converts "
        "them to throughputs.\n\n"
        "`plot=throughput` and `plot=mean_response` draw the points and the curve."
    ),
    examples=(
        "examples/load-test.csv --at 80",
        "examples/load-test.csv --plot throughput",
        "examples/load-test.csv --solve at --require 'mean_response <= 20ms'",
    ),
    options=(
        _FILE,
        _AT,
        _THINK_TIME,
        *_COLUMNS,
        _UNIT,
        CONFIDENCE_LEVEL,
        *tables.UNDATED_OPTIONS,
    ),
    run=_run,
    precision=PRECISION_OF_ESTIMATES,
)
