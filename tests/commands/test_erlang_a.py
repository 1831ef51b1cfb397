"""Staffing for callers who give up."""

import pytest

from tests.support import answer, check_working, refusal

CENTRE = "erlang-a --aht 3min --patience 3min"


def test_fewer_agents_than_erlangs_can_meet_the_target():
    line = f"{CENTRE} --arrival-rate 6000/h --within 30s"
    sized = answer(f"{line} --service-level 80%")
    fewer = answer(f"{line} --servers {sized['servers'] - 1}")
    assert fewer["service_level"] < 0.8 <= sized["service_level"]
    assert sized["servers"] < sized["load"]


def test_the_most_load_meets_the_target_exactly():
    assert answer(f"{CENTRE} --servers 20 --abandonment 4%")["abandonment"] == pytest.approx(0.04)


@pytest.mark.parametrize("target", [0.02, 0.08, 0.085])
def test_the_most_load_comes_before_busy_lines_lower_the_abandonment(target):
    line = "erlang-a --aht 3min --patience 2min --servers 10 --capacity 12"
    loads = answer(f"{line} --sweep load=1..20")
    failing = next(row["load"] for row in loads if row["abandonment"] > target)
    found = answer(f"{line} --abandonment {target}")
    assert failing - 1 < found["load"] < failing
    assert found["abandonment"] == pytest.approx(target)
    assert bool(found["warnings"]) == (found["blocking"] > target)


@pytest.mark.parametrize("lines", ["", "--capacity 14"])
def test_littles_law_counts_those_who_give_up(lines):
    line = f"{CENTRE} --arrival-rate 240/h --servers 11 --within 20s {lines}"
    found = answer(line)
    admitted = found["inputs"]["arrival_rate"] * (1 - found.get("blocking", 0))
    assert found["mean_in_system"] == pytest.approx(admitted * found["mean_response"])
    assert found["mean_in_queue"] == pytest.approx(admitted * found["mean_wait"])
    assert check_working(line) >= 9


def test_the_threshold_of_a_short_abandon():
    line = f"{CENTRE} --arrival-rate 240/h --servers 11 --within 20s --short-abandon"
    none, every = (answer(f"{line} {time}") for time in ("0", "1d"))
    assert none["service_level_excluding_short"] == pytest.approx(none["service_level"])
    assert every["service_level_excluding_short"] == pytest.approx(every["service_level_answered"])


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("erlang-a --load 3 --aht 1 -c 3", 2, "--patience is missing"),
        ("erlang-a --load 3 --patience 1 -c 3", 2, "needs a service time"),
        (f"{CENTRE} --load 3 -c 5 --capacity 4", 2, "less than -c"),
        (f"{CENTRE} --load 3 -c 5 --short-abandon 5s", 2, "--within"),
        (f"{CENTRE} --load 9 --capacity 4 --service-level 80% --within 20s", 3, "Raise --capacity"),
        (f"{CENTRE} -c 5 --mean-wait 4min", 3, "met at any load"),
        (f"{CENTRE} -c 5 --capacity 6 --abandonment 30%", 3, "met at any load"),
    ],
)
def test_refusals(line, status, words):
    assert words in refusal(line, status)
