import pytest
from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.checks import check_job, is_far, normal_job
from gascal_tui.procedures.job import Channel, Options
from gascal_tui.procedures.library import load_procedure
from tests.plan.support import TODAY, cylinder, job_of

FTIR = load_procedure("ftir")
SO2 = Channel(component="SO2", unit="umol/mol", full_scale=100)


def warnings(**changes):
    return {found.key: found.text.en for found in check_job(FTIR, job_of("ftir", **changes), TODAY)}


def test_conditions_on_their_limits_are_within():
    assert warnings(conditions={"temperature": 35, "humidity": 85, "pressure": 86}) == {}


def test_conditions_out_of_range_or_not_measured_are_named():
    found = warnings(conditions={"temperature": 35.1, "humidity": 40})
    assert set(found) == {"condition:temperature", "condition:pressure"}
    assert "35.1" in found["condition:temperature"] and "15–35" in found["condition:temperature"]


def test_a_standard_is_good_through_the_day_of_its_expiry():
    shelf = [cylinder("A", TODAY, SO2=60), cylinder("B", TODAY.replace(month=2), SO2=60)]
    assert set(warnings(standards=shelf)) == {"expired:B"}


def test_missing_equipment_and_certificates_are_named():
    found = warnings(items=["repeatability"], equipment=[], standards=[cylinder("A", None, SO2=60)])
    assert set(found) == {"equipment:flow_controller", "certificate:A"}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"items": ["drfit"]}, "items"),
        ({"options": Options(variant="bags")}, "options.variant"),
        ({"conditions": {"humidity": 150}}, "conditions.humidity"),
        ({"channels": []}, "channels"),
        ({"channels": [SO2, replace(SO2, component="SO₂")]}, "channels[1].component"),
        ({"channels": [replace(SO2, unit="furlongs")]}, "channels[0].unit"),
        ({"channels": [replace(SO2, full_scale=None)]}, "channels[0].full_scale"),
        ({"standards": [cylinder("A", CO2=150)]}, "standards[0].contents[0].value"),
        ({"standards": [cylinder("A", SO2=1), cylinder("A", SO2=2)]}, "standards[1].id"),
    ],
)
def test_what_cannot_be_run_is_refused_by_key(changes, key):
    with pytest.raises(BadInput) as refusal:
        normal_job(FTIR, job_of("ftir", **changes))
    assert str(refusal.value).startswith(f"{key}: ")


@pytest.mark.parametrize(
    ("expected", "value", "far"),
    [
        (60, 66, False),
        (60, 40, True),
        (20, 40, True),
        (1.5, 0.1, True),
        (1.5, 2.4, False),
        (0, 2, False),
    ],
)
def test_a_wrong_or_empty_cylinder_is_told_from_an_error(expected, value, far):
    assert is_far(FTIR, SO2, expected, value) == far
