"""What a redo or a skip must take along, so that no reading stands on a wrong footing."""

import pytest
from msgspec.structs import replace

from tests.run.support import Operator, signed, stage
from tests.run.test_operator import so2


def test_a_rise_is_timed_again_with_its_stable_value():
    with stage(so2("response_time")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("gas", "read")
        stable = operator.step
        operator.do("type", values={"SO2": "30"}, reason="a slip of the finger")
        operator.wait_for(lambda: operator.outline.series, pressing=True)
        operator.do("redo", step=stable.id, reason="it was 60")
        operator.walk_to("results")
        (row,) = signed(operator).series
    assert [one.stable for one in row.log if not one.struck] == pytest.approx([60] * 3, abs=2)


def step_titled(operator, title):
    return [step for step in operator.outline.steps if step.title.en.startswith(title)][-1]


def walk_until(operator, step):
    operator.wait_for(lambda: operator.step == step, pressing=True)


def kinds(deviations):
    return {one.key.partition(":")[0] for one in deviations}


def test_an_adjustment_after_readings_is_a_deviation_until_they_are_redone():
    with stage(so2("drift")) as run:
        operator = Operator(run.folder.id)
        adjust = step_titled(operator, "Adjust zero")
        walk_until(operator, step_titled(operator, "Zero gas at 15"))
        operator.do("redo", step=adjust.id, reason="the zero has wandered")
        operator.walk_to("confirm")
        operator.do("next")
        assert "adjusted" in kinds(operator.outline.deviations)
        assert operator.live.phase == "question"
        operator.do("redo_item", reason="from the start, then")
        assert "adjusted" not in kinds(operator.outline.deviations)


def test_an_adjusted_analyzer_cannot_be_read_as_found():
    job = so2("co2")
    with stage(replace(job, options=replace(job.options, as_found=True))) as run:
        operator = Operator(run.folder.id)
        found = next(step for step in operator.outline.steps if step.item == "as_found")
        walk_until(operator, step_titled(operator, "Adjust zero"))
        operator.do("redo", step=found.id, reason="nothing is adjusted yet")
        walk_until(operator, step_titled(operator, "Adjust span"))
        assert "adjusted since" in operator.send("redo", step=found.id, reason="x").error.en


def test_the_humidifier_is_connected_and_removed_again_for_a_redo():
    with stage(so2("moisture")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("results")
        wet = next(step for step in operator.outline.steps if step.targets)
        operator.do("redo", step=wet.id, reason="a cold line")
        operator.wait_for(lambda: operator.step.kind != "purge", pressing=True)
        assert operator.step == step_titled(operator, "Connect the humidifier")
        walk_until(operator, step_titled(operator, "Remove the humidifier"))


def test_no_dry_gas_is_read_through_the_humidifier():
    with stage(so2("detection_limit", "moisture", "co2")) as run:
        operator = Operator(run.folder.id)
        dry, wet, *_ = (step for step in operator.outline.steps if step.targets)
        walk_until(operator, wet)
        assert "humidifier" in operator.send("redo", step=dry.id, reason="x").error.en
        operator.do("skip_item", step=wet.id, reason="it does not heat")
        assert operator.step == step_titled(operator, "Remove the humidifier")
        operator.do("next")
        operator.do("redo", step=dry.id, reason="now it can be")
