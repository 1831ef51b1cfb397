"""Seeds, cores, the two kernels, memory, Ctrl-C and the cache."""

import subprocess
import sys
import tracemalloc
from contextlib import nullcontext

import pytest

from qcalc.core.paths import leaves
from qcalc.options import run_control
from qcalc.simulation.kernels import compiling
from qcalc.simulation.model.arrays import ModelArrays
from qcalc.simulation.run import threads
from tests.support import answer, qcalc, refusal

pytestmark = pytest.mark.usefixtures("folder")

QUEUE = "simulate M/M/3 --lambda 2.5 --mu 1"


@pytest.mark.parametrize(
    "line",
    [
        f"{QUEUE} --customers 50000",
        f"{QUEUE} --customers 500 --replications 70 --antithetic",
        "simulate examples/lunch-rush.toml --replications 40 --precision 1%",
    ],
)
def test_a_seed_gives_one_output_on_any_number_of_cores(monkeypatch, line):
    outputs = set()
    for cores in (1, 2, 7):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        outputs.add(qcalc(f"{line} --seed 5 --json").out)
    assert len(outputs) == 1
    assert answer(f"{line} --seed 6")["mean_wait"] != answer(f"{line} --seed 5")["mean_wait"]


def test_the_seed_is_always_told():
    assert answer(f"{QUEUE} --customers 5000")["seed"] == 1
    assert "seed 1" in qcalc(f"{QUEUE} --customers 5000").out


@pytest.mark.parametrize(
    "line",
    [
        f"{QUEUE} --customers 40000 --within 1 --states 5 --control-variates",
        "simulate G/G/2/900 --lambda 2 --arrival-cv 0.5 --mu 0.8 --cv 2 --customers 9e3",
        "simulate M/D/inf --lambda 700 --mu 1 --customers 20000",
        "simulate M/M/2 --arrival-schedule 0=1,5=90,9=0,12=1 --mu 1 --duration 20 --replications 6",
    ],
)
def test_the_fast_path_gives_what_the_general_kernel_does(monkeypatch, line):
    def figures():
        return {each.path: each.value for each in leaves(answer(line)) if type(each.value) is float}

    fast = figures()
    monkeypatch.setattr(ModelArrays, "is_plain_fifo", False)
    assert figures() == pytest.approx(fast, rel=1e-6)


def test_a_sweep_uses_common_random_numbers():
    # These steps are far smaller than the noise of such a short run.
    rows = answer(
        "simulate M/M/2 --mu 1 --customers 5000 --warmup 500 --sweep lambda=1..1.01:0.001"
    )
    waits = [row["mean_wait"] for row in rows]
    assert waits == sorted(set(waits))


def test_a_solve_finds_what_the_formula_does():
    line = "M/M/c --lambda 8 --mu 1 --solve servers --require 'mean_wait < 0.1'"
    assert answer(f"simulate {line} --customers 100000")["solved"] == {"servers": 11}
    line = "M/M/1 --mu 1 --solve arrival-rate --require 'mean_response < 2' --customers 100000"
    assert 0.47 < answer(f"simulate {line}")["solved"]["arrival_rate"] < 0.51


def test_memory_does_not_grow_with_the_run():
    def peak(customers):
        tracemalloc.start()
        answer(f"{QUEUE} --customers {customers}")
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(6_000_000) < 1.5 * peak(300_000)


def press_ctrl_c(monkeypatch, when):
    def progress(share):
        if share > when:
            raise KeyboardInterrupt

    monkeypatch.setattr(run_control, "progress", lambda label: nullcontext(progress))


@pytest.mark.parametrize(
    ("line", "when"),
    [
        (f"{QUEUE} --customers 9e9", 0.001),
        (f"{QUEUE} --duration 1e9 --replications 2", 0.0003),
        (f"{QUEUE} --duration 100000 --replications 32", 0.2),
        ("aloha --attempt-rate 0.5 --simulate --attempts 1e9", 0.001),
    ],
)
def test_ctrl_c_reports_what_was_gathered(monkeypatch, line, when):
    monkeypatch.setattr(threads, "_POLL_SECONDS", 0.005)
    monkeypatch.setattr(threads, "cores", lambda: 2)
    press_ctrl_c(monkeypatch, when)
    found = answer(line, status=130)
    assert found["warnings"][0].startswith("Interrupted")
    assert found["throughput"] == pytest.approx(found["analytic"]["throughput"], rel=0.02)
    assert found["confidence"]["throughput"]["high"] is not None


def test_ctrl_c_in_the_warm_up_says_that_nothing_was_measured(monkeypatch):
    press_ctrl_c(monkeypatch, -1)
    assert "warm-up" in refusal(QUEUE, 130)


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_cache_is_compiled_again(monkeypatch, tmp_path, damaged, kept):
    def compilations():
        def double(number):
            return 2 * number

        told = []
        with compiling.announcing(lambda: told.append("compiling")):
            assert compiling.kernel(double)(21) == 42
        return len(told)

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert [compilations(), compilations()] == [1, 0]
    (file,) = tmp_path.rglob(damaged)
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert [compilations(), compilations()] == [1, 0]


@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize(
    ("options", "customers", "span"),
    [
        ("--arrival-rate 1/h --service-time 1h --duration 24h", 24, 86400),
        ("--arrival-rate 1/h --service-time 30min --duration 24h", 24, 86400),
        ("--arrival-rate 10/s --service-time 100ms --duration 1h", 36000, 3600),
        ("--arrival-rate 1/h --group 3 --service-time 20min --duration 24h", 72, 86400),
        ("--arrival-schedule 0s=0,1h=10/h,2h=0,3h=7/h,4h=0 --service-time 6min", 17, 14400),
    ],
)
def test_evenly_spaced_arrivals_fill_the_run(monkeypatch, general, options, customers, span):
    if general:
        monkeypatch.setattr(ModelArrays, "is_plain_fifo", False)
    found = answer(f"simulate D/D/1 {options}")
    assert found["customers"] == customers
    assert found["throughput"] == pytest.approx(customers / span, rel=1e-12)


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    def nowhere(self):
        raise PermissionError

    def double(number):
        return 2 * number

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", nowhere)
    told = []
    with compiling.announcing(lambda: told.append("compiling")):
        assert compiling.kernel(double)(21) == 42
    assert told == ["compiling"]


def test_plain_aloha_imports_no_numpy():
    code = "import sys, qcalc.cli.main as cli; cli.run(['aloha']); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == 0
