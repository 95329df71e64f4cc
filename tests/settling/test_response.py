import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.run.response import crossing
from gascal_tui.simulator.spec import Dynamics


def every(seconds, *values):
    return [(100 + seconds * index, float(value)) for index, value in enumerate(values)]


def test_updates_up_to_two_seconds_apart_are_interpolated_and_both_are_kept():
    assert crossing(every(2, 0, 0, 60, 85, 95), 101, 100) == (6.0, (5, 85), (7, 95))


def test_with_slower_updates_the_first_at_or_above_counts_as_by_stopwatch():
    assert crossing(every(20, 0, 60, 85, 95), 101, 100) == (59, (39, 85), (59, 95))


def test_exactly_ninety_percent_has_been_reached():
    assert crossing(every(20, 0, 20, 28.98), 100, 32.2).seconds == 40


@pytest.mark.parametrize(
    "values",
    [(0, 50, 89), (100, 100, 100), (100, 100, 100, 20, 100, 100), (0, 0, 95), (0, 0, 95, 0), ()],
    ids=["not yet", "never purged", "a dip", "perhaps a spike", "a spike", "nothing"],
)
def test_what_is_no_rise(values):
    assert crossing(every(1, *values), 100, 100) is None


def test_the_rise_after_a_spike_is_timed():
    assert crossing(every(1, 0, 99, 0, 50, 80, 100), 100, 100).seconds == 4.5


def test_a_leap_that_is_borne_out_keeps_its_own_time():
    assert crossing(every(20, 0, 0, 99, 100), 110, 100).seconds == 30


def test_noise_around_the_level_does_not_lose_the_crossing():
    assert crossing(every(1, 80, 88, 90.5, 89.5, 91, 92), 100, 100).seconds == pytest.approx(1.8)


def test_a_rise_before_gas_on_and_a_stable_value_of_zero_give_none():
    assert crossing(every(1, 0, 80, 95, 99, 100), 103, 100) is None
    assert crossing(every(1, 0, 1, 2), 100, 0) is None


@given(st.floats(2, 20), st.floats(3, 30), st.floats(0, 1), st.floats(1e-3, 1e4))
def test_a_clean_rise_is_timed_to_a_twentieth_of_a_second(dead_time, lag, phase, stable):
    dynamics = Dynamics(dead_time, lag)
    updates = [(t, stable * dynamics.share(t - phase)) for t in range(120)]
    found = crossing(updates, phase, stable)
    assert found.seconds == pytest.approx(dynamics.time_to(0.9), abs=0.05)
    assert found.before[0] <= found.seconds <= found.after[0] + 1e-9
