"""The Poisson distribution, which is a count and never a time."""

import pytest
from scipy import stats

from tests.support import answer, check_working, refusal


@pytest.mark.parametrize(("mean", "at"), [(3, 0), (3, 2), (3, 2.5), (0.01, 1), (1e6, 1001000)])
def test_it_agrees_with_scipy(mean, at):
    found, known = answer(f"dist poisson:mean={mean} --at {at}"), stats.poisson(mean)
    assert (found["mean"], found["variance"]) == (mean, mean)
    assert [found[name] for name in ("p50", "p95", "p99")] == list(known.ppf([0.5, 0.95, 0.99]))
    assert [found[name] for name in ("p_exactly", "cdf", "survival", "skewness")] == pytest.approx(
        [known.pmf(at), known.cdf(at), known.sf(at), known.stats("s")], rel=1e-8
    )


def test_its_working_adds_up():
    assert check_working("dist poisson:lambda=3 --at 2") >= 4


@pytest.mark.parametrize("written", ["", ":mean=3", ":mean=3ms", ":rate=3/s", ":3"])
@pytest.mark.parametrize("queue", ["M/G/1 --lambda 1/h --service", "G/M/1 --mu 9/s --arrivals"])
def test_as_a_time_it_points_to_exponential(queue, written):
    assert "exponential:mean=10ms" in refusal(f"queue {queue} poisson{written}")


@pytest.mark.parametrize("rest", ["mean=0", "mean=1e-20", "mean=1e12", "mean=3 --at 2s"])
def test_what_is_out_of_range_or_has_a_unit_is_refused(rest):
    assert refusal(f"dist poisson:{rest}").startswith("Error")
