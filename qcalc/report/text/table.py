"""A whole result for people: the answer in words, the figures, then the inputs and the method."""

from collections.abc import Sequence

from qcalc.core import measures
from qcalc.core.figures import Style
from qcalc.core.result import Result
from qcalc.report.text import optimum, rows, wording
from qcalc.report.text.blocks import Block, Cell, Grid, Paragraph, Section
from qcalc.report.text.tree import Tree


def solution(result: Result, style: Style) -> list[str]:
    """The sentences that give what was solved for, if anything was."""
    if best := result.outcome.optimum:
        return [optimum.sentence(best, style, wording.mark(result, best.objective))]
    return wording.solved(result.outcome.solution, style) if result.outcome.solution else []


def sections(result: Result, style: Style) -> list[Section]:
    answer, best = solution(result, style), result.outcome.optimum
    sentences = wording.headline(result, style)
    top: list[Block] = [Paragraph(result.words.title, "title")]
    top += [Paragraph(" ".join(answer), "answer")] if answer else []
    top += [Paragraph(" ".join(sentences), "" if answer else "answer")] if sentences else []
    return [
        top,
        optimum.inputs(best, style) if best else [],
        verdicts(result, style),
        *Tree(result, style).sections(result.values),
        closing(result, style, list(result.outcome.solved)),
    ]


def footer(result: Result) -> Section:
    """The lines that come last, after any working or plot."""
    return [Paragraph(line, verbatim=True) for line in result.words.footer]


def closing(result: Result, style: Style, besides: Sequence[str]) -> Section:
    """The inputs as understood, the method, and any notes."""
    exactness = f"; {wording.APPROXIMATE} marks what is not exact" if result.approximate else ""
    lines = [
        *(("Caveat  ", caveat) for caveat in result.outcome.caveats),
        ("Given   ", wording.given(result, style, besides)),
        ("Method  ", result.method and result.method + exactness),
        ("Optimum ", result.outcome.optimum and optimum.proof(result.outcome.optimum)),
        *(("Note    ", note) for note in result.notes if note not in result.caveats),
    ]
    return [Paragraph(text, lead=lead) for lead, text in lines if text]


def verdicts(result: Result, style: Style) -> Section:
    body: list[list[str | Cell]] = [
        [
            rows.outcome(verdict.holds),
            verdict.requirement,
            wording.finding(result, verdict, style),
            wording.margin(verdict, style),
        ]
        for verdict in result.outcome.verdicts
    ]
    actual = "Interval's worse end" if measures.CONFIDENCE in result.values else "Actual"
    grid = [Grid(["", "Requirement", actual, "Margin"], body, labels=2)] if body else []
    remarks = (Paragraph(text, lead="  ") for text in bases([result], style))
    return [*grid, *remarks, *(Paragraph(text, lead="  Caveat  ") for text in caveats([result]))]


def bases(results: Sequence[Result], style: Style) -> list[str]:
    """What the verdicts of these results rest on, each said once."""
    found = (wording.basis(one, style) for each in results for one in each.outcome.verdicts)
    return list(filter(None, dict.fromkeys(found)))


def caveats(results: Sequence[Result]) -> list[str]:
    """The distinct caveats on the verdicts of these results."""
    return wording.caveats(verdict for result in results for verdict in result.outcome.verdicts)
