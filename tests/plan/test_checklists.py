"""Each procedure's steps come in the specification's order."""

from collections import Counter

import pytest

from gascal_tui.procedures.job import Options
from tests.plan.support import gases, job_of, planned, steps_of

BUILT_IN = ["ftir", "ammonia", "spectrometer", "hydrogen", "quick"]


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_demo_job_has_no_deviation_and_speaks_both_languages(name):
    plan = planned(job_of(name))
    assert plan.deviations == []
    assert len({step.id for step in plan.steps}) == len(plan.steps)
    assert [step.id for step in plan.steps if not step.instruction.zh] == []
    assert [s.id for s in plan.steps if s.instruction.zh == s.instruction.en] == []


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("name", BUILT_IN)
def test_no_cell_of_the_form_is_filled_twice_or_left_out(name, short):
    cells = Counter(
        (target.row, target.position + n)
        for step in planned(job_of(name, options=Options(short_plan=short))).steps
        for target in step.targets
        for n in range(step.count)
    )
    assert set(cells.values()) == {1}
    assert all((row, column - 1) in cells for row, column in cells if column)


def test_indication_error_goes_in_rounds_with_zero_between():
    steps = steps_of(job_of("ftir", components=["SO2", "NO"]), "indication_error")
    assert gases(steps) == ["A-20", "A-40", "A-60", "A-80", 0] * 3
    assert steps[0].components == ["NO", "SO2"]


def test_a_rise_starts_from_zero_and_after_its_stable_value():
    steps = steps_of(job_of("ftir", components=["SO2"]), "response_time")[1:]
    assert [step.kind for step in steps] == ["read", "purge", "rise"] * 3 + ["purge"]
    assert [s.stable_from for s in steps if s.kind == "rise"] == [s.id for s in steps[0:9:3]]


def test_each_drift_reading_is_timed_from_the_first_of_its_gas():
    steps = [s for s in steps_of(job_of("ftir", components=["SO2"]), "drift") if s.kind == "read"]
    assert gases(steps) == [0, "A-60"] * 5
    assert [(s.due.after, s.due.seconds) for s in steps[3::2]] == [
        (steps[1].id, seconds) for seconds in (900, 1800, 2700, 3600)
    ]


def test_moisture_expects_the_wet_value_and_records_the_dry_one():
    (step,) = [s for s in steps_of(job_of("ftir", components=["SO2"]), "moisture") if s.targets]
    row = step.targets[0].series
    assert (row.reference, row.humidity, step.count) == (74.7, 20, 3)
    assert step.gas.values["SO2"] == pytest.approx(59.76)


def test_co2_is_not_tested_against_itself():
    steps = steps_of(job_of("ftir"), "co2")
    assert {target.series.component for step in steps for target in step.targets} == {
        *("CO", "NO", "NO2", "SO2", "NH3", "HCl")
    }


def test_the_shorter_plan_fills_the_same_rows_with_fewer_changes():
    usual, short = (planned(job_of("ftir", options=Options(short_plan=s))) for s in (False, True))

    def rows(plan):
        return {target.row for step in plan.steps for target in step.targets}

    assert rows(short) == rows(usual)
    assert (usual.gas_changes, short.gas_changes, short.gas_changes_saved) == (109, 87, 22)


def test_as_found_is_read_before_any_adjustment():
    steps = planned(job_of("ftir", options=Options(as_found=True))).steps
    found = [n for n, step in enumerate(steps) if step.item == "as_found"]
    assert gases(steps[n] for n in found) == [0, "A-80", "B-80"]
    assert max(found) < min(n for n, step in enumerate(steps) if step.adjusts)


def test_hydrogen_has_a_checklist_for_bags_and_one_for_a_flow_controller():
    bags, flow = (
        " ".join(step.instruction.en for step in planned(job_of("hydrogen", options=o)).steps)
        for o in (Options(variant="bags"), Options(variant="flow_controller"))
    )
    assert "bag" in bags and "bypass" not in bags
    assert "bypass" in flow and "bag" not in flow
