"""Which standard serves which point, and what is said when none fits."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from gascal_tui.procedures.job import Channel, Equipment, GasSupply
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.plan import propose_standards
from gascal_tui.procedures.plan.dilution import FLASKS, PIPETTES, recipes
from tests.plan.support import TODAY, cylinder, deviation_keys, gases, job_of, planned, steps_of

LAST_YEAR = date(2025, 1, 1)


def so2_job(item, *standards, **changes):
    return job_of("ftir", [item], ["SO2"], standards=list(standards), **changes)


def references(job, item):
    return [t.series.reference for step in steps_of(job, item) for t in step.targets]


def test_one_mixture_is_preferred_to_a_cylinder_for_each_component():
    shelf = [cylinder("S", SO2=60), cylinder("N", NO=60), cylinder("BOTH", SO2=57, NO=63)]
    job = job_of("ftir", ["repeatability"], ["SO2", "NO"], standards=shelf)
    assert set(gases(steps_of(job, "repeatability"))) == {0, "BOTH"}


def test_an_expired_cylinder_is_the_last_resort():
    old, good = cylinder("OLD", LAST_YEAR, SO2=60), cylinder("GOOD", SO2=66)
    assert set(references(so2_job("repeatability", old, good), "repeatability")) == {66}
    (target, *_), *_ = (
        s.targets for s in planned(so2_job("repeatability", old)).steps if s.targets
    )
    assert target.series.out_of_date


def test_a_cylinder_with_co2_serves_its_own_item_alone():
    shelf = [cylinder("WITH", SO2=60, CO2=15), cylinder("CLEAN", SO2=65)]
    assert set(references(so2_job("co2", *shelf), "co2")) == {60}
    assert set(references(so2_job("repeatability", *shelf), "repeatability")) == {65}


def test_a_far_gas_and_a_missing_point_are_known_before_any_gas_flows():
    far = deviation_keys(so2_job("repeatability", cylinder("A", SO2=30)))
    few = deviation_keys(so2_job("indication_error", cylinder("A", SO2=40)))
    assert "far:repeatability:SO2:30" in far
    assert "few_points:indication_error:SO2" in few


def test_a_span_gas_is_no_stand_in_for_the_detection_limits():
    assert references(so2_job("detection_limit", cylinder("A", SO2=60)), "detection_limit") == []


def test_a_stock_that_is_in_date_is_preferred():
    job = job_of("spectrometer", ["repeatability"])
    job.standards.insert(0, replace(job.standards[0], id="OLD", expiry=LAST_YEAR))
    assert gases(steps_of(job, "repeatability")) == ["STOCK-NH3-N"]


def test_a_cylinder_in_other_units_is_put_in_the_channels():
    channel = Channel(component="SO₂", unit="mg/m³", full_scale=286, resolution=0.1)
    job = so2_job("repeatability", cylinder("A", unit="ppm", SO2=60), channels=[channel])
    assert references(job, "repeatability")[0] == pytest.approx(60 * 64.06 / 22.4)


def test_a_divider_adds_its_uncertainty_or_is_missed():
    supply = GasSupply(steps=[60, 100])
    job = so2_job("repeatability", cylinder("A", SO2=100), gas_supply=supply, equipment=[])
    assert "divider" in deviation_keys(job)
    job.equipment = [Equipment(id="D", kind="divider", U_rel=1.5)]
    row = next(t.series for step in steps_of(job, "repeatability") for t in step.targets)
    assert (row.reference, row.U_rel) == (60, 2.5)


def test_cylinders_that_do_not_fit_in_15_minutes_get_another_hour():
    names = ["CO", "NO", "NO2", "SO2", "NH3", "HCl"]
    shelf = [cylinder(name, **{name: 60}) for name in names]
    steps = steps_of(job_of("ftir", ["drift"], names, standards=shelf), "drift")
    hours = [{s.gas.standard for s in steps if s.item == part} for part in ("drift", "drift:2")]
    assert [len(hour - {""}) for hour in hours] == [4, 2]


def test_a_register_is_narrowed_to_what_fits_and_is_in_date():
    shelf = [cylinder("OLD", LAST_YEAR, SO2=60), cylinder("FAR", SO2=20), cylinder("OK", SO2=62)]
    chosen = propose_standards(load_procedure("ftir"), so2_job("repeatability"), shelf, TODAY)
    assert [standard.id for standard in chosen] == ["OK"]


@settings(max_examples=12)
@given(st.floats(150, 3000), st.sampled_from([100, 128, 1024]))
def test_ammonia_has_15_points_with_three_under_100_ppm(span, step_count):
    job = job_of(
        "ammonia",
        standards=[cylinder("A", NH3=span)],
        gas_supply=GasSupply(steps=[100 * n / step_count for n in range(step_count + 1)]),
    )
    job.channels = [replace(job.channels[0], full_scale=span)]
    points = references(job, "linearity")
    assert len(points) == 15 and points == sorted(set(points))
    assert (points[0], points[-1]) == (0, pytest.approx(span))
    assert sum(0 < point < 100 for point in points) >= 3


def test_a_coarse_divider_is_named_as_too_few_points():
    job = job_of("ammonia", gas_supply=GasSupply(steps=[0, 20, 40, 60, 80, 100]))
    assert any(key.startswith("few_points") for key in deviation_keys(job))


@pytest.mark.parametrize("stock", [20, 100, 500, 1000])
def test_each_solution_is_what_its_pipettes_and_flasks_make(stock):
    wanted = [0.1, 0.2, 0.5, 1.0, 2.0]
    for value, recipe in zip(wanted, recipes(stock, wanted), strict=True):
        made = stock
        for transfer in filter(None, [recipe.via, recipe.transfer]):
            assert transfer.pipette in PIPETTES and transfer.flask in FLASKS
            made *= transfer.pipette / transfer.flask
        assert recipe.value == pytest.approx(made) == pytest.approx(value)


def test_a_stock_off_its_nominal_gives_the_true_values():
    job = job_of("spectrometer", ["curve"])
    job.standards[0].contents[0].value = 100.4
    assert references(job, "curve") == pytest.approx([0, 0.1004, 0.2008, 0.502, 1.004, 2.008])
