"""Rows that depart from the procedure, and rows that cannot be used at all."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gascal_tui.procedures.evaluate import evaluate, problems
from gascal_tui.procedures.explain import why_outside
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.procedures.rows import find_row, row_kinds
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.summary import as_json, fits, result_rows
from tests.evaluation.support import ammonia_rows, keys, procedure, row, run, solution

SIX = [60, 60.1] * 3
HYDROGEN = {"component": "H2", "unit": "%", "full_scale": 10, "U_rel": 1}


def points(*references, **fields):
    return [row("indication_error", value, [value] * 3, **fields) for value in references]


@pytest.mark.parametrize(
    ("name", "rows", "expected"),
    [
        ("ftir", points(10, 50, 70, 90), []),
        ("ftir", points(20, 40, 60, 90.1), ["far:indication_error:SO2:90.1"]),
        (
            "ftir",
            [*points(20, 40, 60), row("indication_error", 80, [80.5, 8.09, 80.4])],
            ["stray:indication_error:SO2:indication_error:80"],
        ),
        (
            "ftir",
            [row("repeatability", 60, [601] * 6)],
            ["stray:repeatability:SO2:repeatability:60"],
        ),
        ("ftir", points(20, 40, 60), ["few_points:indication_error:SO2"]),
        ("ftir", points(0, 20, 40, 60), ["few_points:indication_error:SO2"]),
        ("ftir", points(20, 21, 40, 60), ["few_points:indication_error:SO2:80"]),
        ("ftir", points(20, 40, 60, 80, U_rel=2.6, standard="C1"), ["uncertain:C1:SO2"]),
        ("ftir", points(20, 40, 60, 80, U_rel=3.75, k=3), []),
        ("ftir", points(20, 40, 60, 80, U_rel=None), ["no_uncertainty:indication_error:SO2"]),
        (
            "ftir",
            [row("repeatability", 60, SIX[:5])],
            ["few_readings:repeatability:SO2:repeatability:60"],
        ),
        ("ftir", [row("moisture", 60, [48] * 3, humidity=20)], ["far:moisture:SO2:60"]),
        ("ftir", [row("moisture", 75, [55] * 3, humidity=26)], ["humidity:moisture:SO2"]),
        ("ftir", [row("detection_limit", 2, SIX * 2)], []),
        ("ftir", [row("detection_limit", 2.1, SIX * 2)], ["far:detection_limit:SO2:2.1"]),
        ("ftir", [row("detection_limit", 0.05, SIX * 2, component="CO2", unit="%")], []),
        ("ftir", [row("drift_zero", 0, SIX)], ["not_measured:drift:SO2:span_drift"]),
        ("ftir", points(20, 40, 60, 80, resolution=None), ["no_resolution:indication_error:SO2"]),
        ("ftir", [*points(20, 40, 60), *points(80, full_scale=101)], ["two_ranges:SO2"]),
        ("hydrogen", points(1.9, 2, 8, **HYDROGEN), ["few_points:indication_error:H2"]),
        ("hydrogen", points(0.575, 2, 8, **HYDROGEN), []),
        ("hydrogen", points(0.58, 2, 8, **HYDROGEN), ["far:indication_error:H2:0.58"]),
        ("hydrogen", points(2, 8, **HYDROGEN), ["few_points:indication_error:H2"]),
        ("spectrometer", [solution("repeatability", 1, SIX * 2, component="sulfide", U_rel=3)], []),
        ("spectrometer", [solution("repeatability", 0.5, SIX * 2, U_rel=3)], ["uncertain::NH3-N"]),
        ("ammonia", ammonia_rows(resolution=1), ["resolution:NH3"]),
        ("ammonia", ammonia_rows(full_scale=1000), ["far:linearity:NH3:500"]),
        ("quick", [row("direct", 0, [0]), row("direct", 5, [5])], ["far:direct:SO2:5"]),
    ],
)
def test_deviations(name, rows, expected):
    assert keys(run(name, rows)) == expected
    assert problems(procedure(name), rows) == []


@pytest.mark.parametrize(("readings", "named"), [([20, 20, 21], False), ([20] * 9 + [21], True)])
def test_a_missing_resolution_is_named_only_where_it_could_outweigh_the_scatter(readings, named):
    found = keys(run("ftir", [row("indication_error", 20, readings, resolution=None)]))
    assert ("no_resolution:indication_error:SO2" in found) == named


def test_drift_says_so_when_its_first_reading_was_skipped():
    rows = [
        row("drift_zero", 0, [0.0, 0.1, 0.2, 0.3, 0.4]),
        row("drift_span", 60, [60.1, 60.2, 60.3, 60.9], positions=[1, 2, 3, 4]),
    ]
    said = [one.text.en for one in run("ftir", rows).deviations if "late_start" in one.key]
    assert said == [
        "Drift, SO₂: Span drift counts from the reading at 15 min, as the first is missing."
    ]


def test_an_item_that_was_not_measured_says_so():
    rows = [
        row("repeatability", 60, SIX),
        row("response_time", 3, [9] * 3, component="CO2", unit="%"),
    ]
    said = {one.key: one.text.en for one in run("ftir", rows).deviations}
    assert said["not_measured:drift"] == "Drift was not measured."
    assert said["not_measured:repeatability"] == "Repeatability was not measured for CO₂."
    only_co2 = [one.key for one in run("ftir", rows[1:]).deviations]
    assert "not_measured:co2" not in only_co2


@pytest.mark.parametrize(
    ("name", "rows", "field"),
    [
        ("ftir", [row("linearity", 60, SIX)], "item"),
        ("ftir", [row("repeatability", 60, SIX), row("repeatability", 61, SIX)], "item"),
        ("ftir", points(20, 40, 20), "reference"),
        ("ftir", [*points(20), *points(40, unit="mg/m3")], "unit"),
        ("ftir", points(20, unit="mg/L"), "unit"),
        ("ftir", points(20, full_scale=0), "full_scale"),
        ("ftir", [row("indication_error", None, SIX)], "reference"),
        ("ftir", [row("co2", 0, SIX)], "reference"),
        ("ftir", [row("co2", 3, SIX, component="CO2")], "component"),
        ("ftir", [row("co2", 60, SIX, humidity=20)], "humidity"),
        ("ftir", [row("moisture", 75, SIX)], "humidity"),
        ("ftir", [row("moisture", 75, SIX, humidity=100)], "humidity"),
        ("ftir", [row("repeatability", 60, [1, math.nan])], "readings"),
        ("ftir", [row("repeatability", 60, [1, 1e300])], "readings"),
        ("ftir", [row("repeatability", 60, [1, -1])], "readings"),
        ("ftir", [row("response_time", 60, [10, -1])], "readings"),
        ("ftir", [row("drift_span", 60, SIX)], "readings"),
        ("ftir", [row("drift_zero", 60, SIX)], "reference"),
        ("ftir", [row("drift_zero", 0, SIX, full_scale=None)], "full_scale"),
        ("hydrogen", points(2), "component"),
        ("hydrogen", points(2, **HYDROGEN | {"full_scale": None}), "full_scale"),
        ("ammonia", [row("linearity", 60, SIX, component="NH3")], "readings"),
        ("ammonia", ammonia_rows({0: 1, 20: 1, 40: 1}, sets=[0, 20, 40]), "readings"),
        ("spectrometer", [solution("curve", c, [0.1]) for c in (0, 1, 2)], "readings"),
        ("spectrometer", [solution("curve", c, [-c]) for c in (0, 1, 2)], "readings"),
        ("spectrometer", [solution("blank", 0, SIX, unit="umol/mol")], "unit"),
        ("spectrometer", [solution("baseline", None, [1, 2], times=[5, 4])], "readings"),
        ("quick", [row("direct", 80, [80]), row("system", 60, [60])], "readings"),
    ],
)
def test_the_impossible_is_named_by_row_and_field(name, rows, field):
    [problem] = problems(procedure(name), rows)
    assert (problem.index, problem.field) == (len(rows) - 1, field)
    evaluation = run(name, rows)
    assert any(key.startswith("unusable:") for key in keys(evaluation))
    assert evaluation.verdict != "pass"


numbers = st.sampled_from([0, 1e-12, 0.5, 2, 60, 99.9999999999999, 1e12, -1, 1e-320, math.inf])
sound = st.sampled_from([1e-12, 0.5, 2, 60, 1e12])


@pytest.mark.parametrize("name", BUILT_IN)
@settings(max_examples=25)
@given(data=st.data())
def test_any_rows_evaluate_and_can_be_shown(name, data):
    own = procedure(name)
    rows = st.builds(
        Series,
        item=st.sampled_from([kind.name for kind in row_kinds(own)]),
        component=st.just(own.components[0].name),
        unit=st.just(own.components[0].unit),
        full_scale=sound | st.none(),
        reference=sound | numbers | st.none(),
        U_rel=sound | st.none(),
        humidity=st.none() | numbers,
        attempt=st.sampled_from([1, 1, 0, 2]),
        readings=st.lists(sound, min_size=1, max_size=1) | st.lists(sound | numbers, max_size=4),
    )
    series = data.draw(st.lists(rows, max_size=10))
    evaluation = evaluate(own, series)
    json.dumps(as_json(name, evaluation), allow_nan=False)
    assert len(result_rows(own, series, evaluation)) == len(evaluation.results) + bool(
        evaluation.results
    )
    for one in evaluation.results:
        assert bool(why_outside(own, one, evaluation.results)) == (one.within_limit is False)
    assert all(fit.points for fit in fits(own, series, evaluation.results))


def test_a_run_under_way_evaluates_after_every_reading():
    whole = [*points(20, 40), row("repeatability", 60, SIX), row("drift_zero", 0, [0, 1, 0])]
    whole += [row("drift_span", 60, SIX[:3]), row("detection_limit", 1.5, [1, 2])]
    rows = [row(one.item, one.reference, []) for one in whole]
    counts = []
    for partial, complete in zip(rows, whole, strict=True):
        for value in complete.readings:
            partial.readings.append(value)
            counts.append(len(run("ftir", rows).results))
    assert counts == sorted(counts)
    assert counts[-1] == 9


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_row_is_found_by_every_name_that_a_template_writes(name):
    for kind in (kind for kind in row_kinds(procedure(name)) if kind.on_sheet):
        for text in (kind.name.upper(), kind.title.en, kind.title.zh, *kind.aliases):
            assert find_row(procedure(name), text).name == kind.name
