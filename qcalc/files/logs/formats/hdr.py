"""HdrHistogram's table of percentiles (.hgrm), which states no unit. wrk2 prints it in ms.

Each row has a value and the count of durations up to it. The mean and σ follow the table.
"""

import re
from fractions import Fraction

from qcalc.core.errors import InputError
from qcalc.core.quantities import SECONDS
from qcalc.files.cells.numbers import read_durations, read_numbers
from qcalc.files.logs.format import Contents, Format
from qcalc.files.logs.parts import part, warn_of_failures
from qcalc.files.logs.source import LogFile
from qcalc.files.tables.table import Table
from qcalc.fitting.summary import Summary

_HEADER = re.compile(r'(?m)^[ \t"]*+Value[ \t,"]++Percentile[ \t,"]++TotalCount')
_ROW = re.compile(r"\s*([\d.]+)[\s,]+([01]\.\d+)[\s,]+(\d+)(?:[\s,]+\S+)?\s*")
_MOMENTS = re.compile(r"#\[Mean\s*=\s*(\d+\.?\d*),\s*StdDeviation\s*=\s*(\d+\.?\d*)")
_SENT = re.compile(r"(\d{1,15}) requests in ")
_FAILED = re.compile(r"(?:Non-2xx or 3xx responses:|, timeout) (\d{1,15})")
_WRK2 = "Detailed Percentile spectrum"


def _read(source: LogFile) -> Contents:
    before, *sections = _HEADER.split(source.text())
    # wrk2's second table leaves out the delay of requests that it could not send on time.
    if len(sections) != (2 if sections and "Uncorrected Latency" in sections[0] else 1):
        raise InputError(
            f"{source.name} has {len(sections)} tables headed Value, Percentile and TotalCount. "
            "Put each table in its own file."
        )
    rows, numbers = [], []
    for number, line in enumerate(sections[0].split("\n")[1:], before.count("\n") + 2):
        if line.lstrip().startswith(("#[", "---")):
            break
        if found := _ROW.fullmatch(line):
            rows.append(found.groups())
            numbers.append(number)
        else:
            source.skip(number, line)
    if rows and float(rows[-1][1]) < 1:
        raise InputError(
            f"The table in {source.name} ends before percentile 1.0 (100%). Give the whole table."
        )
    own_unit, moments = "ms" if _WRK2 in before else None, _MOMENTS.search(sections[0])

    def summarise(table: Table, unit: str | None) -> Summary:
        if table.selected_from:
            raise InputError("`where` and `by` cannot be used with a table of percentiles.")
        times, unit = read_durations(table.columns[0], unit or own_unit)
        counts = [int(count or 0) for count in read_numbers(table.columns[2])]
        total, scale = max(*counts, 1), SECONDS[unit or "s"]
        points = [(Fraction(n, total), time or 0) for n, time in zip(counts, times, strict=True)]
        mean, stddev = (float(Fraction(moments[n]) * scale) if moments else None for n in (1, 2))
        if stddev and stddev > points[-1][1]:
            source.warnings.append(
                f"The standard deviation under the table in {source.name} is more than its "
                "maximum, so that line was not used. Check that it has the table's unit."
            )
            mean = stddev = None
        return Summary([(Fraction(0), points[0][1]), *points], bool(unit), total, mean, stddev)

    sent, failed = _SENT.search(sections[-1]), _FAILED.findall(sections[-1])
    warn_of_failures(source, sum(map(int, failed)), int(sent[1]) if sent else 0, "")
    description = "wrk2's percentiles, in ms" if own_unit else "HdrHistogram's percentiles"
    table = part(source, ("value", "percentile", "count"), rows, numbers)
    return Contents(description, [table], summarise=summarise)


FORMAT = Format(lambda source: bool(_HEADER.search(source.head)), _read)
