"""qcalc as a process: what it imports, and how it meets pipes, locales, terminals and signals."""

import os
import pty
import select
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

PROGRAM = [sys.executable, "-m", "qcalc"]


def process(line, **environment):
    return subprocess.run(
        [*PROGRAM, *line.split()],
        capture_output=True,
        cwd=ROOT,
        env=os.environ | environment,
        check=False,
    )


def imported_by(line):
    script = "import sys; from qcalc.cli.main import run; run(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, *line.split()], capture_output=True, cwd=ROOT, check=True
    )
    assert not done.stderr
    return done.stdout.decode().splitlines()[-1].split()


@pytest.mark.parametrize(
    "line",
    [
        "size-trunks --load 12 --get trunks",
        "mm1 --lambda 1 --mu 2 --capacity 5",
        "queue M/M/2 --lambda 1 --mu 2",
        "erlang-b --trunks 10 --blocking 1%",
        "erlang-c --load 10 --solve servers --require p_wait<0.2 --explain",
        "aloha --throughput 0.1",
        "little --in-system 2 --response 3",
        "poisson --rate 1 --over 2 --count 3",
    ],
)
def test_a_closed_form_imports_nothing_heavy_and_no_other_command(line):
    modules = imported_by(line)
    assert not {"numpy", "scipy", "numba", "rich.console", "pydantic"} & set(modules)
    own = f"qcalc.commands.{line.split()[0].replace('-', '_')}"
    assert [name for name in modules if name.startswith("qcalc.commands.")] == [own]


def test_help_imports_nothing_heavy():
    assert not {"numpy", "scipy", "numba"} & set(imported_by("--help"))


@pytest.mark.parametrize("environment", [{"LC_ALL": "C"}, {"PYTHONIOENCODING": "ascii"}])
def test_an_ascii_locale_gets_ascii(environment):
    done = process("mm1 --lambda 5 --mu 6 --explain --plot states", **environment)
    assert done.returncode == 0
    assert b"rho = lambda / mu" in done.stdout
    assert done.stdout.isascii()


@pytest.mark.parametrize("form", ["csv", "markdown"])
def test_a_pipe_gets_names_in_utf8_whatever_the_code_page(tmp_path, form):
    (tmp_path / "sites.csv").write_text("site,load\nŁódź 東京,12\n", "utf-8")
    line = f"size-trunks --batch {tmp_path / 'sites.csv'} --format {form}"
    assert "Łódź 東京" in process(line, PYTHONIOENCODING="cp1252").stdout.decode("utf-8")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    line = "erlang-b --load 12 --sweep trunks=1..500 --format csv"
    done = subprocess.run(
        [*PROGRAM, *line.split()], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def on_a_terminal(line, interrupt_at=None, **environment):
    """The exit status, and all that a terminal receives."""
    outer, inner = pty.openpty()
    settings = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment
    child = subprocess.Popen(
        [*PROGRAM, *line.split()],
        stdout=inner,
        stderr=inner,
        cwd=ROOT,
        env=settings,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    seen = b""
    while child.poll() is None or select.select([outer], [], [], 0)[0]:
        if select.select([outer], [], [], 0.05)[0]:
            seen += os.read(outer, 65536)
        if interrupt_at and interrupt_at in seen:
            child.send_signal(signal.SIGINT)
            interrupt_at = None
    os.close(outer)
    os.close(inner)
    return child.returncode, seen


def test_colour_only_on_a_terminal_that_wants_it():
    assert b"\x1b[" in on_a_terminal("size-trunks --load 12")[1]
    assert b"\x1b" not in on_a_terminal("size-trunks --load 12", NO_COLOR="1")[1]
    assert b"\x1b" not in process("size-trunks --load 12").stdout


def test_a_solve_shows_the_value_that_it_is_trying():
    line = "fleet --lambda 400 --mu 1 --balancer two-choices --solve replicas --customers 30000000"
    status, seen = on_a_terminal(f"{line} --require mean_wait<1", interrupt_at=b"replicas: trying")
    assert status == 130
    assert b"Solving for replicas: trying" in seen
    assert b"%" not in seen


def test_a_long_sweep_shows_progress_and_ctrl_c_ends_it_quietly():
    status, seen = on_a_terminal("size-trunks --sweep load=1..200000", interrupt_at=b"Working")
    assert status == 130
    assert b"Traceback" not in seen
