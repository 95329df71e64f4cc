"""However a run ends, zero gas flows and then everything is shut. Never two valves at once."""

from datetime import date

import pytest
from msgspec.structs import replace

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.procedures.job import Simulation, Timing
from gascal_tui.run import supply
from gascal_tui.run.begin import begin_run
from gascal_tui.run.control import load_job
from gascal_tui.run.host import Mode
from gascal_tui.run.runs import run_folders
from protocols.messages import DeviceError
from tests.run.support import EXAMPLE_JOBS, Operator, Stage, excused, stage

ZERO, SPAN = 0, 4


def valves_job(scenario="", unplug=(), **changes):
    job = load_job(EXAMPLE_JOBS / "ftir-valves.toml")
    simulation = Simulation(scenario=scenario, speed=1e6, unplug=list(unplug))
    return replace(job, items=["repeatability"], simulation=simulation, **changes)


def assert_made_safe(run):
    history = run.bench.valves.history
    assert max(len(opened) for _time, opened in history) == 1
    (purged, last_gas), (shut, left_open) = history[-2:]
    assert (last_gas, left_open) == ({ZERO}, set())
    assert shut - purged >= 60
    assert not run.folder.gas_open.exists()


def on_span_gas(run, action):
    run.when(lambda _state: run.bench.valves.open == {SPAN}, action)


def test_at_the_end():
    run = stage(valves_job(), unattended=True).join()
    assert run.error is None and run.state.ended.record
    assert_made_safe(run)


def test_on_a_signal_to_stop():
    run = stage(valves_job(), unattended=True)
    on_span_gas(run, run.host.stop)
    assert run.join().state.ended is None
    assert_made_safe(run)


def test_on_an_error_in_the_program():
    run = stage(valves_job(), unattended=True)
    on_span_gas(run, lambda: 1 / 0)
    assert isinstance(run.join().error, ZeroDivisionError)
    assert_made_safe(run)


def test_when_the_analyzer_is_lost_for_good():
    run = stage(valves_job(timing=Timing(link_limit=20)), unattended=True)
    on_span_gas(run, run.bench.unplug)
    assert "has not answered" in str(run.join().error)
    assert_made_safe(run)


def test_when_a_step_never_settles():
    run = stage(valves_job("restless", timing=Timing(settle_limit=300)), unattended=True)
    assert "Not settled" in str(run.join().error)
    assert_made_safe(run)


def test_on_abort():
    with stage(excused(valves_job())) as run:
        operator = Operator(run.folder.id)
        operator.wait_for(lambda: operator.live.done >= 7, pressing=True)
        operator.viewer.send(operator.command("abort"))
        run.join()
    assert_made_safe(run)


def test_a_relay_board_that_is_gone_is_said_aloud_and_leaves_its_mark(monkeypatch):
    monkeypatch.setattr(supply, "GIVE_UP_SECONDS", 3.0)
    run = stage(valves_job(timing=Timing(link_limit=3)), unattended=True)
    on_span_gas(run, lambda: run.bench.unplug("valves"))
    assert "MAY STILL FLOW" in str(run.join().error)
    assert "MAY STILL FLOW" in next(line for line in run.lines if "Gas supply" in line)
    assert run.folder.gas_open.exists()


def test_an_expired_standard_stops_an_unattended_run_before_it_begins():
    job = valves_job()
    job.standards[SPAN].expiry = date(2020, 1, 1)
    with pytest.raises(Failed, match="M60 expired on 2020-01-01"):
        begin_run(job, unattended=True)
    assert run_folders() == []


@pytest.mark.parametrize(("coil", "words"), [(None, "no coil for 'M60'"), (0, "to both")])
def test_a_gas_without_a_valve_of_its_own_is_refused(coil, words):
    job = valves_job()
    del job.gas_supply.valves["M60"]
    job.gas_supply.valves |= {} if coil is None else {"M60": coil}
    with pytest.raises(BadInput, match=words):
        begin_run(job)


def test_no_adjustment_is_asked_for_until_its_gas_flows():
    with stage(excused(valves_job())) as run:
        operator = Operator(run.folder.id)
        operator.wait_for(lambda: operator.step.adjusts, pressing=True)
        device = run.host._engine.supply._device

        def fail_once(_gas):
            del device.open
            raise DeviceError("no answer")

        device.open = fail_once
        operator.do("next")
        operator.wait_for(lambda: operator.live.phase == "confirm")
        assert not operator.step.gas.zero and run.bench.valves.open not in ({0}, set())


def test_the_gas_for_an_adjustment_outlasts_a_lost_link():
    with stage(excused(valves_job())) as run:
        operator = Operator(run.folder.id)
        operator.wait_for(
            lambda: operator.step.adjusts and not operator.step.gas.zero, pressing=True
        )
        flowing = set(run.bench.valves.open)
        run.when(lambda _state: True, run.bench.unplug)
        operator.wait_for(lambda: operator.live.link == "lost" and operator.live.alerts)
        assert run.bench.valves.open == flowing
        operator.do("next")
        operator.wait_for(lambda: run.bench.valves.open != flowing)


def test_typing_does_not_go_on_once_a_lost_link_has_stopped_the_gas():
    job = replace(valves_job(), items=["detection_limit"], timing=Timing(purge=0))
    job.simulation.speed = 2
    with stage(excused(job)) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("settling", "purge")
        operator.do("skip", reason="to save time")
        operator.walk_to("settling", "read")
        operator.do("type", values={"SO2": "1.5", "NO": "1.5"})
        assert operator.live.phase == "typing"
        run.bench.unplug()
        operator.wait_for(lambda: operator.live.phase == "gas", seconds=30)
        assert 1 not in run.bench.valves.open


def test_a_run_that_is_taken_up_in_its_last_purge_finishes():
    run = stage(valves_job(timing=Timing(settle_limit=200)), unattended=True)
    run.when(lambda state: state.current() is state.steps[-1], run.host.stop)
    assert run.join().state.last.elapsed > 3 * 200
    again = Stage(run.folder, Mode(unattended=True)).join()
    assert again.error is None and again.state.ended.record
