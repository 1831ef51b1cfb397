"""Start-up and long tables

The start-up of `qcalc size-trunks --load 12 --get trunks` is compared with that of a Typer program
with two empty commands. qcalc does not import Typer for such a plain command line.

Each table is a CSV of 50,000 loads from 50 to 100 erlangs. Its peer is a plain Python loop that
runs the Erlang B recursion to 100 trunks for each load, and prints four numbers.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PYTHON, QCALC, Figure, race

_PEERS = Path(__file__).parent / "peers"
_ROWS, _RANGE = 50_000, "50..99.999:0.001"


def _start_up() -> Figure:
    bare = [*PYTHON, str(_PEERS / "bare_typer.py"), "double", "--load", "12"]
    ours, peer = race([*QCALC, "size-trunks", "--load", "12", "--get", "trunks"], bare, rounds=100)
    ratio = ours.seconds / peer.seconds
    times = f"{ours.seconds * 1000:.0f} ms against {peer.seconds * 1000:.0f} ms"
    return Figure("Start-up", f"{ratio:.2f} times ({times})", "at most 1.1", ratio <= 1.1)


def measure() -> Iterator[Figure]:
    yield _start_up()
    with tempfile.TemporaryDirectory() as folder:
        loads = Path(folder, "loads.csv")
        loads.write_text("load\n" + "".join(f"{n / 1000}\n" for n in range(_ROWS, 2 * _ROWS)))
        tables = [
            (["size-trunks", "--sweep", f"load={_RANGE}"], 4),
            (["erlang-b", "--batch", str(loads), "--trunks", "100"], 2),
            (["erlang-b", "--sweep", f"load={_RANGE}", "--trunks", "100"], 2),
            (["erlang-c", "--sweep", f"load={_RANGE}", "--servers", "100"], None),
            (["mm1", "--sweep", f"lambda={_RANGE}", "--mu", "100"], None),
        ]
        loop, *runs = race(
            [*PYTHON, str(_PEERS / "erlang_loop.py")],
            *([*QCALC, *line, "--format", "csv"] for line, _ in tables),
            rounds=6,
        )
    for (line, most), run in zip(tables, runs, strict=True):
        if run.output.count("\n") != _ROWS + 1:
            raise RuntimeError(f"{line[0]} lost rows")
        ratio, columns = run.seconds / loop.seconds, run.output.partition("\n")[0].count(",") + 1
        yield Figure(
            f"`{line[0]} {line[1]}`, {columns} columns",
            f"{ratio:.1f} times ({run.seconds:.1f} s)",
            f"at most {most}" if most else "",
            not most or ratio <= most,
        )
