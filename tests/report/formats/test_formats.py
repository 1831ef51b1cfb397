import csv
import io
from xml.etree import ElementTree

import pytest
from rich.cells import cell_len

from qcalc.core.figures import Style, percentage
from qcalc.core.measures import Dimension
from qcalc.core.units import Units
from tests.support import answer, qcalc, refusal

QUEUE = "mm1 --arrival-rate 100/h --service-time 30s"
NAMES = ["[red]", "=SUM(A1)", "a|b", "<x>", "\x1b[31m", "東京" * 30]


def test_get_prints_one_line_at_full_precision():
    assert qcalc(f"{QUEUE} --get mean_response,utilization").out == f"180.0\t{5 / 6}\n"


def test_the_time_unit_changes_times_and_rates():
    found = answer(f"{QUEUE} --time-unit h")
    assert (found["time_unit"], found["mean_response"]) == ("h", 0.05)
    assert found["throughput"] == found["inputs"]["arrival_rate"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("value", "dimension", "text"),
    [
        (0.00025, Dimension.TIME, "250 us"),
        (0.999999, Dimension.TIME, "1 s"),
        (150.0, Dimension.TIME, "2.5 min"),
        (0.5, Dimension.RATE, "30/min"),
        (1e7, Dimension.SPEED, "10 Mbps"),
        (None, Dimension.TIME, "undefined"),
    ],
)
def test_sensible_units(value, dimension, text):
    units = Units()
    units.see_real("a test")
    assert Style(units).show(value, dimension) == text


def test_nearly_certain_is_not_shown_as_certain():
    assert percentage(0.9999996) == "99.99996%"


@pytest.fixture
def named_batch(folder):
    with (folder / "sites.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["site", "load"], *([name, 12] for name in NAMES)])
    return "size-trunks --batch sites.csv"


def test_names_stay_text_in_the_table(named_batch):
    text = qcalc(named_batch).out
    assert all(name in text for name in [*NAMES[:4], "\\x1b[31m"])
    assert max(map(cell_len, text.splitlines())) <= 80


def test_names_stay_text_in_csv_markdown_and_json(named_batch):
    rows = list(csv.DictReader(io.StringIO(qcalc(f"{named_batch} --format csv").out)))
    assert [row["site"] for row in rows][:5] == ["[red]", "'=SUM(A1)", "a|b", "<x>", "\\x1b[31m"]
    markdown = qcalc(f"{named_batch} --format markdown").out
    assert all(cell in markdown for cell in [r"| \[red\] |", r"| a\|b |", r"| \<x> |"])
    assert [row["site"] for row in answer(named_batch)] == NAMES


def test_a_wide_matrix_is_cut_into_parts_and_loses_nothing():
    text = qcalc("erlang-b --sweep trunks=1 --sweep load=1..40 --digits 4").out
    assert max(map(len, text.splitlines())) <= 80
    assert all(f"{100 * load / (1 + load):.4g}%" in text for load in range(1, 41))


def test_a_grid_plots_as_a_family_on_a_log_axis(folder):
    line = "erlang-b --sweep load=5,10 --sweep trunks=5..30"
    text = qcalc(f"{line} --plot blocking").out
    expected = ["Blocking (log scale)", "* offered load 5 E", "o offered load 10 E"]
    assert all(words in text for words in expected)
    qcalc(f"{line} --plot-file b.svg")
    assert ElementTree.parse(folder / "b.svg").getroot().tag.endswith("svg")
    qcalc(f"{QUEUE} --plot-file states.png")
    assert (folder / "states.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_keeps_out_of_json():
    assert len(answer("erlang-b --load 5 --sweep trunks=5..9 --plot blocking")) == 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--plot mean_wait", "Add a --sweep"),
        ("--plot-file x.gif", ".png or .svg"),
        ("--sweep lambda=1/h,2/h --plot mean_wait,p_wait", "share a unit"),
        ("--json --format csv", "disagree"),
        ("--explain --get load", "--explain"),
        ("--get mean_wiat", "Did you mean mean_wait?"),
    ],
)
def test_output_that_cannot_be_made(folder, options, words):
    assert words in refusal(f"{QUEUE} {options}")


def test_a_script_can_use_the_names_that_the_options_have():
    assert qcalc("erlang-c --load 10 --p-wait 20% --get agents").out == "14\n"
    assert qcalc("queue M/M/2 --load 1 --get blocking").out == "0.0\n"


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("language", ["mermaid", "dot"])
def test_a_diagram_in_markdown_is_fenced(language):
    line = f"network examples/three-tier.toml --diagram {language}"
    assert qcalc(f"{line} --format markdown").out == f"```{language}\n{qcalc(line).out}```\n"
