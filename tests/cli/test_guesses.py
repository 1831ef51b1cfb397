"""What a new user types."""

import pytest

from qcalc import commands
from qcalc.cli import help_text
from tests.support import answer, qcalc, refusal


@pytest.mark.parametrize(
    ("guess", "usual"),
    [
        ("erlang-b --erlangs 12 --gos P.01", "erlang-b --load 12 --blocking 1%"),
        ("erlang-b --traffic=12 --lines 20", "erlang-b --load 12 --trunks 20"),
        (
            "erlang-b --traffic 4/min --aht 3min --channels 9",
            "erlang-b --lambda 4/min --aht 3min -c9",
        ),
        ("size-trunks --bhca 240 --aht 3min", "size-trunks --lambda 240/h --aht 3min"),
        ("size-trunks --load 6 --growth 2.5x", "size-trunks --load 6 --growth 150%"),
        (
            "erlang-c --calls 200/h --aht 3min --sla 80/20",
            "erlang-c --lambda 200/h --aht 3min --service-level 80/20",
        ),
        ("mm1 --rate 1 --mu 2", "mm1 --lambda 1 --mu 2"),
        ("mm1 --mu 2k/s --sweep rps=1..3:2,1k", "mm1 --mu 2k/s --sweep lambda=1/s,3/s,1000/s"),
        ("aloha --load 0.5", "aloha --attempt-rate 0.5"),
        (
            "mm1 --interarrival-time 2 --mu 1 --solve lambda --require W<5",
            "mm1 --mu 1 --solve lambda --require W<5",
        ),
        (
            "erlang-c --rps 500 --aht 40ms --require p99<200ms",
            "erlang-c --lambda 500/s --aht 40ms --require p99<200ms --solve servers",
        ),
        (
            "fleet --rps 90 --aht 40ms --require p99<1s --sweep workers=1,2",
            "fleet --rps 90 --aht 40ms --require p99<1s --sweep workers=1,2 --solve replicas",
        ),
    ],
)
def test_a_guess_answers_as_the_usual_words_do(guess, usual):
    assert answer(guess) == answer(usual)


def test_a_bare_rate_is_still_the_key_of_a_distribution():
    line = "mg1 --lambda 1 --service exponential:rate=9 --sweep rate=2,4 --get utilization"
    assert qcalc(line).out.split() == ["0.5", "0.25"]


def test_other_names_of_measures():
    outcome = qcalc("mm1 --lambda 1 --mu 2 --get Ls,Ws,p99,p99.9")
    assert [*map(float, outcome.out.split())] == pytest.approx([1, 1, 4.6051702, 6.9077553])
    assert not outcome.err


def test_w_is_explained():
    assert "W is mean_response" in qcalc("mm1 --lambda 1 --mu 2 --get W").err


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("agents", "erlang-c"),
        ("workers", "fleet"),
        ("bottleneck", "bounds"),
        ("hpa", "autoscale"),
        ("kafka", "drain"),
        ("erlangb", "Did you mean erlang-b?"),
        ("erlang-b 12 20", "qcalc erlang-b --load 12 --trunks 20"),
        ("erlang-b 3 7", "qcalc erlang-b --load 3 --trunks 7"),
        ("erlang-b --erlangs x", "--erlangs: 'x' is not a load"),
        ("fleet --pods 3", "Did you mean --replicas?"),
        ("erlang-c --server 3", "Did you mean --servers?"),
        ("erlang-c --laod 3", "Did you mean --load?"),
        ("erlang-c --patience 1min", "erlang-a"),
        ("size-trunks --load 6 --growth 2", "2% or 2x"),
        ("size-trunks --load 6 --growth 0.5x", "1x or more"),
    ],
)
def test_hints(line, hint):
    assert hint in refusal(line)


def test_no_hint_goes_by_a_loose_likeness():
    assert "mean" not in refusal("erlang-b --extensions 12")
    assert "mean" not in refusal("autoscale --traffic day.csv")


def test_a_batch_keeps_its_columns_and_its_errors(folder):
    (folder / "sites.csv").write_text("Erlangs,Lines,load,servers\n99,99,3,4\n99,99,3,\n")
    whole, blank = answer("erlang-c --batch sites.csv --require p_wait<60%", status=2)
    assert (whole["Erlangs"], whole["load"], whole["servers"]) == ("99", 3, 4)
    assert "--servers" in blank["error"]


def test_other_spellings_are_not_listed():
    assert "--erlangs" not in help_text.of_command(commands.load("erlang-b"))


def test_the_version():
    assert qcalc("-V").out == qcalc("--version").out


def test_a_result_with_its_own_p99_explains_it():
    assert "ln(1 / 0.01)" in qcalc("dist exp:1 --require p99<9 --explain").out
