"""Answers computed by mpmath straight from the textbook definitions."""

from fractions import Fraction

import mpmath

mpmath.mp.dps = 50


def exact(value):
    value = Fraction(value)
    return mpmath.mpf(value.numerator) / value.denominator


def erlang_b(load, servers):
    """1/B is the integral of (1 + t/A)^c e^−t, taken in pieces around its peak."""
    load = exact(load)
    if servers < 2000:
        inverse = mpmath.mpf(1)
        for count in range(1, servers + 1):
            inverse = 1 + inverse * count / load
        return 1 / inverse
    peak = max(servers - load, 0)
    width = (
        mpmath.sqrt(servers)
        if servers >= load
        else 1 / (1 - servers / load + mpmath.sqrt(servers) / load)
    )

    def exponent(t):
        return servers * mpmath.log1p(t / load) - t

    cuts = sorted({max(0, peak + step * width) for step in (-40, -8, -3, 0, 3, 8, 30, 150)})
    top = exponent(peak)
    with mpmath.workdps(35):
        area = mpmath.quad(lambda t: mpmath.exp(exponent(t) - top), cuts, method="gauss-legendre")
    return mpmath.exp(-top) / area


def erlang_c(load, servers):
    lost, load = erlang_b(load, servers), exact(load)
    return servers * lost / (servers - load * (1 - lost))


def chain(load, servers, capacity):
    """The probabilities of 0 to `capacity` present in M/M/c/K."""
    weights = [mpmath.mpf(1)]
    for state in range(1, capacity + 1):
        weights.append(weights[-1] * exact(load) / min(state, servers))
    total = mpmath.fsum(weights)
    return [weight / total for weight in weights]


def error(value, reference):
    """The relative error; none where both are too small for a float."""
    return 0.0 if reference < 1e-300 and value < 1e-299 else float(abs(value / reference - 1))
