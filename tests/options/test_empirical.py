"""`empirical:FILE#COLUMN` as a service time. For 1, 1, 2 and 6, E[S] = 2.5 and E[S²] = 10.5."""

import pytest

from tests.support import answer, refusal

WAIT = 0.2 * 10.5 / (2 * (1 - 0.2 * 2.5))


@pytest.fixture(autouse=True)
def logs(folder):
    (folder / "bare.csv").write_text("id,took\na,1\nb,1\nc,2\nd,6\n")
    (folder / "a#1.csv").write_text("kind;Took (ms)\nx;1,0\nx;1\ny;-3\nx;2\nx;\nx;6\n")
    (folder / "cells.csv").write_text("1s\n1000ms\n0:02\n0.1min\n")


@pytest.mark.parametrize(
    ("rate", "source", "wait"),
    [
        ("0.2", "bare.csv#took", WAIT),
        ("0.2", "bare.csv#2", WAIT),
        ("0.2", "bare.csv", WAIT),
        ("0.2/min", "bare.csv#took,unit=minutes", WAIT * 60),
        ("0.2/s", "cells.csv", WAIT),
        ("200/s", "a#1.csv#Took (ms),where=kind=x", WAIT / 1000),
    ],
)
def test_pollaczek_khinchine_on_a_column(rate, source, wait):
    found = answer(["mg1", "--lambda", rate, "--service", f"empirical:{source}"])
    assert found["mean_wait"] == pytest.approx(wait, rel=1e-12)


@pytest.mark.parametrize(
    ("rate", "source", "message"),
    [
        ("0.2/s", "bare.csv#took", "empirical:bare.csv#took,unit=s"),
        ("0.2", "cells.csv", "0.2/s"),
        ("0.2", "bare.csv#tok", "'id' and 'took'"),
        ("0.2", "bare.csv#id", "line 2"),
        ("0.2", "gone.csv#took", "Cannot read"),
        ("0.2", "", "names no file"),
        ("0.2", "bare.csv#took,unit=feet", "not a unit of time"),
        ("0.2", "bare.csv#took,encoding=zip", "encoding"),
        ("0.2/s", "a#1.csv#2", ",where=Took (ms)>=0"),
    ],
)
def test_refusals(rate, source, message):
    assert message in refusal(["mg1", "--lambda", rate, "--service", f"empirical:{source}"])


def test_a_load_of_exactly_one_is_unstable():
    assert "nstable" in refusal("mg1 --lambda 400/s --service empirical:bare.csv,unit=ms", 3)


def test_the_mean_can_be_solved_for():
    line = "mg1 --lambda 0.1 --service empirical:bare.csv --solve service.mean"
    found = answer(f"{line} --require 'mean_wait <= {2 * WAIT}'")
    assert found["solved"]["service.mean"] == pytest.approx(5)


def test_a_plan_finds_the_file_beside_it(folder):
    (folder / "plans").mkdir()
    (folder / "bare.csv").rename(folder / "plans" / "bare.csv")
    (folder / "plans" / "plan.toml").write_text(
        '[[check]]\nname = "x"\ncommand = "mg1"\narrival_rate = 0.2\n'
        'service = "empirical:bare.csv#took"\nrequire = ["mean_wait < 2.11", "mean_wait > 2.09"]\n'
    )
    assert answer("check plans/plan.toml")["failed"] == 0
