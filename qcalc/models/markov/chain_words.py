"""The words for a Markov chain: its headline, notes and chart."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.errors import listing
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words
from qcalc.models.markov import measures as named
from qcalc.models.markov.chain import Chain
from qcalc.models.markov.chain_figures import ChainQuestion, Figures, chain_figures
from qcalc.models.markov.chain_fractions import write_fractions
from qcalc.models.markov.chain_working import working

_PLACE = Measure("state", "State", "", Dimension.COUNT)
_MOST_ROWS_SHOWN = 200
_MOST_COLUMNS_SHOWN = 16
_MOST_BARS = 200
_MOST_KEYS = 4


def _notes(answer: Figures) -> list[str]:
    chain = answer.chain
    periodic = (chain.periods[chain.classes.closed] > 1).any()
    notes = {
        "The mean passage is infinite where the target may never be reached.": answer.may_miss,
        "A mean time that is finite but past about 1e280 is shown as infinite.": answer.overflowed,
        "A periodic class never settles: its long run is the share of steps.": periodic,
        "Add `start` for the chance of first reaching the target by then.": (
            named.MATRIX_AT in answer.tables and answer.targets.any()
        ),
    }
    left_out = [f"{name} is left out. {error}" for name, error in answer.left_out.items()]
    return [*(note for note, applies in notes.items() if applies), *left_out]


def _trivial_columns(answer: Figures) -> list[str]:
    chain = answer.chain
    trivial = {
        named.P_REACH: not answer.may_miss,
        named.PERIOD: chain.periods.max() <= 1,
        named.MEAN_RECURRENCE: np.all((chain.leaving == 0) | ~chain.classes.recurrent),
    }
    return [name for name, applies in trivial.items() if applies]


def markov(
    chain: Chain,
    start: Mapping[str, Fraction] | None = None,
    at: Fraction | None = None,
    to: Sequence[str] = (),
    simulate: int | None = None,
    seed: int = 1,
    fractions: bool = False,
) -> Result:
    question = ChainQuestion(start, at, to, simulate, seed)
    answer = chain_figures(chain, question)
    if fractions:
        write_fractions(answer, question)
    analysis, names = answer.analysis, chain.names
    columns = {named.KIND: answer.columns[named.KIND], **answer.columns}
    closed, settled = answer.closed_classes, analysis.endings is not None
    likeliest = names[int(analysis.long_run.argmax())]
    values: Values = answer.overall | {
        named.LIKELIEST_STATE: likeliest if settled else None,
        named.STATE_COUNT: len(names),
        named.CLOSED_CLASS_COUNT: len(closed),
        measures.STATES: {
            name: dict(zip(columns, row, strict=True))
            for name, *row in zip(names, *columns.values(), strict=True)
        },
        named.CLOSED_CLASSES: closed,
        **answer.tables,
    }
    hidden = [
        *_trivial_columns(answer),
        named.LIKELIEST_STATE,
        named.STATE_COUNT,
        named.CLOSED_CLASS_COUNT,
    ]
    simple = len(closed) == 1 or all(each[named.STATE_COUNT] == 1 for each in closed)
    if simple:
        hidden.append(named.CLOSED_CLASS)
    if simple or not settled:
        hidden.append(named.CLOSED_CLASSES)
    footer = []
    if len(names) > _MOST_ROWS_SHOWN:
        hidden += [measures.STATES, named.CLOSED_CLASSES]
        footer += ["The states are too many to show: CSV and JSON list them all."]
    if named.MATRIX_AT in values and len(names) > _MOST_COLUMNS_SHOWN:
        hidden += [named.MATRIX_AT]
        footer += ["The matrix is too wide to show: JSON has it as matrix_at."]
    unsettled = (
        "The long run depends on the start, so each probability is that within the state's own "
        "closed class. Add `start` for the chance of ending in each."
    )
    moving = named.PROBABILITY_AT if named.PROBABILITY_AT in columns else named.PROBABILITY
    methods = [*analysis.methods, "a sampled path"] if simulate else [*analysis.methods]
    return Result(
        listing(methods) or "classification of states",
        values,
        Words(
            f"{'Continuous' if chain.stays is None else 'Discrete'}-time Markov chain",
            headline=_headline(answer, len(closed)),
            key=(
                *(name for name in answer.overall if name != named.PATH),
                *(f"states.{name}.{moving}" for name in names[:_MOST_KEYS]),
            ),
            working=lambda result: working(answer, result, fractions),
            charts={"states": lambda: _chart(names, columns)},
            records=measures.STATES,
            hidden=hidden,
            footer=footer,
        ),
        approximate=[named.FREQUENCY] if simulate else [],
        warnings=[*chain.warnings] if settled else [*chain.warnings, unsettled],
        notes=_notes(answer),
    )


def _headline(answer: Figures, closed: int) -> list[str]:
    transient = not answer.chain.classes.recurrent.all()
    sentences = ["From the start, the chance of reaching the target is {p_reach}."]
    if answer.overall.get(named.MEAN_PASSAGE) != np.inf:
        time = "{mean_passage}" if answer.chain.stays is None else "{mean_passage:step}"
        sentences = [f"From the start, the mean time to the target is {time}."]
    sentences += ["The chance of first getting there at that step is {p_first_passage}."]
    sentences += ["In the long run the likeliest state is {likeliest_state}."]
    if closed == 1 and not transient:
        sentences += ["The chain has {state_count:state} and is irreducible."]
    else:
        sentences += ["The chain has {state_count:state}, with {closed_class_count:closed class}."]
    return sentences


def _chart(names: Sequence[str], columns: Mapping[str, list[Any]]) -> Chart:
    shown = [name for name in (named.PROBABILITY, named.PROBABILITY_AT) if name in columns]
    heights = np.array([columns[name] for name in shown]).max(axis=0)
    places = np.arange(len(names))
    if len(names) > _MOST_BARS:
        places = np.flatnonzero(heights >= heights.max() * 1e-5)
        places = places[:: len(places) // _MOST_BARS + 1]
    along = places.tolist()
    curves = [
        Curve(
            name.label.lower(),
            along,
            [columns[name][place] for place in along],
            "bars" if name == named.PROBABILITY else "points",
        )
        for name in shown
    ]
    labels = {float(place): names[place] for place in along}
    return Chart("Probability by state", _PLACE, measures.PROBABILITY, curves, labels, log_y=False)
