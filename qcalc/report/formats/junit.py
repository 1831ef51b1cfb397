"""The checks of a plan as JUnit XML, which CI servers show as tests."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from qcalc.core.errors import InputError
from qcalc.core.series import Checked, Row
from qcalc.core.units import Units
from qcalc.report.formats import checks as plan_report
from qcalc.report.safety import printable


def is_report(name: str) -> bool:
    try:
        if not Path(name).is_file():
            return False
        with Path(name).open("rb") as file:
            return b"<testsuite" in file.read(200)
    except OSError:
        return False


def _add_lines(parent: ElementTree.Element, tag: str, lines: Sequence[str], **keys: str) -> None:
    if lines:
        ElementTree.SubElement(parent, tag, keys).text = "\n".join(map(printable, lines))


def of_checks(checks: Sequence[Checked], suite: str, warnings: Sequence[str] = ()) -> bytes:
    """One test case for each check: an error if it cannot run, and a failure if it fails."""
    counts = {
        "tests": str(len(checks)),
        "failures": str(sum(check.failed for check in checks)),
        "errors": str(sum(not check.ran for check in checks)),
    }
    root = ElementTree.Element("testsuites", counts)
    cases = ElementTree.SubElement(root, "testsuite", counts, name=printable(suite))
    for check in checks:
        names = {"name": check.name, "classname": f"qcalc.{check.command or 'check'}"}
        case = ElementTree.SubElement(cases, "testcase", {k: printable(names[k]) for k in names})
        details = [str(finding) for finding in plan_report.findings(check)]
        caveats = [f"Caveat: {each}" for each in plan_report.caveats(check)]
        lines = [*details, *plan_report.bases(check), *caveats]
        if check.passed:
            _add_lines(case, "system-out", lines)
        else:
            tag = "failure" if check.ran else "error"
            _add_lines(case, tag, lines, message=printable("; ".join(details)))
        _add_lines(case, "system-err", [f"Warning: {warning}" for warning in check.warnings])
    _add_lines(cases, "system-err", [f"Warning: {warning}" for warning in warnings])
    ElementTree.indent(root)
    data: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return data + b"\n"


def of_error(message: str, suite: str) -> bytes:
    """The report of a plan that could not run at all."""
    return of_checks([Checked(suite, "", Units(), Row({}, None, InputError(message)))], suite)
