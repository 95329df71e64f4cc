"""The simulator against formulas written out here, since it is the truth for other tests."""

from math import exp, log
from statistics import fmean, stdev

import pytest
from pytest import approx

from gascal_tui.common.errors import BadInput
from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.kinds import KINDS, SCENARIOS, analyzer_spec
from gascal_tui.simulator.spec import Dynamics, Gas
from tests.simulator.support import Clock, Stepped

CURVES = {
    "one lag": (Dynamics(7, 10), lambda t: 1 - exp(-t / 10)),
    "two lags": (Dynamics(7, 10, 4), lambda t: 1 - (10 * exp(-t / 10) - 4 * exp(-t / 4)) / 6),
    "equal lags": (Dynamics(7, 10, 10), lambda t: 1 - (1 + t / 10) * exp(-t / 10)),
    "tail": (Dynamics(7, 10, 0, 0.1, 90), lambda t: 1 - 0.9 * exp(-t / 10) - 0.1 * exp(-t / 90)),
    "overshoot": (
        Dynamics(7, 10, 0, -0.5, 30),
        lambda t: 1 - 1.5 * exp(-t / 10) + 0.5 * exp(-t / 30),
    ),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_step_follows_its_closed_form_after_the_dead_time(name):
    dynamics, curve = CURVES[name]
    rig = Stepped(dynamics=dynamics)
    rig.flow(50)
    assert [rig.at(t) for t in range(8)] == approx([0] * 8, abs=1e-9)
    assert [rig.at(7 + t) for t in range(1, 200)] == approx(
        [50 * curve(t) for t in range(1, 200)], abs=0.002
    )
    assert curve(dynamics.time_to(0.9) - 7) == approx(0.9, abs=1e-4)


def test_t90_of_one_lag_is_the_dead_time_and_ln_10_time_constants():
    assert Dynamics(7, 10).time_to(0.9) == approx(7 + 10 * log(10))


@pytest.mark.parametrize("name", CURVES)
def test_changes_that_are_still_on_their_way_add_up(name):
    dynamics, curve = CURVES[name]
    rig = Stepped(dynamics=dynamics)
    for rig.clock.t, level in ((0, 50), (2.5, 80), (20, 10)):
        rig.flow(level)
    assert rig.at(40) == approx(50 * curve(33) + 30 * curve(30.5) - 70 * curve(13), abs=0.005)


def test_an_update_is_held_for_its_period():
    rig = Stepped(dynamics=Dynamics(0, 30), period=20)
    rig.flow(50)
    assert {rig.at(t) for t in range(20, 40)} == {50 - 50 * exp(-20 / 30)}
    assert rig.at(40) == approx(50 - 50 * exp(-40 / 30))


def test_noise_has_the_stated_size_and_the_display_its_resolution():
    rig = Stepped(noise=0.5, resolution=0.1, ambient=20)
    shown = [rig.at(t) for t in range(3000)]
    assert (fmean(shown), stdev(shown)) == (approx(20, abs=0.03), approx(0.5, rel=0.04))
    assert all(value == round(value, 1) for value in shown)


def test_the_seed_decides_the_noise_and_how_often_it_is_polled_does_not():
    def shown(seed, every):
        rig = Stepped(noise=0.5, seed=seed)
        return [rig.at(t) for t in range(0, 100, every)][:: 10 // every]

    assert shown(1, every=1) == shown(1, every=10)
    assert len({tuple(shown(seed, every=10)) for seed in (1, 2, -1, 0)}) == 4


def test_offset_gain_bow_and_the_probe_shape_the_settled_value():
    rig = Stepped(offset=0.3, gain=1.02, bow=0.04, probe_loss=0.05)
    assert rig.settled(0) == approx(0.3)
    assert rig.settled(25) == approx(0.3 + 25 * 1.02 * 1.03)
    assert rig.settled(100) == approx(0.3 + 102)
    assert rig.settled(100, route="system") == approx(0.3 + 95 * 1.02 * 1.002)


def test_drift_grows_by_the_hour_and_adjusting_undoes_it():
    rig = Stepped(zero_drift=0.4, span_drift=0.01, misadjustment=0.08, ambient=50)
    assert rig.at(7200) == approx(0.8 + 50 * (1 + 0.08 + 0.02))
    rig.analyzer.adjust()
    assert rig.at(7200 + 1800) == approx(0.2 + 50 * 1.005)


def test_a_polynomial_corrects_what_is_shown_on_top_of_an_earlier_one():
    rig = Stepped(gain=1.25)
    rig.analyzer.enter_polynomial([0, 0.8])
    assert rig.settled(40) == approx(40)
    rig.analyzer.enter_polynomial([1, 1, 0.01])
    assert rig.settled(40) == approx(1 + 40 + 16)


def test_water_and_co2_interfere_in_proportion():
    rig = Stepped(water_effect=0.05, co2_effect=-0.02)
    assert rig.settled(60, water_percent=20) == approx(61)
    assert rig.settled(60, co2_percent=15) == approx(59.7)
    assert rig.settled(0, water_percent=10, co2_percent=5) == approx(0.4)


@pytest.mark.parametrize(("unit", "value"), [("%", 15), ("umol/mol", 150_000)])
def test_co2_that_is_a_channel_interferes_once_and_not_with_itself(unit, value):
    spec = analyzer_spec([("SO2", "umol/mol", 100, None), ("CO2", unit, value, None)], "ftir")
    analyzer, (so2, co2) = Analyzer(spec, Clock()), spec.channels
    assert so2.co2_effect
    for gas in (Gas({"CO2": value}), Gas({"CO2": value}, co2_percent=15)):
        assert analyzer.seen(so2, gas) == approx(15 * so2.co2_effect)
        assert analyzer.seen(co2, gas) == value


def test_with_no_gas_the_analyzer_comes_to_the_air():
    clock, spec = Clock(), analyzer_spec([("O2", "%", 25, 0.01)])
    analyzer = Analyzer(spec, clock)
    for gas, level in ((Gas(), 0), (None, 20.9)):
        analyzer.feed(gas)
        clock.t += 200
        assert analyzer.update()[1] == [approx(level, abs=0.3)]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_made_from_its_seed_and_each_scenario_changes_it(kind):
    assert analyzer_spec(kind=kind, seed=5) == analyzer_spec(kind=kind, seed=5)
    assert analyzer_spec(kind=kind, seed=5).channels != analyzer_spec(kind=kind, seed=6).channels
    faults = {repr(analyzer_spec(kind=kind, scenario=scenario)) for scenario in SCENARIOS}
    assert len(faults) == len(SCENARIOS)


def test_an_unknown_scenario_is_refused_with_the_known_ones():
    with pytest.raises(BadInput, match=r"no scenario 'bent'.*nonlinear"):
        analyzer_spec(scenario="bent")
