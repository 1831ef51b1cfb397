"""The words for one distribution: its headline, working and charts."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from qcalc.core import measures
from qcalc.core.chart import Chart, Curve
from qcalc.core.measures import Dimension, Measure, Values
from qcalc.core.result import Result, Words, scope_of
from qcalc.core.working import Step, Working, steps
from qcalc.distributions.base import Distribution
from qcalc.distributions.formulas import Formulas, formulas
from qcalc.models.basics.distribution import (
    AT,
    CDF,
    DENSITY,
    DRAWS,
    HAZARD,
    RENEWALS,
    RESIDUAL,
    RESIDUAL_AT,
    SURVIVAL,
    VARIANCE,
    distribution_figures,
    exact_moments,
)
from qcalc.models.basics.variates import Uniforms, inverse_transform

_VARIATES = measures.group("variates", "Variates")
_INTEGER = Measure("integer", "Integer", "xn", Dimension.COUNT)
_UNIFORM = Measure("uniform", "Uniform", "u", Dimension.NUMBER)
_DRAW = Measure("sample", "Sample", "x", Dimension.TIME)

_CHART_POINTS = 160
_TITLES = {"arq": "ARQ", "percentiles": "Interpolated"}


def describe(
    distribution: Distribution,
    percentiles: Sequence[Fraction] = (),
    at: Fraction | None = None,
    samples: int | None = None,
    seed: int = 1,
    uniforms: Uniforms | None = None,
    fractions: bool = False,
) -> Result:
    """The result for a distribution, with samples from a seed or from given uniforms."""
    values, approximate = distribution_figures(distribution, percentiles, at, samples, seed)
    shares = {measures.percentile("", percent): percent / 100 for percent in percentiles}
    if fractions:
        values |= exact_moments(distribution)
    notes = []
    if uniforms:
        values |= _variates(distribution, uniforms)
        notes += ["Each sample is F⁻¹(u). A book that uses F⁻¹(1 − u), as in −ln u, gets others."]
    repeats = uniforms and uniforms.generator and len(set(uniforms.shares)) < len(uniforms.shares)
    if at is not None and not distribution.has_density:
        notes.append("It takes separate values, so it has no density and no hazard rate.")
    elif at is not None and values[HAZARD] is None:
        notes.append("No draw lasts that long, or too few to compute a hazard from.")
    name = _TITLES.get(distribution.family) or distribution.family.capitalize()
    elementary = (
        values.get(RENEWALS) is None or distribution.is_exponential or distribution.is_deterministic
    )
    footer = "For every sample, one to a line, use the CSV format."
    return Result(
        "closed form" if elementary else "closed form; renewals from their transform",
        values,
        Words(
            f"{name} distribution",
            headline=(
                "{cdf} of draws are done by {at}.",
                "The mean is {mean} and the standard deviation {stddev}.",
            ),
            key=(
                *([] if at is None else [CDF, HAZARD, RENEWALS]),
                measures.MEAN,
                measures.CV,
                *shares,
            ),
            working=lambda result: _working(result, distribution, shares, uniforms),
            charts=_charts(distribution),
            records=_VARIATES if uniforms else None if samples is None else DRAWS,
            hidden=(measures.SCV, DRAWS) if uniforms else (measures.SCV,),
            footer=[] if samples is None else [footer],
        ),
        approximate=approximate,
        warnings=["The generator repeats itself within these samples."] if repeats else [],
        notes=notes,
    )


def _variates(distribution: Distribution, uniforms: Uniforms) -> Values:
    draws, rows = inverse_transform(distribution, uniforms.shares), []
    for share, draw in zip(uniforms.shares, draws, strict=True):
        row: Values = {_UNIFORM: float(share), _DRAW: draw}
        if uniforms.generator:
            row = {_INTEGER: int(share * uniforms.generator.modulus), **row}
        rows.append(row)
    return {DRAWS: draws, _VARIATES: rows}


def _variate_steps(result: Result, own: Formulas, uniforms: Uniforms) -> Iterator[Step]:
    before, generator = uniforms.seed, uniforms.generator
    for place, (share, row) in enumerate(zip(uniforms.shares, result[_VARIATES], strict=True), 1):
        lines = [(_DRAW, own.quantile(share) if share else "", "the least x with F(x) ≥ u")]
        if generator:
            recurrence = f"({generator.multiplier} × {before} + {generator.increment})"
            lines[:0] = [
                (_INTEGER, f"{recurrence} mod {generator.modulus}", ""),
                (_UNIFORM, f"{{integer}} / {generator.modulus}", ""),
            ]
            before = row[_INTEGER]
        yield from steps(scope_of(result, own.terms | row), *lines, subject=f"Variate {place}")


def _charts(distribution: Distribution) -> dict[str, Callable[[], Chart]]:
    smooth = distribution.has_density

    def chart(measure: Measure, value: Callable[[float], float | None], share: str) -> Chart:
        end = distribution.quantile(Fraction(share)) or float(distribution.mean)
        end = max(end, 4 * float(distribution.mean)) if measure is RENEWALS else end * 1.1
        times = [end * place / _CHART_POINTS for place in range(_CHART_POINTS + 1)]
        curve = Curve("", times, [value(time) for time in times], "line" if smooth else "steps")
        return Chart(measure.label, AT, measure, [curve], log_y=measure is SURVIVAL)

    def aged(measure: Measure, place: int) -> Chart:
        from qcalc.distributions.ageing import ageing

        return chart(measure, lambda time: ageing(distribution, time)[place], "0.99")

    def renewals() -> Chart:
        from qcalc.distributions.renewal import Renewals

        return chart(RENEWALS, Renewals(distribution.as_time()).roughly_by, "0.99")

    rates = {"density": lambda: aged(DENSITY, 0), "hazard": lambda: aged(HAZARD, 1)}
    return (
        (rates if smooth else {})
        | {
            "cdf": lambda: chart(CDF, distribution.cdf, "0.99"),
            "survival": lambda: chart(
                SURVIVAL, lambda time: distribution.tail(time) or None, "0.9999"
            ),
        }
        | ({"renewals": renewals} if distribution.is_time else {})
    )


def _working(
    result: Result,
    distribution: Distribution,
    shares: dict[Measure, Fraction],
    uniforms: Uniforms | None,
) -> Working:
    own = formulas(distribution)
    scope = scope_of(result, own.terms)
    quantiles = [
        (name, own.quantile(share), f"the least time that {float(share):.12g} of draws are within")
        for name, share in shares.items()
    ]
    renewals = "Renewals are independent draws, each starting as the one before ends."
    return Working(
        [own.definition, *([] if scope.get(RENEWALS) is None else [renewals])],
        steps(
            scope,
            *own.parameters,
            (measures.STDDEV, "{cv} × {mean}" if distribution.mean else ""),
            (VARIANCE, "{stddev}²"),
            (measures.SECOND_MOMENT, "{variance} + {mean}²"),
            (RESIDUAL, "{second_moment} / (2 × {mean})", "what is left at a random instant"),
            *quantiles,
            (SURVIVAL, "", "from the definition"),
            (CDF, "1 − {survival}"),
            (DENSITY, "", "the slope of F"),
            (HAZARD, "{density} / {survival}" if scope.get(SURVIVAL) else ""),
            (RESIDUAL_AT, "", "the area under the tail beyond t, over its height at t"),
            (RENEWALS, "", "solves m(t) = F(t) + ∫ m(t − x) dF(x)"),
        )
        + ([*_variate_steps(result, own, uniforms)] if uniforms else []),
    )
