"""The checks of a plan as a result."""

from collections.abc import Sequence
from typing import NamedTuple

from qcalc.core import measures
from qcalc.core.figures import Style, counted
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Outcome, Result, Words
from qcalc.core.series import Checked
from qcalc.report.formats.export import Exporter
from qcalc.report.text import table, wording

_PASSED = Measure("passed", "Passed", "", Dimension.COUNT)
_FAILED = Measure("failed", "Failed", "", Dimension.COUNT)
_ERRORS = Measure("errors", "Could not run", "", Dimension.COUNT)
_CHECKS = measures.group("checks", "Checks")
_FINDINGS = measures.group("findings", "Requirements")
_CHECK = measures.text("check", "Check")
_REQUIREMENT = measures.text("requirement", "Requirement")
_CAVEATS = measures.text("caveats", "Caveats")
_FOUND = measures.text("found", "Found")


class Finding(NamedTuple):
    """Whether one requirement of a check holds, and what was found."""

    holds: bool
    requirement: str
    found: str
    caveats: Sequence[str] = ()

    def __str__(self) -> str:
        return f"{self.requirement}: {self.found}" if self.requirement else self.found


def _style(check: Checked) -> Style:
    return Style(check.units, time_unit=check.time_unit)


def findings(check: Checked) -> list[Finding]:
    """One for each requirement, or one for the reason that there is no answer."""
    row, result, style = check.row, check.row.result, _style(check)
    point = [*row.labels.items(), *(result.outcome.solved.items() if result else ())]
    there = ", ".join(wording.named(key, value, style) for key, value in point)
    if result is None:
        reason = f"At {there}: {row.error}" if there else str(row.error)
        return [Finding(False, "an answer" if check.ran else "", reason)]
    found = []
    for verdict in result.outcome.verdicts:
        actual = wording.finding(result, verdict, style)
        actual += f" at {there}" if there else ""
        growth = "not grown" if check.grown is False else ""
        parts = [actual, wording.margin(verdict, style), growth]
        text = ", ".join(filter(None, parts))
        found.append(Finding(verdict.holds, verdict.requirement, text, verdict.caveats))
    return found


def bases(check: Checked) -> list[str]:
    """What a check's verdicts rest on, such as an approximation."""
    return table.bases([check.row.result], _style(check)) if check.row.result else []


def caveats(check: Checked) -> list[str]:
    return table.caveats([check.row.result]) if check.row.result else []


def _record(check: Checked) -> Values:
    result = check.row.result
    record: Values = {"command": check.command, measures.HOLDS: check.passed}
    if check.grown is not None:
        record["grown"] = check.grown
    if result is None:
        return record | {"error": str(check.row.error)}
    document = Exporter(check.time_unit).document(result)
    kept = ("solved", "optimum", "requirements", "inputs", "time_unit", "method", "approximate")
    return record | {key: document[key] for key in kept if key in document}


def _row(check: Checked, finding: Finding) -> Values:
    holds, what, text, doubts = finding
    row: Values = {measures.HOLDS: holds, _CHECK: check.name, _REQUIREMENT: what or "it runs"}
    return {**row, _FOUND: text, **({_CAVEATS: " ".join(doubts)} if doubts else {})}


def _headline(total: int, failed: int, errors: int) -> list[str]:
    outcome = _FAILED if failed else _PASSED
    sentences = [f"{{{outcome}}} of {counted(total, 'check')} {outcome}."]
    if errors:
        sentences.append(f"{{{_ERRORS}}} could not run.")
    return sentences


def as_result(checks: Sequence[Checked], plan: str, warnings: Sequence[str]) -> Result:
    """The counts, each check by name, and one finding for each requirement."""
    failed, errors = sum(check.failed for check in checks), sum(not check.ran for check in checks)
    found = [(check, finding) for check in checks for finding in findings(check)]
    return Result(
        "each check by its own command",
        {
            _PASSED: len(checks) - failed - errors,
            _FAILED: failed,
            _ERRORS: errors,
            _CHECKS: {check.name: _record(check) for check in checks},
            _FINDINGS: [_row(check, finding) for check, finding in found],
        },
        Words(
            f"Plan {plan}",
            headline=_headline(len(checks), failed, errors),
            records=_FINDINGS,
            hidden=(_PASSED, _FAILED, _ERRORS, _CHECKS, _CAVEATS),
        ),
        warnings=[
            *warnings,
            *(f"{check.name}: {warning}" for check in checks for warning in check.warnings),
        ],
        notes=[f"{check.name}: {basis}" for check in checks for basis in bases(check)],
        outcome=Outcome(
            exit_status=2 if errors else int(failed > 0),
            failures=[
                f"{check.name}: {each}" for check, each in found if check.ran and not each.holds
            ],
            caveats=[f"{check.name}: {each}" for check in checks for each in caveats(check)],
            errors=[each.found for check, each in found if not check.ran],
        ),
    )
