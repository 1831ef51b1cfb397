"""Engset's model against exact binomial sums, forwards and backwards."""

from fractions import Fraction
from math import comb

import pytest

from tests.support import answer, check_working, refusal


def all_busy(each, sources, trunks):
    terms = [comb(sources, busy) * Fraction(each) ** busy for busy in range(trunks + 1)]
    return float(terms[-1] / sum(terms))


@pytest.mark.parametrize("each", ["1e-6", "0.2", "50"])
@pytest.mark.parametrize(("sources", "trunks"), [(1, 0), (20, 5), (20, 20), (20, 25), (900, 150)])
def test_both_congestions(each, sources, trunks):
    found = answer(f"engset --sources {sources} --trunks {trunks} --idle-load {each}")
    assert (found["blocking"], found["time_congestion"]) == pytest.approx(
        (all_busy(each, sources - 1, trunks), all_busy(each, sources, trunks)), rel=1e-12, abs=0
    )


def test_the_total_load_is_the_carried_load_over_the_share_admitted():
    found = answer("engset --sources 10 --trunks 3 --load 4")
    assert found["blocking"] == pytest.approx(all_busy(found["idle_load"], 9, 3))
    assert found["carried_load"] / (1 - found["blocking"]) == pytest.approx(4)


@pytest.mark.parametrize("traffic", ["--load 12", "--idle-load 0.4", "--think-time 5 --aht 2"])
def test_the_fewest_trunks(traffic):
    line = f"engset --sources 40 {traffic}"
    sized = answer(f"{line} --blocking 1%")
    fewer = answer(f"{line} --trunks {sized['trunks'] - 1}")
    assert sized["blocking"] <= 0.01 < fewer["blocking"]
    assert check_working(f"{line} --blocking 1%") >= 3


def test_an_arrival_rate_is_that_of_all_the_sources():
    line = "engset --sources 10 --trunks 5"
    found = answer(f"{line} --arrival-rate 40/h --holding-time 3min")
    assert (found["blocking"], found["warnings"]) == (answer(f"{line} --load 2")["blocking"], [])
    assert found["throughput"] == pytest.approx(40 / 3600 * (1 - found["blocking"]))
    assert answer(f"{line} --arrival-rate 40/h --load 2")["mean_response"] == 180
    assert "total of all sources" in answer(f"{line} --lambda 0.04 --mu 1")["warnings"][0]
    assert "service time is missing" in refusal(f"{line} --lambda 2")


def test_a_target_met_exactly_is_met():
    assert answer("engset --sources 3 --idle-load 1 --blocking 25%")["trunks"] == 2


def test_size_trunks_with_sources():
    sized = answer("size-trunks --load 12 --sources 40")
    assert [row["meets_target"] for row in sized["neighbours"]] == [False, True, True]
    line = f"engset --sources 40 --trunks {sized['trunks']}"
    assert answer(f"{line} --load {sized['max_load']}")["blocking"] == pytest.approx(0.01)
    assert answer(f"{line} --blocking 1%")["load"] == pytest.approx(sized["max_load"])
    assert check_working("size-trunks --load 10 --growth 20% --sources 40") >= 4


def test_a_trunk_for_every_source_has_no_most_load():
    sized = answer("size-trunks --load 2.5 --sources 3")
    assert (sized["trunks"], sized["blocking"], sized["max_load"]) == (3, 0, None)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("engset --sources 5 --trunks 2", "traffic is missing"),
        ("engset --sources 5 --load 2", "Give --trunks"),
        ("engset --sources 5 --trunks 2 --load 5", "more sources than erlangs"),
        ("engset --sources 5 --trunks 2 --load 1 --idle-load 1", "already gives"),
        ("engset --sources 5 --trunks 2 --load 1 --blocking 1%", "Leave out"),
        ("engset --sources 5 --trunks 2 --think-time 1", "holding time"),
        ("size-trunks --sources 5 --load 6", "more sources than erlangs"),
        ("size-trunks --sources 5 --load 2 --retry 50%", "--retry"),
        ("size-trunks --sources 5 --load 2 --p-wait 5%", "M/M/c//N"),
    ],
)
def test_refusals(line, words):
    assert words in refusal(line)
