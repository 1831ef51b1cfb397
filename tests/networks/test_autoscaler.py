"""The controller, against the examples and rules in Kubernetes' documentation."""

from fractions import Fraction

import pytest

from qcalc.networks.autoscaler import Autoscaler, Controller, Reading, recommend


def controller(replicas, target="1/2", least=1, most=1000, **times):
    return Controller(Autoscaler(Fraction(target), least, most, first_replicas=replicas, **times))


def follow(hpa, utilizations):
    """The replicas after each decision."""
    found = []
    for step, utilization in enumerate(utilizations, 1):
        hpa.decide(15 * step, Reading(utilization, hpa.ready))
        hpa.admit(15 * step)
        found.append(hpa.current)
    return found


@pytest.mark.parametrize(
    ("utilization", "wanted"),
    [(0.8, 20), (0.2, 5), (0.44, 10), (0.36, 10), (0.441, 12), (0.359, 9), (0.6, 15)],
)
def test_twice_the_target_doubles_half_halves_and_ten_percent_does_nothing(utilization, wanted):
    assert recommend(Reading(utilization, 10), 10, 10, 0.4) == wanted


def test_the_walkthrough_goes_from_one_replica_to_seven():
    assert recommend(Reading(3.05, 1), 1, 1, 0.5) == 7


def test_replicas_that_are_starting_count_as_idle_on_the_way_up():
    assert recommend(Reading(1.0, 6), 6, 10, 0.5) == 12
    assert recommend(Reading(1.0, 6), 6, 11, 0.5) == 11  # Within the tolerance.
    assert recommend(Reading(0.6, 6), 6, 20, 0.5) == 20  # It would reverse the direction.
    assert recommend(Reading(0.2, 6), 6, 10, 0.5) == 3  # They are left out on the way down.


def test_replicas_without_a_reading_count_against_any_change():
    assert recommend(Reading(1.0, 5), 10, 10, 0.5) == 10
    assert recommend(Reading(0.1, 8), 10, 10, 0.5) == 6
    assert recommend(Reading(0.4, 5), 10, 10, 0.5) == 10


def test_it_adds_at_most_four_replicas_or_as_many_again():
    assert follow(controller(1, "1/10", most=70), [1] * 6) == [5, 10, 20, 40, 70, 70]


def test_it_scales_down_to_the_most_that_it_wanted_in_five_minutes():
    replicas = follow(controller(10, least=2), [1, 0.25, 0.4] + [0.01] * 21)
    assert replicas == [20] * 20 + [16, 16, 2, 2]


def test_without_a_window_it_scales_down_at_once():
    assert follow(controller(10, stabilization=0), [0.1, 0.5]) == [2, 2]


def test_a_replica_is_ready_after_its_startup_and_starting_ones_go_first():
    hpa = controller(4, startup=100, stabilization=0)
    assert (follow(hpa, [1]), hpa.ready, hpa.next_ready) == ([8], 4, 115)
    hpa.decide(30, Reading(0.3, 4))
    assert (hpa.current, hpa.ready, hpa.next_ready) == (3, 3, float("inf"))
