"""What a JMVA file says besides its classes and stations."""

import pytest

from tests.support import answer, refusal


def jmva(reference, disk="Disk"):
    stations = "".join(
        f'<listation name="{name}"><servicetimes><servicetime customerclass="Jobs">{time}'
        f'</servicetime></servicetimes><visits><visit customerclass="Jobs">{visits}</visit>'
        "</visits></listation>"
        for name, time, visits in (("CPU", 1, 6), (disk, 2, 3), ("Tape", 9, 0))
    )
    return (
        '<model><parameters><classes><closedclass name="Jobs" population="2"/></classes>'
        f'<stations>{stations}</stations><ReferenceStation number="1">'
        f'<Class name="Jobs" refStation="{reference}"/></ReferenceStation></parameters></model>'
    )


@pytest.mark.parametrize(("reference", "throughput"), [("CPU", 2 / 3), ("Disk", 1 / 3)])
def test_throughput_is_counted_at_the_reference_station(folder, reference, throughput):
    # Two jobs at two stations of equal demand keep each busy two thirds of the time.
    (folder / "m.jmva").write_text(jmva(reference))
    found = answer("network m.jmva")
    assert found["throughput"] == pytest.approx(throughput)
    assert found["mean_response"] == pytest.approx(2 / throughput)
    assert found["stations"]["Disk"]["utilization"] == pytest.approx(2 / 3)


def test_a_reference_station_that_is_never_visited_draws_a_warning(folder):
    (folder / "m.jmva").write_text(jmva("Tape"))
    found = answer("network m.jmva")
    assert found["throughput"] == pytest.approx(1 / 9)
    assert "'Tape'" in found["warnings"][0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("windows-1251", "Диск"), ("Shift_JIS", "ディスク"), ("ISO-8859-2", "Łódź"), ("UTF-16", "Ω")],
)
def test_a_declared_encoding_is_heeded(folder, encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?>{jmva("CPU", name)}'
    (folder / "m.jmva").write_bytes(text.encode(encoding))
    assert name in answer("network m.jmva")["stations"]


def test_an_unknown_encoding_is_named(folder):
    (folder / "m.jmva").write_bytes(b'<?xml version="1.0" encoding="x-odd"?><model a="\xe9"/>')
    assert "x-odd" in refusal("network m.jmva")


def test_a_blocking_region_is_a_caveat(folder):
    (folder / "m.jmva").write_text(
        jmva("CPU").replace("</parameters>", "<blockingRegion/></parameters>")
    )
    assert "blockingRegion" in answer("network m.jmva")["warnings"][0]
