"""Birth-death chains that overflow, stop short or never end."""

import pytest

from tests.support import answer, check_working, refusal


def probabilities(line):
    return [row["probability"] for row in answer(f"birth-death {line}")["states"]]


def test_states_and_working():
    assert probabilities("--births 3,2,1 --deaths 1,1,1") == [1 / 16, 3 / 16, 6 / 16, 6 / 16]
    assert check_working("birth-death --births 3/h,2/h --deaths 1/h,5/h --servers 1") >= 5


def test_two_peaks_with_a_valley_too_deep_for_a_float():
    births = ",".join(["1e-20"] * 40 + ["1e20"] * 40)
    found = probabilities(f"--births {births} --deaths {','.join('1' * 80)}")
    assert (found[0], found[40], found[80]) == pytest.approx((0.5, 0, 0.5), rel=1e-13)


def test_zero_rates_cut_the_chain():
    assert probabilities("--births 1,0,5 --deaths 1,1,0") == [0.5, 0.5, 0, 0]
    assert probabilities("--births 1,1,1 --deaths 1,0,1") == [0, 0, 0.5, 0.5]
    assert answer("birth-death --births 1 --deaths 0")["mean_response"] is None


def test_a_death_rate_written_for_state_zero_is_doubted():
    assert "state 0" in answer("birth-death --births 3,2,0 --deaths 0,1,1")["warnings"][0]
    assert not answer("birth-death --births 3,2 --deaths 1,1")["warnings"]


def test_an_endless_chain_next_to_saturation():
    found = answer("birth-death --births 0.999999999 --deaths 1 --repeat-last --servers 1000")
    assert found["mean_in_system"] == pytest.approx(999_999_999, rel=1e-14)
    assert found["variance_in_system"] == pytest.approx(0.999999999e18, rel=1e-14)
    assert found["p_wait"] == pytest.approx(0.999999999**1000, rel=1e-12)
    in_service = found["mean_in_system"] - found["mean_in_queue"]
    assert found["utilization"] == pytest.approx(in_service / 1000)


def test_solving_for_one_rate():
    line = "birth-death --births 1 --deaths 9 --solve deaths.1 --require 'p_empty >= 75%'"
    assert answer(line)["solved"] == {"deaths.1": pytest.approx(3)}


def test_refusals():
    assert "the same number of each" in refusal("birth-death --births 1,2 --deaths 1")
    assert "at least 0" in refusal("birth-death --births 1,-2 --deaths 1,1")
    assert "Unstable" in refusal("birth-death --births 1,2 --deaths 2 --repeat-last", 3)
