"""What the operator may do to a live run, and what the record then says."""

import pytest

from gascal_tui.procedures.job import Simulation, Timing
from gascal_tui.records.verify import verify
from gascal_tui.run.commands import obey
from gascal_tui.run.view import Command
from gascal_tui.simulator.spec import Gas
from tests.run.support import Operator, job_for, signed, stage


def so2(*items, **changes):
    return job_for("ftir", items, ["SO2"], **changes)


def test_a_redone_reading_stays_in_the_record_struck():
    with stage(so2("co2")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("results")
        step = next(step for step in operator.outline.steps if step.targets)
        old = operator.series("co2").readings
        assert operator.send("redo", step=step.id).field == "reason"
        operator.do("redo", step=step.id, reason="a kinked line")
        operator.walk_to("results")
        (row,) = signed(operator).series
    (struck,) = [reading for reading in row.log if reading.struck]
    assert (struck.value, struck.struck.reason) == (old[0], "a kinked line")
    assert row.readings[1:] == old[1:] and len(row.readings) == 3
    assert {reading.how for reading in row.log} == {"settled"}
    assert all(reading.lead_up for reading in row.log)


def test_a_skip_is_a_deviation_until_it_is_made_up():
    with stage(so2("co2", "detection_limit")) as run:
        operator = Operator(run.folder.id)
        first = next(step for step in operator.outline.steps if step.item == "co2")
        operator.do("skip_item", step=first.id, reason="no cylinder")
        operator.walk_to("results")
        reasons = {one.key.partition(":")[0]: one.reason for one in operator.outline.deviations}
        assert reasons["skipped"] == "no cylinder"
        operator.do("redo_item", step=first.id, reason="it came")
        operator.walk_to("results")
        record = signed(operator)
    assert not [one for one in record.deviations if one.item == "co2"]
    assert "co2_influence" in {result.quantity for result in record.results}


def test_what_a_skip_leaves_missing_needs_no_second_reason():
    with stage(so2("co2")) as run:
        operator = Operator(run.folder.id)
        operator.wait_for(lambda: operator.outline.series, pressing=True)
        operator.do("skip_item", step=operator.step.id, reason="out of gas")
        record = signed(operator)
    kinds = {
        one.key.partition(":")[0]: one.reason for one in record.deviations if one.item == "co2"
    }
    assert kinds == {"skipped": "out of gas", "few_readings": "out of gas"}


def test_the_wrong_cylinder_asks_and_a_bad_analyzer_can_still_be_recorded():
    with stage(so2("repeatability")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("gas", "read")
        run.hands.open_gas = lambda _gas: run.bench.feed(Gas({"SO2": 20.0}))
        operator.walk_to("question")
        assert "right cylinder" in operator.live.prompt.en and not operator.outline.series
        assert operator.send("take").field == "reason"
        operator.do("take", reason="it truly reads so")
    (reading,) = operator.series("repeatability").log
    assert (reading.value, reading.how) == (pytest.approx(20, abs=1), "taken")
    assert operator.outline.deviations[-1].reason == "it truly reads so"


def test_a_step_that_never_settles_is_left_to_the_operator():
    restless = Simulation(scenario="restless", speed=1e6)
    with stage(so2("repeatability", simulation=restless, timing=Timing(settle_limit=200))) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("question")
        assert "Not settled" in operator.live.prompt.en
        assert operator.live.primary.action == "wait" and not operator.outline.series


def test_one_reason_serves_all_the_items_that_are_left_out():
    job = so2("repeatability")
    job.reasons = {}
    with stage(job) as run:
        operator = Operator(run.folder.id)
        assert "5 more" in operator.live.prompt.en
        operator.do("keep", reason="as ordered")
        assert operator.live.phase == "confirm"
    assert [one.reason for one in operator.outline.deviations] == ["as ordered"] * 6


def test_a_command_for_an_earlier_turn_changes_nothing():
    with stage(so2("repeatability")) as run:
        operator = Operator(run.folder.id)
        twice = Command(action="next", turn=operator.live.turn)
        assert operator.viewer.send(twice).error is None
        assert "moved on" in operator.viewer.send(twice).error.en
        assert operator.look().done == 1


def test_a_pulled_cable_voids_the_readings_under_way():
    with stage(so2("detection_limit")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("gas", "read")
        run.when(
            lambda state: len(state.progress[operator.step.id].readings) == 3, run.bench.unplug
        )
        operator.do("next")
        operator.wait_for(lambda: operator.live.link == "lost" and operator.live.alerts)
        assert operator.series("detection_limit").readings == []
        run.bench.plug()
        operator.walk_to("results")
        record = signed(operator)
    (row,) = record.series
    assert [bool(reading.struck) for reading in row.log] == [True] * 3 + [False] * 11
    assert {"link_lost", "link_back"} <= {event.kind for event in record.events}


def test_a_failed_ammonia_analyzer_is_corrected_and_both_states_are_kept():
    with stage(job_for("ammonia", simulation=Simulation(scenario="nonlinear", speed=1e6))) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("results")
        assert operator.outline.verdict == "fail"
        operator.do("remedy", choice="correction")
        operator.wait_for(lambda: operator.step.shows_correction, pressing=True)
        shown = operator.live.prompt.en
        first = next(step for step in operator.outline.steps if step.item == "linearity")
        assert "before a remedy" in operator.send("redo", step=first.id, reason="x").error.en
        operator.do("next")
        point = next(step for step in operator.outline.steps if step.item == "correction")
        assert "adjusted since" in operator.send("redo", step=point.id, reason="x").error.en
        operator.walk_to("results")
        record = signed(operator)
    assert record.verdict == "pass" and verify(operator.record_path).ok
    assert {result.stage for result in record.results} >= {"as_found", "correction", "as_left"}
    entered = [r.reported for r in record.results if r.quantity.startswith("coefficient_")]
    assert len(entered) == 4 and all(f"a{n} = {a}" in shown for n, a in enumerate(entered))


def test_a_purge_that_is_cut_short_before_a_rise_needs_a_reason():
    with stage(so2("response_time")) as run:
        operator, engine, replies = Operator(run.folder.id), run.host._engine, []
        operator.walk_to("gas", "read")
        operator.do("next")
        operator.walk_to("gas", "purge")
        run.when(
            lambda _state: engine.readout.values["SO2"] < 2.9,  # too little to ask about
            lambda: replies.append(obey(engine, Command(action="take", turn=engine.turn))),
        )
        operator.do("next")
        operator.wait_for(lambda: replies)
    assert replies[0].field == "reason"


def test_a_step_that_was_begun_by_typing_finishes_by_itself():
    with stage(so2("detection_limit")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("gas", "read")
        operator.do("type", values={"SO2": "1.5"})
        assert operator.viewer.send(operator.command("automate")).error is None
        assert run.join().error is None and run.state.ended.record


def test_a_cylinder_that_runs_empty_between_successive_readings_asks():
    with stage(so2("detection_limit")) as run:
        operator, engine = Operator(run.folder.id), run.host._engine
        operator.walk_to("gas", "read")
        run.when(
            lambda _state: (
                (engine.phase, engine.readout.watch.state("SO2")) == ("settling", "settled")
            ),
            lambda: run.bench.feed(Gas({})),
        )
        operator.do("next")
        operator.wait_for(lambda: operator.live.phase in ("question", "gas"))
        assert "not empty" in operator.live.prompt.en
        operator.do("wait")
        operator.walk_to("results")
    assert operator.series("detection_limit").readings == pytest.approx([1.5] * 11, abs=0.2)


def test_readings_taken_before_they_settle_are_counted_in_one_deviation():
    with stage(so2("repeatability", simulation=Simulation(speed=60))) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("settling", "read")
        operator.wait_for(lambda: operator.live.channels[0].state == "moving")
        operator.do("take", reason="if it is far off")
        step = next(step for step in operator.outline.steps if step.targets)
        early = [one.text.en for one in operator.outline.deviations if one.key == "taken_early"]
        assert early == ["Readings taken by key before they had settled: 1, in Repeatability."]
        operator.do("redo", step=step.id, reason="too soon")
        assert "taken_early" not in {one.key for one in operator.outline.deviations}
