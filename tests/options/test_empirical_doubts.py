"""What a log leaves in doubt: its length, the order of its rows, and a guess at its columns."""

import heapq

import numpy as np
import pytest

from qcalc.fitting.short_log import bounds
from tests.support import answer, qcalc

pytestmark = pytest.mark.usefixtures("folder")
ACCESS = '10.0.0.1 - - [10/Mar/2026:10:00:{:02} +0000] "GET / HTTP/1.1" 200 612 "-" "curl/8" {}\n'


def write(name, times):
    np.savetxt(name, times, "%.6g", header="duration", comments="")


def caveats(line):
    return answer(line)["requirements"][0]["caveats"]


def lognormal(rows, seed=1):
    return np.random.default_rng(seed).lognormal(-0.5, 1, rows)


def in_spells(factor):
    """Times with a mean of 1, of which 100 in every 1,000 are multiplied by a factor."""
    times = lognormal(10_000) * np.where(np.arange(10_000) % 1000 < 100, factor, 1)
    return times / times.mean()


def replayed_p99(gaps, services, servers):
    free, responses = [0.0] * servers, []
    for now, service in zip(gaps.cumsum().tolist(), services.tolist(), strict=True):
        end = max(now, free[0]) + service
        heapq.heapreplace(free, end)
        responses.append(end - now)
    return np.quantile(responses, 0.99)


def test_the_bounds_are_those_of_resampling():
    rows = np.sort(lognormal(20_000))
    resamples = np.sort(np.random.default_rng(2).choice(rows, (300, len(rows))))
    places = [10_000, 18_000, 19_800]
    for upper, share in ((True, 0.8), (False, 0.2)):
        moved = bounds(rows, len(rows), 1, upper)[places] - rows[places]
        expected = np.quantile(resamples[:, places], share, axis=0) - rows[places]
        assert moved == pytest.approx(expected, rel=0.4)


def test_forty_rows_say_nothing_of_a_p99_9():
    write("log.csv", lognormal(40))
    (caveat,) = caveats("mg1 --lambda 0.1 --service empirical:log.csv --require 'wait_p99_9 < 1e6'")
    assert "has 40 rows" in caveat
    assert "About 30,000 rows" in caveat


def test_few_short_logs_pass_a_limit_under_the_truth_when_strict():
    truth = 0.6 * np.e / (2 * 0.4)  # Pollaczek-Khinchine, with E[S²] = e.
    line = f"mg1 --lambda 0.6 --service empirical:log.csv --require 'mean_wait < {0.8 * truth}'"
    lenient = strict = 0
    for seed in range(20):
        write("log.csv", lognormal(100, seed))
        lenient += qcalc(line).status == 0
        strict += qcalc(f"{line} --strict").status == 0
    assert lenient >= 6
    assert strict <= 2


def test_a_long_log_passes_a_wide_limit_and_a_lower_limit_is_tried_the_other_way():
    write("log.csv", lognormal(20_000))
    line = "mg1 --lambda 0.6 --service empirical:log.csv"
    wait = answer(line)["mean_wait"]
    assert caveats(f"{line} --require 'mean_wait < {2 * wait}'") == []
    assert caveats(f"{line} --require 'mean_wait > {wait / 2}'") == []
    assert caveats(f"{line} --require 'mean_wait > {0.99 * wait}'")
    assert (
        "too narrow even for a much longer log"
        in caveats(f"{line} --require 'mean_wait <= {wait}'")[0]
    )


def test_a_log_in_a_model_file_is_judged_too(folder):
    write("log.csv", lognormal(50))
    (folder / "m.toml").write_text(
        '[stations.a]\narrival_rate = 0.5\nservice = "empirical:log.csv"'
    )
    limit = 1.1 * answer("network m.toml")["mean_response"]
    assert "has 50 rows" in caveats(f"network m.toml --require 'mean_response < {limit}'")[0]


@pytest.mark.parametrize("option", ["service", "arrivals"])
def test_spells_are_simulated_as_the_log_would_replay(option):
    log = in_spells(6 if option == "service" else 1 / 6)
    plain = np.random.default_rng(3).standard_exponential(40 * len(log))
    gaps, services = (plain, np.tile(log, 40))[:: 1 if option == "service" else -1]
    truth = replayed_p99(gaps, 0.6 * services, 1)
    write("log.csv", 0.6 * log if option == "service" else log)
    other = "--lambda 1" if option == "service" else "--service-time 0.6 --cv 1"
    line = f"queue G/G/1 {other} --customers 400000 --{option} empirical:log.csv"
    line = line.replace("G/G", "M/G" if option == "service" else "G/M").replace(" --cv 1", "")
    found = answer(line)
    assert found["response_p99"] == pytest.approx(truth, rel=0.15)
    assert "consecutive rows" in " ".join(found["notes"])
    assert answer(f"{line},order=random")["response_p99"] < truth / 2


def test_a_formula_cannot_keep_the_order():
    write("log.csv", in_spells(6))
    line = "mg1 --lambda 0.6 --service empirical:log.csv"
    assert "order=random" in caveats(f"{line} --require 'mean_wait < 1e6'")[0]
    assert caveats(f"{line} --require 'utilization < 90%'") == []
    assert caveats(f"{line},order=random --require 'mean_wait < 1e6'") == []


@pytest.mark.parametrize("arrange", [np.sort, np.random.default_rng(1).permutation])
def test_a_sorted_or_shuffled_log_has_no_spells(arrange):
    write("log.csv", arrange(in_spells(6)))
    assert answer("mg1 --lambda 0.6 --service empirical:log.csv")["approximate"] == []


def test_time_stamps_put_the_rows_in_order(folder):
    stamps = np.datetime64("2026-03-10T10:00:00") + np.arange(10_000)
    rows = [f"{stamp},{time:.4f}" for stamp, time in zip(stamps, in_spells(6), strict=True)]
    shuffled = np.random.default_rng(1).permutation(rows)
    (folder / "log.csv").write_text("\n".join(["timestamp,duration_s", *shuffled]))
    found = answer("mg1 --lambda 0.6/s --service empirical:log.csv")
    assert "mean_wait" in found["approximate"]


@pytest.mark.parametrize(
    ("text", "settled_by"),
    [
        ("".join(ACCESS.format(n % 60, 20_000 + n % 7) for n in range(99)), ",unit=us"),
        ("".join(ACCESS.format(n % 60, "0.020 0.019") for n in range(99)), "#duration_s"),
        ("name,wait_duration_ms\n" + "a,20\n" * 99, "#wait_duration_ms"),
    ],
    ids=["a bare number", "two times", "a wait"],
)
def test_a_guess_is_a_caveat_until_the_user_settles_it(folder, text, settled_by):
    (folder / "log.txt").write_text(text)
    line = "mg1 --lambda 1/s --require 'mean_wait < 1s' --service empirical:log.txt"
    assert len(caveats(line)) == 1
    assert caveats(line + settled_by) == []
