"""The bench's devices, read and switched by the real drivers."""

import os
from contextlib import closing

import pytest
from pytest import approx

from gascal_tui.cli.job_bench import behind_profile
from gascal_tui.common.errors import BadInput
from gascal_tui.simulator.bench import Bench
from gascal_tui.simulator.kinds import analyzer_spec
from gascal_tui.simulator.profiles import TALKERS, can_serve
from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Gas
from protocols.gas_devices import open_divider, open_relays
from protocols.profile import builtin_profiles
from protocols.sources import open_source
from tests.simulator.support import Clock, reading, until

IDEAL = AnalyzerSpec(
    (ChannelSpec("SO2", "umol/mol", 100, 0.01), ChannelSpec("CO2", "%", 20, 0.001))
)
LOOPBACK = "socket://127.0.0.1:0"
SERVED = {
    name: profile
    for name, profile in builtin_profiles().items()
    if profile.channels and can_serve(profile)
}


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def bench(clock):
    with Bench(IDEAL, clock) as opened:
        yield opened


def settled(bench, clock):
    clock.t += 500
    return bench.analyzer.update()[1]


@pytest.mark.parametrize(
    ("protocol", "port"),
    [*((name, "") for name in TALKERS), ("modbus-rtu", LOOPBACK), ("hj212", LOOPBACK)],
)
def test_each_protocol_carries_the_indications(clock, protocol, port):
    with Bench(IDEAL, clock, protocol=protocol, port=port) as bench:
        bench.feed(Gas({"SO2": 60.25, "CO2": 12.5}))
        clock.t += 500
        with reading(bench) as read:
            read(clock)
            sample = read(clock)
    assert sample.values == {"SO2": approx(60.25), "CO2": approx(12.5)}
    assert not sample.flags


@pytest.mark.parametrize("name", SERVED)
def test_it_answers_as_the_instrument_of_a_built_in_profile(clock, name):
    channels, served = behind_profile(SERVED[name], [])
    levels = [7.0 + index for index in range(len(channels))]
    specs = [ChannelSpec(c[0], c[1], 100, ambient=x) for c, x in zip(channels, levels, strict=True)]
    spec = AnalyzerSpec(tuple(specs))
    with Bench(spec, clock, profile=served) as bench, reading(bench, SERVED[name]) as read:
        sample = read(clock)
    assert list(sample.values.values()) == approx(levels)
    assert not sample.flags


def test_a_channel_in_the_jobs_unit_goes_out_in_the_profiles(clock):
    profile = builtin_profiles()["gasmet-cx4000"]
    channels, served = behind_profile(profile, [("SO2", "umol/mol", 100, 0.01)])
    spec = AnalyzerSpec(tuple(ChannelSpec(c[0], c[1], 100, ambient=22.4) for c in channels))
    with Bench(spec, clock, profile=served) as bench, reading(bench, profile) as read:
        sample = read(clock)
    assert (sample.values["SO2"], sample.units["SO2"]) == (approx(64.06), "mg/m3")


@pytest.mark.parametrize("port", ["", LOOPBACK])
def test_a_pulled_cable_is_a_lost_link_and_comes_back_under_the_same_name(clock, port):
    with Bench(IDEAL, clock, port=port) as bench, reading(bench) as read:
        read(clock)
        bench.unplug()
        until(lambda: not read.source.poll() and read.source.link.state == "lost")
        bench.feed(Gas({"SO2": 40}))
        clock.t += 500
        bench.plug()
        assert read(clock).values["SO2"] == 40


def test_the_divider_dilutes_its_cylinder_and_shuts(bench, clock):
    profile, port = bench.add_divider(Gas({"SO2": 80}, co2_percent=10), [0, 12.5, 100])
    with closing(open_divider(profile, port)) as divider:
        for percent in (12.5, 100, 0):
            divider.select(percent)
            assert settled(bench, clock)[0] == approx(0.8 * percent)
            assert bench.gas.co2_percent == approx(percent / 10)
        divider.shut()
    assert bench.gas is None


def test_the_divider_obeys_the_built_in_profile_and_only_in_remote_mode(bench, clock):
    profile, port = bench.add_divider(Gas({"SO2": 80}), profile=builtin_profiles()["ak-divider"])
    with closing(open_divider(profile, port)) as divider:
        divider.select(50)
        bench.divider.remote = False
        bench.divider.commands.clear()
        divider.select(20)
    assert bench.divider.commands == ["SLST K1 7", "SREM K0", "SLST K1 7"]
    assert settled(bench, clock)[0] == 16


def test_each_valve_lets_its_own_gas_through(bench, clock):
    profile, port = bench.add_valves({0: Gas(), 3: Gas({"SO2": 30}), 9: Gas({"CO2": 5})})
    with closing(open_relays(profile, port)) as board:
        for coil, shown in ((3, [30, 0]), (9, [0, 5]), (0, [0, 0])):
            board.select(coil)
            assert settled(bench, clock) == shown
        board.shut()
    assert [sorted(coils) for _t, coils in bench.valves.history] == [[3], [], [9], [], [0], []]
    assert bench.gas is None


def test_two_open_valves_mix_their_gases_so_that_the_mistake_shows(bench, clock):
    bench.add_valves({1: Gas({"SO2": 30}), 2: Gas({"CO2": 5})})
    for coil in (1, 2):
        bench.valves.switch(coil, on=True)
    assert settled(bench, clock) == [15, 2.5]


def test_the_ambient_sensor_gives_a_room_that_suits(bench):
    profile, port = bench.add_ambient(profile=builtin_profiles()["modbus-ambient"])
    with closing(open_source(profile, port)) as source:
        values = until(source.poll)[0].values
    assert values == approx({"temperature": 23, "humidity": 45, "pressure": 101}, abs=0.2)


@pytest.mark.parametrize("protocol", ["modbus-rtu", "calcmet"])
def test_it_never_takes_over_a_file_and_leaves_none_behind(tmp_path, clock, protocol):
    taken = tmp_path / "results.txt"
    taken.write_text("real")
    with pytest.raises(BadInput, match=r"results\.txt.*free"):
        Bench(IDEAL, clock, protocol=protocol, port=str(taken)).__enter__()
    with Bench(IDEAL, clock, protocol=protocol, port=str(tmp_path / "free")):
        assert (tmp_path / "free").exists()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(taken.name, "real")]


def test_it_replaces_a_dead_simulators_link_but_not_a_live_ones(tmp_path, clock):
    link = tmp_path / "port"
    with Bench(IDEAL, clock, port=str(link)):
        device = link.readlink()
        with pytest.raises(BadInput, match="free"):
            Bench(IDEAL, clock, port=str(link)).__enter__()
    link.symlink_to(device)
    os.utime(link, (0, 0), follow_symlinks=False)
    with Bench(IDEAL, clock, port=str(link)) as bench, reading(bench) as read:
        assert read(clock).values["SO2"] == 0


def test_a_layout_that_it_cannot_write_is_refused(clock):
    with pytest.raises(BadInput, match="cannot write this profile's mks layout"):
        Bench(analyzer_spec(), clock, profile=builtin_profiles()["mks"]).__enter__()
