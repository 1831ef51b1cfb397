"""Each family's definition and formulas, as --explain shows them."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from qcalc.core.errors import listing
from qcalc.core.measures import CV, MEAN, Dimension, Measure, Values
from qcalc.distributions.arq import Arq, Geometric
from qcalc.distributions.base import Distribution
from qcalc.distributions.exponential import Exponential
from qcalc.distributions.gamma import Gamma
from qcalc.distributions.hypoexponential import Hypoexponential
from qcalc.distributions.lognormal import Lognormal
from qcalc.distributions.mixture import Mixture
from qcalc.distributions.normal import Normal
from qcalc.distributions.pareto import Pareto
from qcalc.distributions.uniform import Uniform
from qcalc.distributions.weibull import Weibull
from qcalc.numerics.normal import normal_score

LOW = Measure("low", "Low", "a", Dimension.TIME)
HIGH = Measure("high", "High", "b", Dimension.TIME)
SHAPE = Measure("shape", "Shape", "α", Dimension.NUMBER)
FRAME = Measure("frame", "Frame", "Tf", Dimension.TIME)
WINDOW = Measure("window", "Window", "n", Dimension.COUNT)
ERROR = Measure("error", "Error rate", "p", Dimension.FRACTION)
SCALE = Measure("scale", "Scale", "θ", Dimension.TIME)
TRIALS = Measure("n", "Trials", "n", Dimension.COUNT)
SUCCESS = Measure("p", "Chance of success", "p", Dimension.FRACTION)
STEP = Measure("step", "Step", "h", Dimension.TIME)
_SIGMA = Measure("log_stddev", "Standard deviation of ln X", "s", Dimension.NUMBER)
_PARTS = Measure("parts", "Parts of the mean", "pi × ti", Dimension.TIME)
_STAGES = Measure("parts", "Means of the stages", "ti", Dimension.TIME)


class Formulas(NamedTuple):
    """A family's definition, the steps that give its parameters, and its quantile formula."""

    definition: str
    terms: Values
    parameters: tuple[tuple[Measure, str], ...] = ()
    quantile: Callable[[Fraction], str] = lambda share: ""


def _rarity(share: Fraction) -> str:
    return f"1 / {float(1 - share):.12g}"


def formulas(distribution: Distribution) -> Formulas:
    """The formulas of a distribution's family, in terms of `mean`, `cv` and its own terms."""
    match distribution:
        case Exponential():
            return Formulas(
                "P(X > t) = exp(−t / m).", {}, (), lambda share: f"{{mean}} × ln({_rarity(share)})"
            )
        case Gamma(shape=shape, scale=scale):
            return Formulas(
                "The density is in proportion to t^(α − 1) × exp(−t / θ).",
                {SHAPE: float(shape), SCALE: scale},
                ((SHAPE, "1 / {cv}²"), (SCALE, "{mean} / {shape}")),
            )
        case Weibull(shape=shape, scale=scale):
            return Formulas(
                "P(X > t) = exp(−(t / θ)^α), where Γ(1 + 2/α) / Γ(1 + 1/α)² = 1 + cv².",
                {SHAPE: shape, SCALE: scale},
                ((SHAPE, ""), (SCALE, "{mean} / Γ(1 + 1 / {shape})")),
                lambda share: f"{{scale}} × ln({_rarity(share)})^(1 / {{shape}})",
            )
        case Lognormal(sigma=sigma, mu=mu):
            return Formulas(
                "ln X is normal, with mean ln θ and standard deviation s; θ is the median.",
                {_SIGMA: sigma, SCALE: math.exp(mu)},
                ((_SIGMA, "√(ln(1 + {cv}²))"), (SCALE, "{mean} / exp({log_stddev}² / 2)")),
                lambda share: f"{{scale}} × exp({normal_score(share) + 0:.8g} × {{log_stddev}})",
            )
        case Pareto(shape=shape, minimum=minimum):
            spread = ((CV, "1 / √({shape} × ({shape} − 2))"),) if shape > 2 else ()
            return Formulas(
                "P(X > t) = (θ / t)^α from the least time θ on; moments from α up are infinite.",
                {SHAPE: shape, SCALE: minimum},
                ((SCALE, "{mean} × ({shape} − 1) / {shape}"), *spread),
                lambda share: f"{{scale}} × ({_rarity(share)})^(1 / {{shape}})",
            )
        case Uniform(low=low, high=high):
            return Formulas(
                "Every time from a to b is as likely as any other.",
                {LOW: float(low), HIGH: float(high)},
                ((MEAN, "({low} + {high}) / 2"), (CV, "({high} − {low}) / (√(12) × {mean})")),
                lambda share: f"{{low}} + {float(share):.12g} × ({{high}} − {{low}})",
            )
        case Normal():
            return Formulas(
                "P(X ≤ t) = Φ((t − m) / σ), where Φ is the standard normal distribution.",
                {},
                (),
                lambda share: f"{{mean}} + ({normal_score(share) + 0:.8g}) × {{stddev}}",
            )
        case Geometric(frame=step, error=error):
            return Formulas(
                "It takes k steps with probability (1 − p)^(k − 1) × p, from k = 1 on.",
                {STEP: float(step), SUCCESS: float(1 - error)},
                ((MEAN, "{step} / {p}"), (CV, "√(1 − {p})")),
            )
        case Distribution(family="binomial", trials=trials, chance=chance):  # type: ignore[misc]
            return Formulas(
                "It takes k steps with probability C(n, k) × p^k × (1 − p)^(n − k).",
                {
                    TRIALS: trials,
                    SUCCESS: float(chance),
                    STEP: float(distribution.mean / trials / chance),
                },
                ((MEAN, "{n} × {p} × {step}"), (CV, "√((1 − {p}) / ({n} × {p}))")),
            )
        case Arq(frame=frame, window=window, error=error):
            return Formulas(
                "It takes (1 + k × n) frames with probability (1 − p) × p^k.",
                {FRAME: float(frame), WINDOW: window, ERROR: float(error)},
                (
                    (MEAN, "{frame} × (1 + {window} × {error} / (1 − {error}))"),
                    (CV, "{frame} × {window} × √({error}) / ((1 − {error}) × {mean})"),
                ),
            )
        case Hypoexponential(means=means):
            return Formulas(
                "It is a sum of independent exponential stages of means ti.",
                {_STAGES: [float(mean) for mean in means]},
                ((MEAN, "{sum:parts}"),),
            )
        case Mixture(shares=shares, parts=parts):
            kinds = listing(dict.fromkeys(part.family for part in parts), "or")
            return Formulas(
                f"With probability pi it is drawn from a part of mean ti, which is {kinds}.",
                {_PARTS: [float(p * part.mean) for p, part in zip(shares, parts, strict=True)]},
                ((MEAN, "{sum:parts}"),),
            )
    return _without_terms(distribution)


def _without_terms(distribution: Distribution) -> Formulas:
    if distribution.family == "poisson":
        definition = "The count is k with probability m^k × exp(−m) / k!, from k = 0 on."
        return Formulas(definition, {}, ((CV, "1 / √({mean})"),))
    if distribution.is_deterministic:
        return Formulas("It always takes the mean.", {}, (), lambda share: "{mean}")
    return Formulas("It takes each of the given times with its share as the probability.", {})
