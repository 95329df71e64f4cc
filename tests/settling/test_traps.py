"""Readings that look stable and are not."""

from dataclasses import replace

import pytest

from gascal_tui.run.settling import Scale
from gascal_tui.simulator import analyzer
from gascal_tui.simulator.spec import Dynamics
from tests.settling.support import SEEDS, Polled, random_dynamics

seeded = pytest.mark.parametrize("seed", SEEDS)


def near(level, within=0.2):
    return pytest.approx(level, abs=within)


@seeded
@pytest.mark.parametrize("lead_in", [0, 30])
@pytest.mark.parametrize("expected", [60.0, None])
def test_the_flat_old_value_of_the_dead_time_is_not_taken(seed, lead_in, expected):
    rig = Polled(random_dynamics(seed), seed=seed)
    rig.poll(lead_in)
    rig.gas_on(60, expected)
    assert rig.wait()
    assert rig.value == near(60)


@seeded
@pytest.mark.parametrize("gap", [3, 20, 52, 58, 70])
@pytest.mark.parametrize("told", [55.0, None])
def test_the_gas_before_is_not_taken_for_this_one_while_it_still_arrives(seed, gap, told):
    rig = Polled(replace(random_dynamics(seed), dead_time=55.0), seed=seed)
    rig.poll(30)
    rig.gas_on(55, told)
    rig.poll(gap)
    rig.gas_on(60)
    assert rig.wait()
    assert rig.value == near(60)


@seeded
def test_a_slug_of_air_between_two_cylinders_is_not_taken(seed):
    rig = Polled(Dynamics(3, 1), seed=seed)
    rig.gas_on(60)
    rig.wait()
    rig.gas_on(0, expected=20)
    assert rig.wait(limit=50) is None
    rig.flow(20)
    assert rig.wait()
    assert rig.value == near(20)


@seeded
def test_where_no_change_is_due_the_longest_delay_is_waited_out(seed):
    rig = Polled(random_dynamics(seed), seed=seed)
    rig.gas_on(60)
    rig.wait()
    rig.poll(60)
    rig.gas_on(60)
    assert 60 < rig.wait() < 120


@seeded
@pytest.mark.parametrize("shift", [0.6, -1.5])
def test_an_interference_that_nobody_expects_is_waited_for(seed, shift):
    rig = Polled(random_dynamics(seed), seed=seed)
    rig.gas_on(60)
    rig.wait()
    rig.gas_on(60 + shift, expected=60)
    assert rig.wait()
    assert rig.value == near(60 + shift, 0.13)


@seeded
@pytest.mark.parametrize("noise", [0.02, 0.1, 0.3])
def test_a_small_step_in_much_noise_has_arrived_when_it_is_read(seed, noise):
    dynamics = random_dynamics(seed)
    rig = Polled(dynamics, seed=seed, noise=noise)
    rig.poll(40)
    rig.gas_on(1.5)
    assert 1.5 * (1 - dynamics.share(rig.wait())) < noise


@seeded
def test_an_empty_cylinder_settles_after_the_longest_delay_so_that_the_run_can_ask(seed):
    rig = Polled(random_dynamics(seed), seed=seed)
    rig.poll(30)
    rig.gas_on(0, expected=60)
    assert rig.wait(limit=60) is None
    assert rig.watch.state("X") == "waiting"
    assert rig.wait(limit=60)


@seeded
def test_waiting_again_on_the_right_cylinder_waits_out_the_dead_time_again(seed):
    rig = Polled(random_dynamics(seed), seed=seed)
    rig.gas_on(20, expected=60)
    rig.wait()
    rig.flow(60)
    rig.watch.interrupt(rig.t)
    assert rig.wait()
    assert rig.value == near(60)


def test_a_cylinder_that_runs_out_unsettles_the_channel():
    rig = Polled(Dynamics(2, 10))
    rig.gas_on(60)
    rig.wait()
    rig.flow(0)
    rig.poll(5)
    assert rig.watch.state("X") != "settled"
    assert rig.wait()
    assert rig.value == near(0)


@seeded
def test_a_creeping_gas_is_followed_to_its_end(seed):
    dynamics = Dynamics(8, 6, tail=0.08, tail_time_constant=90)
    rig = Polled(dynamics, seed=seed)
    rig.gas_on(60)
    assert dynamics.share(rig.wait()) > 0.997


@seeded
def test_absorbance_settles_with_neither_scale_nor_level_known(seed):
    traits = {"noise": 4e-5, "resolution": 1e-5, "zero_drift": 4e-4}
    rig = Polled(random_dynamics(seed), seed=seed, scale=Scale(None, None), **traits)
    for level in (0.0, 0.011, 0.22, 0.0):
        rig.gas_on(level, None)
        assert rig.wait(limit=400)
        assert rig.value == near(level, 0.0005)


@seeded
@pytest.mark.parametrize("level", [0.0, 1.5, 60.0])
def test_an_analyzer_that_drifts_beyond_its_limit_can_still_be_read(seed, level):
    rig = Polled(random_dynamics(seed), seed=seed, noise=0.005, zero_drift=4.0)
    rig.gas_on(level)
    assert rig.wait()


@pytest.mark.parametrize("trouble", [{"swing": 2.0}, {"zero_drift": 30.0}, {"noise": 10.0}])
@pytest.mark.parametrize("level", [0.0, 60.0])
def test_a_restless_signal_never_settles(trouble, level):
    rig = Polled(Dynamics(5, 5), **trouble)
    rig.gas_on(level)
    assert rig.wait() is None


@pytest.mark.parametrize(("period", "swing"), [(10, 2.0), (20, 5.0), (47, 5.0), (47, 1.0)])
def test_a_wave_is_not_learnt_as_noise(monkeypatch, period, swing):
    monkeypatch.setattr(analyzer, "SWING_PERIOD", period)
    rig = Polled(Dynamics(5, 5), period=2.0, swing=swing)
    rig.poll(60)
    rig.gas_on(60)
    assert rig.wait(limit=400) is None


@seeded
def test_spikes_neither_end_the_dead_time_nor_hold_up_the_reading(seed):
    dynamics = random_dynamics(seed)
    rig = Polled(dynamics, seed=seed, spike_rate=0.04, spike_size=60)
    rig.poll(20)
    rig.gas_on(60)
    assert dynamics.share(rig.wait(limit=500)) > 0.997


@seeded
def test_a_purge_ends_near_zero_and_sooner_than_a_reading(seed):
    dynamics = random_dynamics(seed)
    rig = Polled(dynamics, seed=seed)
    rig.gas_on(60)
    rig.wait()
    rig.gas_on(0)
    assert dynamics.share(rig.wait("purged")) > 0.995
    assert not rig.watch.ready(["X"])


@pytest.mark.parametrize(("stays", "purged"), [(3.0, True), (-3.0, True), (60.0, False)])
def test_a_zero_error_lets_the_purge_end_but_gas_left_on_does_not(stays, purged):
    rig = Polled(Dynamics(5, 20))
    rig.gas_on(60)
    rig.wait()
    rig.gas_on(stays, expected=0)
    assert bool(rig.wait("purged")) == purged
    assert rig.value == near(stays, 0.4)


def test_zero_after_a_finished_purge_needs_no_second_wait():
    rig = Polled(Dynamics(5, 5))
    rig.gas_on(0)
    rig.wait()
    rig.gas_on(0)
    assert rig.wait("purged") < 5


def test_the_time_left_is_roughly_right_once_a_step_has_been_seen():
    rig = Polled(Dynamics(10, 15))
    assert rig.watch.seconds_left(["X"]) is None
    rig.gas_on(60)
    rig.wait()
    assert rig.watch.seconds_left(["X"]) == 0
    rig.gas_on(20)
    rig.poll(30)
    assert rig.watch.state("X") == "moving"
    assert rig.watch.seconds_left(["X"]) == pytest.approx(rig.wait(), rel=0.3)


@seeded
def test_a_slight_creep_that_one_step_has_shown_is_waited_for_in_the_next(seed):
    dynamics = Dynamics(5, 4, tail=0.025, tail_time_constant=150)
    rig = Polled(dynamics, seed=seed, noise=0.02)
    rig.gas_on(80)
    rig.wait()
    rig.poll(600)
    rig.gas_on(90)
    assert dynamics.share(rig.wait()) > 0.99


def test_a_quick_analyzer_is_watched_for_longer_only_until_it_is_known():
    rig, waits = Polled(Dynamics(3, 3)), []
    for level in (20, 0, 80, 0):
        rig.gas_on(level)
        waits.append(rig.wait())
    assert [wait > 72 for wait in waits] == [True, False, True, False]
