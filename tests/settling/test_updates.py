"""Updates are counted, not polls."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.run.settling import Scale, Watch
from gascal_tui.simulator.spec import Dynamics
from tests.settling.support import SEEDS, Polled, random_dynamics


def watch_of(*names, **keys):
    return Watch(dict.fromkeys(names, Scale(100, 0.01)), longest_delay=60, **keys)


@pytest.mark.parametrize("period", [1, 2, 2.5, 20, 21.3, 60])
def test_eleven_readings_are_eleven_successive_updates(period):
    rig = Polled(Dynamics(5, 8), period=period)
    rig.gas_on(1.5)
    numbers = [rig.wait() and rig.number for _ in range(11)]
    assert numbers == list(range(numbers[0], numbers[0] + 11))
    assert rig.watch.period == pytest.approx(period, abs=0.8)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("period", [20, 60])
@pytest.mark.parametrize("noise", [0.0, 0.03])
def test_a_slow_analyzer_is_no_trap_at_the_very_start(seed, period, noise):
    dynamics = Dynamics(Random(seed).uniform(2, 20), random_dynamics(seed).time_constant)
    rig = Polled(dynamics, seed=seed, period=period, noise=noise)
    rig.t = 5.0 * seed
    rig.poll(seed)
    rig.gas_on(60)
    assert rig.wait()
    assert rig.value == pytest.approx(60, abs=0.2)


@pytest.mark.parametrize("level", [0, 60])
def test_a_display_that_does_not_move_settles_and_gives_eleven_readings(level):
    rig = Polled(Dynamics(5, 8), noise=0.0, resolution=1.0)
    rig.gas_on(level)
    assert rig.wait() < 180
    assert [rig.wait(limit=30) and rig.value for _ in range(10)] == [level] * 10


def test_a_still_display_repeats_at_the_pace_that_was_learnt():
    rig = Polled(Dynamics(5, 30), noise=0.0, resolution=0.1, period=20)
    rig.gas_on(60)
    rig.wait()
    assert rig.poll(400) == 20


def test_a_stated_period_holds_although_the_value_changes_more_often():
    rig = Polled(Dynamics(), stated=20)
    rig.poll()
    assert 20 <= rig.poll(400) <= 22


def test_where_the_protocol_tells_updates_apart_it_is_believed():
    watch = watch_of("X")
    told = [True, True, False, False, True]
    assert [watch.add(t, {"X": 1.0}, fresh) for t, fresh in enumerate(told)] == told


def test_an_analyzer_that_freezes_in_mid_rise_is_not_read():
    watch = watch_of("X")
    for t in range(30):
        watch.add(t, {"X": 0.01 * (t % 2)})
    watch.gas_on(30, {"X": 60})
    for t, value in enumerate([20.0, 40.0, *[52.0] * 60], 31):
        watch.add(t, {"X": value})
        assert not watch.ready(["X"])


def test_a_quick_channel_does_not_make_updates_for_a_slow_one():
    chance, watch, slow, taken = Random(1), watch_of("quick", "slow", "pinned"), 0.0, []
    for t in range(600):
        slow = chance.gauss(5, 0.03) if t % 20 == 0 else slow
        watch.add(t, {"quick": chance.gauss(5, 0.03), "slow": slow, "pinned": 0.0})
        if watch.ready(["quick", "slow", "pinned"]):
            taken.append(slow)
    assert len(taken) == len(set(taken)) > 15


def test_the_update_that_is_let_through_may_be_any_and_is_never_the_one_that_settled_it():
    rig = Polled(Dynamics(5, 5))
    rig.gas_on(60)
    while rig.watch.state("X") != "settled":
        assert not rig.watch.ready(["X"])
        rig.poll()
    assert not rig.watch.ready(["X"])
    rig.watch.add(rig.t + 1, {"X": 75.0})
    assert rig.watch.ready(["X"])
    assert rig.watch.updates("X", 2) == [(rig.t, rig.value), (rig.t + 1, 75.0)]


@pytest.mark.parametrize("nothing", [None, float("nan"), float("inf")])
@pytest.mark.parametrize(("lasting", "afresh"), [(2, False), (30, True)])
def test_a_fault_is_never_read_and_a_long_one_means_settling_afresh(nothing, lasting, afresh):
    rig = Polled(Dynamics(5, 5))
    rig.gas_on(0)
    rig.wait()
    for _ in range(lasting):
        rig.t += 1
        assert not rig.watch.add(rig.t, {"X": nothing})
        assert rig.watch.state("X") == "fault"
        assert not rig.watch.ready(["X"])
        assert not rig.watch.purged(["X"])
    assert (rig.wait() > 60) == afresh


def test_hours_on_one_gas_keep_a_bounded_history():
    rig = Polled(Dynamics(5, 5))
    rig.gas_on(60)
    rig.poll(9000)
    assert len(rig.watch.updates("X", 10**6)) == 4096
    assert rig.watch.state("X") == "settled"


values = st.none() | st.floats() | st.sampled_from([0.0, 1.0, 60.0, 1e308, -1e308])
happenings = st.tuples(
    st.sampled_from(["add"] * 8 + ["gas_on", "interrupt"]),
    st.sampled_from([0.0, 0.001, 1.0, 20.0, 500.0]),
    values,
    st.sampled_from([None, True, False]),
)


@given(st.lists(happenings, min_size=20, max_size=80), st.sampled_from([Scale(), Scale(100, 0.1)]))
def test_no_sequence_of_samples_breaks_it_or_gives_a_reading_without_a_value(sequence, scale):
    watch, t = Watch({"X": scale}, longest_delay=5), 0.0
    for what, passed, value, fresh in sequence:
        t += passed
        updated = False
        if what == "add":
            updated = watch.add(t, {"X": value}, fresh)
        elif what == "gas_on":
            watch.gas_on(t, {"X": value})
        else:
            watch.interrupt(t)
        assert not watch.ready(["X"]) or (updated and watch.updates("X", 1) == [(t, value)])
        watch.purged(["X"])
        assert 0 <= (watch.seconds_left(["X"]) or 0) < float("inf")


def test_a_real_ftirs_slow_rise_is_43_updates_however_it_is_polled_and_never_settles(samples):
    rows = (samples / "data/gasmet_dx4015.TXT").read_text("latin-1").splitlines()[1:]
    co2 = [float(row.split("\t")[9]) for row in rows if row]  # a row every 21 s
    watch, counted = Watch({"CO2": Scale(2000, 0.01)}, longest_delay=60), 0
    for t in range(21 * len(co2)):
        counted += watch.add(t, {"CO2": co2[t // 21]})
        assert not watch.ready(["CO2"])
    assert (counted, watch.period) == (43, 21)
