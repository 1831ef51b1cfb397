"""The warnings and failures that go to standard error along with a report."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from qcalc.cli.streams import tell
from qcalc.core import exact, paths
from qcalc.core.errors import listing
from qcalc.core.figures import Style
from qcalc.core.result import Result
from qcalc.core.series import Series

if TYPE_CHECKING:
    from qcalc.core.verdicts import Verdict

_MOST_LINES = 20


def inexact(results: Sequence[Result], names: Sequence[str]) -> list[str]:
    """A warning that lists the approximate values among those picked by --get, if any."""
    for result in results:
        if result.approximate:
            rough = result.approximate_among(names)
            return [f"Not exact: {listing(rough)} ({result.method})."] if rough else []
    return []


def symbols(names: Sequence[str]) -> list[str]:
    """A note on W, which many courses use for the wait in the queue."""
    note = "W is mean_response, the wait plus the service. For the wait in the queue, get Wq."
    asked = {name.rpartition(".")[2] for name in names}
    return [note] if "W" in asked and "Wq" not in asked else []


def missing_fractions(results: Sequence[Result]) -> list[str]:
    """A warning if --fractions found no exact value."""
    leaves = (leaf for result in results for leaf in paths.leaves(result.values))
    if not results or any(exact.written(leaf.value) for leaf in leaves):
        return []
    return [
        "These are decimals. The answer is irrational, too long to write as fractions, or from a "
        "model that does not compute them."
    ]


def unproved(results: Sequence[Result]) -> list[str]:
    """A warning for each optimum that is not proved."""
    optima = filter(None, (result.outcome.optimum for result in results))
    return [f"The optimum is not proved: {each.grounds}." for each in optima if not each.proved]


def bases(results: Sequence[Result], style: Style) -> list[str]:
    """Warnings about verdicts that are undecided or rest on an approximation."""
    verdicts = (verdict for result in results for verdict in result.outcome.verdicts)
    if not any(each.undecided or each.approximation for each in verdicts):
        return []
    from qcalc.report.text import table

    return table.bases(results, style)


def caveats(results: Sequence[Result]) -> list[str]:
    """A line for each caveat."""
    if not any(result.caveats for result in results):
        return []
    from qcalc.report.text import table

    gathered = (caveat for result in results for caveat in result.outcome.caveats)
    return shortened([*gathered, *table.caveats(results)])


def shortened(warnings: Iterable[str]) -> list[str]:
    """The distinct warnings, cut to `_MOST_LINES` with a count of the rest."""
    kept = list(dict.fromkeys(warnings))
    if (rest := len(kept) - _MOST_LINES) > 0:
        kept[_MOST_LINES:] = [f"There are {rest:,} more; --json lists them all."]
    return kept


def tell_all(lines: Iterable[str], kind: str) -> None:
    for line in lines:
        tell(line, kind)


def streams_differ() -> bool:
    """Whether standard output and standard error go to different places."""
    try:
        report, log = (os.fstat(stream.fileno()) for stream in (sys.stdout, sys.stderr))
    except (AttributeError, OSError, ValueError):
        return False
    return not os.path.samestat(report, log)


def _why(verdict: "Verdict") -> str:
    """Why a requirement fails, where its figure does not show it."""
    if verdict.undecided:
        return ", too close to call" if verdict.is_bounded else ", not known from this run"
    return ", but has a caveat" if verdict.caveats else ""


def failures(result: Result, style: Style) -> list[str]:
    """A line for each requirement that fails."""
    if result.passed:
        return []
    from qcalc.report.text import wording

    return [*result.outcome.failures] + [
        f"{each.requirement} ({each.judged_on or each.described} is "
        f"{wording.mark(result, each.path)}{wording.actual(each, style)}{_why(each)})."
        for each in result.outcome.verdicts
        if not each.holds
    ]


def series_failures(series: Series, style: Style) -> list[str]:
    """The failures of the first rows that have any."""
    failing = [(row, row.result) for row in series.rows if row.result and not row.result.passed]
    if not failing:
        return []
    from qcalc.report.text import wording

    lines = []
    for row, result in failing[:_MOST_LINES]:
        there = f"line {row.line}" if row.line else wording.phrase(row.labels, None, style)
        lines += [f"At {there}: {line}" for line in failures(result, style)]
    if (rest := len(failing) - _MOST_LINES) > 0:
        lines.append(f"Rows beyond these that fail too: {rest:,}.")
    return lines
