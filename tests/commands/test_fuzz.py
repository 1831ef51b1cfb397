"""Whatever is typed or saved, the only outcomes are a valid answer and a clear error."""

import json
import re
import shlex
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcalc import commands
from qcalc.core.errors import InputError
from qcalc.core.kinds import READERS, Flag, Numeric
from qcalc.core.measures import Dimension
from tests.support import ROOT, qcalc

pytestmark = pytest.mark.usefixtures("folder")

SIZES = ["0", "1", "2", "3", "7", "0.5", "0.999999999", "1e-9", "1e-30", "1e9", "1e30", "1/3", "40"]
JUNK = ["", "-1", "nan", "inf", "1e999999999", "1,5", "1/0", "[red]", "\x1b[2J", "=1", "٣", "{x}"]
SUFFIXES = {
    Dimension.TIME: ["s", "ms", "h"],
    Dimension.RATE: ["/s", "/h"],
    Dimension.SIZE: ["B"],
    Dimension.SPEED: ["Mbps"],
}
TOKENS = [*SIZES, *JUNK, *":,=@/.%#;<>*-+ e", "..", "<=", "ms", "/s", "per", "k", "x"]
PARAMETERS = {
    "exponential:mean=%s", "deterministic:mean=%s", "uniform:low=%s,high=%s", "erlang:k=%s,mean=%s",
    "gamma:mean=%s,cv=%s", "weibull:mean=%s,cv=%s", "lognormal:mean=%s,cv=%s",
    "lognormal:p50=%s,p99=%s", "pareto:mean=%s,shape=%s", "hyperexponential:mean=%s,cv=%s",
    "hyperexponential:90%%@%s,10%%@%s", "hypoexponential:%s,%s", "discrete:60%%@%s,40%%@%s",
    "arq:frame=%s,window=%s,error=%s",
}  # fmt: skip

sizes = st.sampled_from(SIZES)
anything = st.sampled_from(JUNK) | st.text(max_size=8)


def soup(*words):
    return st.lists(st.sampled_from([*TOKENS, *words]), max_size=7).map("".join)


@st.composite
def distributions(draw, unit=""):
    form = draw(st.sampled_from(sorted(PARAMETERS)))
    text = form % tuple(draw(sizes) for _ in range(form.count("%s")))
    return re.sub(r"((?:mean|low|high|frame|p\d+)=[^,]+|@[^,]+)", rf"\1{unit}", text)


def _refuse(name):
    raise AssertionError(f"{name} is not JSON")


def assert_clean(arguments):
    status, out, err = qcalc(arguments)
    assert status in (0, 1, 2, 3)
    assert "\x1b" not in out + err
    if status > 1:
        assert err.strip()
        assert "Traceback" not in err
    elif "--json" in arguments:
        document = json.loads(out, parse_constant=_refuse)
        for row in document if isinstance(document, list) else [document]:
            for name in ("blocking", "p_wait", "p_empty", "service_level", "abandonment"):
                assert 0 <= (row.get(name) or 0) <= 1, name
            for name in ("mean_wait", "mean_response", "mean_in_system", "throughput"):
                assert (row.get(name) or 0) >= 0, name


@given(soup("min", "B", "bps", "ccs", "30") | st.text())
def test_quantities(text):
    for reader in READERS.values():
        try:
            value = reader(text).value
        except InputError as error:
            assert str(error).endswith((".", "?"))  # noqa: PT017
        else:
            assert value.denominator > 0


@given(distributions() | soup("gamma", "discrete", "lognormal", "mean", "cv", "p50", "empirical"))
def test_distributions(text):
    assert_clean(["dist", "--json", "--at", "1", "--", text])


@given(
    st.lists(
        st.sampled_from([*"MDG", "E2", "H2", "GI", "c", "K", "inf", *SIZES, *JUNK]), max_size=7
    )
)
def test_kendall_notation(parts):
    assert_clean(["queue", "--lambda", "1", "--mu", "2", "--json", "--", "/".join(parts)])


@given(soup("mean_wait", "states", "wait_p", "inputs", "probability"), st.booleans())
def test_requirements(text, solve):
    line = "mm1 --lambda 1 --mu 2 --states 2 --json" + " --solve mu" * solve
    assert_clean([*line.split(), "--require", text])


@given(st.sampled_from(["load=", "trunks=", "retry=", "service=", ""]), soup())
def test_sweeps(name, values):
    assert_clean(["erlang-b", "--load", "3", "--trunks", "4", "--json", "--sweep", name + values])


def values_for(option, timed):
    kind = getattr(option.kind, "each", option.kind)
    if kind.choices:
        return st.sampled_from(kind.choices)
    if kind.metavar == "DISTRIBUTION":
        return distributions("s" * timed)
    if isinstance(kind, Numeric):
        suffixes = SUFFIXES.get(kind.dimension, [""]) if timed else [""]
        return st.tuples(sizes, st.sampled_from(suffixes)).map("".join)
    return sizes | soup("a", "b")


# A long simulation is a valid answer, but not a quick one.
NOT_FUZZED = {"customers", "duration", "precision", "replications", "simulate", "junit"}


@pytest.mark.parametrize("name", commands.names())
@given(data=st.data())
def test_options(name, data):
    command = commands.load(name)
    words = shlex.split(command.examples[0])
    timed = "examples/" in command.examples[0] or any(
        re.search(r"\d(/?(m?s|min|h))\b", word) for word in words
    )
    options = [
        each for each in command.options if not each.positional and each.measure not in NOT_FUZZED
    ]
    for option in (
        data.draw(st.lists(st.sampled_from(options), max_size=3, unique=True)) if options else []
    ):
        while place := next((at + 1 for at, word in enumerate(words) if word in option.flags), 0):
            del words[place - 1 : place + (not isinstance(option.kind, Flag))]
        if isinstance(option.kind, Flag):
            words.append(option.flag)
        elif choice := data.draw(st.integers(0, 9)):
            words += [option.flag, data.draw(values_for(option, timed) if choice < 9 else anything)]
    explain = ["--explain"] * command.is_model
    assert_clean([name, *words, *data.draw(st.sampled_from([["--json"], explain]))])


FILES = {
    "three-tier.toml": "network",
    "mixed-workload.toml": "network",
    "packet-network.toml": "network",
    "time-sharing.toml": "bounds",
    "plan.toml": "check",
    "sites.csv": "size-trunks --batch",
    "forecast.csv": "staff --service-level 80% --within 20s",
}
JMVA = (
    '<model><parameters><classes><closedclass name="a" population="3"/>'
    '<openclass name="b" rate="0.1"/></classes><stations><listation name="s" servers="2">'
    '<servicetimes><servicetime customerclass="a">1.5</servicetime>'
    '<servicetime customerclass="b">1.5</servicetime></servicetimes><visits>'
    '<visit customerclass="a">1</visit><visit customerclass="b">2</visit></visits>'
    "</listation></stations></parameters></model>"
)
OTHER_FILES = {
    "model.jmva": ("network", JMVA),
    "chain.csv": ("markov", "from,to,rate\nup,down,1\ndown,up,9\ndown,lost,0.1\n"),
    "log.csv": ("fit", "time,took\n" + "".join(f"{n * n},{n % 7 + 1}\n" for n in range(40))),
}


@pytest.mark.parametrize("name", [*FILES, *OTHER_FILES])
@given(data=st.data())
def test_damaged_files(name, data, folder):
    line, text = OTHER_FILES.get(name) or (FILES[name], (ROOT / "examples" / name).read_text())
    pieces = re.findall(r"[\d.]+|\w+|\W", re.sub(r"(?m)#.*", "", text))
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(pieces) - 1))
        pieces[place] = data.draw(sizes | anything | st.sampled_from(pieces))
    (folder / name).write_text(
        "".join(pieces), data.draw(st.sampled_from(["utf-8", "utf-16"])), "replace"
    )
    assert_clean([*line.split(), name, "--json"])


trees = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-1, 5)
    | sizes
    | st.sampled_from(["1s", "1/s", "db", "infinite"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["db", "a"]), inner, max_size=2)
    ),
    max_leaves=4,
)


def tables_in(node):
    if isinstance(node, dict):
        yield node
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        yield from tables_in(child)


@pytest.mark.parametrize("name", [name for name in FILES if name.endswith(".toml")])
@given(data=st.data())
def test_documents_of_the_wrong_shape(name, data, folder):
    document = tomllib.loads((ROOT / "examples" / name).read_text())
    tables = list(tables_in(document))
    keys = sorted({key for table in tables for key in table})
    data.draw(st.sampled_from(tables))[data.draw(st.sampled_from(keys))] = data.draw(trees)
    (folder / "document.json").write_text(json.dumps(document))
    assert_clean([FILES[name], "document.json", "--json"])
