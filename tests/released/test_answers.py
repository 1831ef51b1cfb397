"""Released answers still stand: exact ones to the digit, simulated ones by their intervals."""

import json
import math
from pathlib import Path

import pytest

from tests.support import answer
from tools.snapshot import pinned_values

RELEASED = {
    file.stem: json.loads(file.read_text("utf-8"))
    for file in sorted((Path(__file__).parent / "answers").glob("*.json"))
}
LINES = list(dict.fromkeys(line for answers in RELEASED.values() for line in answers))
# Twelve digits, or a fit's own tolerance, which depends on the processor's linear algebra.
DIGITS = {"fit": 1e-6, "scalability": 1e-6}


def interval(value):
    low, high = value if isinstance(value, list) else (value, value)
    return -math.inf if low is None else low, math.inf if high is None else high


def agrees(now, released, tolerance, scale):
    (low, high), (old_low, old_high) = interval(now), interval(released)
    gap = max(low - old_high, old_low - high)
    if isinstance(now, list) and not isinstance(released, list):
        return False  # An exact value has become an estimate.
    return gap <= tolerance * max(abs(low), abs(old_low), abs(scale))


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("line", LINES)
def test_answers(line):
    now, tolerance = pinned_values(answer(line)), DIGITS.get(line.split()[0], 1e-12)
    # A margin is a difference, so it has the digits of its limit and not its own.
    scales = {path[:-5] + "margin": each for path, each in now.items() if path.endswith(".limit")}
    moved = {
        (version, path): (value, now.get(path))
        for version, answers in RELEASED.items()
        for path, value in answers.get(line, {}).items()
        if path not in now or not agrees(now[path], value, tolerance, scales.get(path, 0))
    }
    assert moved == {}
