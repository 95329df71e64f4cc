"""The results of the three procedures whose limits are for reference."""

import pytest

from gascal_tui.procedures.explain import decision_rule, limit_text, method_notes, why_outside
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.summary import fits, result_rows
from tests.evaluation.support import keys, procedure, result, row, run, solution

CURVE = [solution("curve", c, [0.1 * c + 0.001] * 3) for c in (0, 0.1, 0.2, 0.5, 1, 2)]
BLANK = solution("blank", 0, [0.001, 0.0012] * 5 + [0.0011])


def error_at(reference, readings, options=None, **fields):
    rows = [row("indication_error", reference, readings, **fields)]
    return result(run("ftir", rows, **options or {}), "error")


def test_the_mean_takes_three_readings_and_the_budget_all():
    error = error_at(40, [41, 41, 41, 44], U_rel=1)
    assert error.value == 1
    assert [(line.source, line.u) for line in error.budget] == [
        ("reading", pytest.approx(1.5 / 3**0.5)),
        ("gas", 0.2),
    ]


def test_errors_come_by_rising_reference():
    rows = [row("indication_error", value, [value] * 3) for value in (20, 80, 60)]
    errors = [one for one in run("ftir", rows).results if one.quantity == "error"]
    assert [one.reference for one in errors] == [20, 60, 80]


def test_one_reading_has_no_U_and_a_place_more_than_the_display():
    error = error_at(40, [41.27])
    assert (error.U, error.budget, error.reported) == (None, [], "1.270")


@pytest.mark.parametrize(
    ("reference", "reading", "within"),
    [(29.2, 32.2, True), (29.2, 32.21, False), (80, 76, True), (80, 75.99, False)],
)
def test_either_limit_is_enough(reference, reading, within):
    evaluation = run("ftir", [row("indication_error", reference, [reading] * 3)])
    assert [one.within_limit for one in evaluation.results] == [within, within]
    assert evaluation.verdict is None


def test_a_digit_is_added_where_rounding_would_hide_the_side():
    assert error_at(59, [62.02] * 3).reported == "3.02"
    assert error_at(59, [61.98] * 3).reported == "3.0"
    timed = run("ftir", [row("response_time", 60, [120.02] * 3)])
    assert result(timed, "response_time").reported == "120.02"


def test_limits_convert_to_the_channels_unit():
    error = error_at(57.2, [65.7] * 3, unit="mg/m3", full_scale=286)
    assert error.within_limit
    assert limit_text(procedure("ftir"), error).en == "±8.579 mg/m³ or ±5 %"


def test_a_limit_that_does_not_convert_decides_nothing():
    rows = [row("indication_error", 20, [22] * 3, component="R134a", unit="mg/m3")]
    evaluation = run("ftir", rows)
    assert result(evaluation, "error").within_limit is None
    assert "not_judged:indication_error:R134a" in keys(evaluation)


def test_a_lab_may_change_how_U_is_rounded():
    readings = [41.26] * 3
    usual, own = (
        error_at(40.6, readings),
        error_at(40.6, readings, {"U_digits": 1, "U_rounding": "nearest"}),
    )
    assert (usual.reported, usual.reported_U) == ("0.66", "0.82")
    assert (own.reported, own.reported_U) == ("0.7", "0.8")


def test_moisture_is_against_the_wet_value():
    evaluation = run("ftir", [row("moisture", 75, [57] * 3, humidity=20)])
    assert result(evaluation, "wet_reference").value == 60
    influence = result(evaluation, "moisture_influence")
    assert (influence.value, influence.within_limit, keys(evaluation)) == (-5, True, [])


def test_drift_pairs_readings_by_their_column():
    rows = [
        row("drift_zero", 0, [0, 1, -1.5, 0.5], positions=[0, 1, 3, 4]),
        row("drift_span", 60, [60, 61, 90, 60.5, 60]),
    ]
    evaluation = run("ftir", rows)
    assert [result(evaluation, name).value for name in ("zero_drift", "span_drift")] == [-1.5, 2]
    assert keys(evaluation) == [
        "few_readings:drift:SO2:drift_zero:0",
        "stray:drift:SO2:drift_span:60",
    ]


def test_hydrogen_errors_are_of_full_scale_and_the_largest_keeps_its_sign():
    channel = {"component": "H2", "unit": "%", "full_scale": 10, "U_rel": 1}
    points = {1: 1.1, 4: 3.79, 8: 8.2}
    rows = [row("indication_error", c, [value] * 3, **channel) for c, value in points.items()]
    evaluation = run("hydrogen", [*rows, row("stability", 8, [8.1, 7.85, 8], **channel)])
    assert [(r.quantity, r.reported, r.within_limit) for r in evaluation.results] == [
        ("error", "1.00", True),
        ("error", "-2.10", False),
        ("error", "2.00", True),
        ("max_error", "-2.10", False),
        ("stability", "-1.50", True),
    ]
    assert keys(evaluation) == []
    reason = why_outside(procedure("hydrogen"), evaluation.results[1], evaluation.results)
    assert reason.en == "Indication error is -2.10 %FS; the limit is ±2 %FS."


def test_r_is_cut_and_never_rounded_up():
    rows = [*CURVE[:-1], solution("curve", 2, [0.2011] * 3)]
    evaluation = run("spectrometer", rows)
    assert result(evaluation, "r").value > 0.99999
    assert (result(evaluation, "r").reported, result(evaluation, "slope").unit) == (
        "0.9999",
        "L/mg",
    )
    [fit] = fits(procedure("spectrometer"), rows, evaluation.results)
    assert fit.points[-1] == (2, 0.2011)
    assert sum(residual for _, residual in fit.residuals) == pytest.approx(0)


def test_the_detection_limit_takes_the_pipette_that_the_job_names():
    def pipette(**options):
        limit = result(run("spectrometer", [*CURVE, BLANK], **options), "detection_limit")
        assert (limit.reported, limit.reported_U) == ("0.003", "0.002")
        return limit.budget[-1].u

    assert [pipette(), pipette(pipette=10)] == pytest.approx([0.7 / 3**0.5, 0.2 / 3**0.5])


def test_a_slope_in_micrograms_keeps_its_digits():
    rows = [solution("curve", c, [0.0001106 * c] * 3, unit="ug/L") for c in (0, 500, 2000)]
    slope = result(run("spectrometer", rows), "slope")
    assert (slope.reported, slope.unit) == ("0.0001106", "L/ug")


def test_a_detection_limit_of_zero_is_explained():
    for readings, count in (([1.5] * 11, 1), ([1.5] * 10 + [1.6], 0)):
        results = run("ftir", [row("detection_limit", 1.5, readings)]).results
        assert len(method_notes(procedure("ftir"), results)) == count


def test_a_blank_with_no_curve_gives_its_deviation_alone():
    evaluation = run("spectrometer", [BLANK])
    assert [one.quantity for one in evaluation.results] == ["blank_sd"]
    assert keys(evaluation) == ["not_measured:blank:NH3-N:detection_limit"]


def baseline(times):
    """A ramp of 0.0009 over 30 minutes, with one spike of 0.0002."""
    values = [round(time * 5e-7 + (0.0002 if time == 600 else 0), 7) for time in times]
    return solution("baseline", None, values, times=list(times))


def test_baseline_noise_is_momentary_and_its_window_is_stated():
    log = baseline(range(1801))
    usual, wide = run("spectrometer", [log]), run("spectrometer", [log], noise_window=60)
    assert [one.value for one in usual.results] == [0.0009, 0.000205]
    assert result(wide, "baseline_noise").value == 0.00023
    assert keys(usual) == []
    [note] = method_notes(procedure("spectrometer"), wide.results, Options(noise_window=60))
    assert "60 s" in note.en


@pytest.mark.parametrize(
    ("times", "kinds"),
    [
        (range(1, 1800), []),
        (range(1700), ["few_readings"]),
        (range(0, 7200, 5), ["long_log"]),
        ([*range(100), *range(200, 1801)], ["gap"]),
        (range(0, 1801, 60), ["gap", "not_measured"]),
    ],
)
def test_a_baseline_log_that_is_not_as_specified(times, kinds):
    assert [key.split(":")[0] for key in keys(run("spectrometer", [baseline(times)]))] == kinds


def test_one_typed_baseline_serves_every_component():
    typed = [solution(f"baseline_{part}", None, [0.0008]) for part in ("drift", "noise")]
    evaluation = run("spectrometer", [*typed, solution("blank", 0, [1, 2], component="TN")])
    assert [one.within_limit for one in evaluation.results[:2]] == [True, False]
    assert not [one for one in evaluation.deviations if one.item == "baseline"]


def test_a_reference_limit_never_reads_as_pass_or_fail():
    rows = [row("indication_error", reference, [24] * 3) for reference in (20, 24)]
    table = result_rows(procedure("ftir"), rows, run("ftir", rows))
    assert [line[-1] for line in table[1:]] == ["outside", "", "within", ""]
    assert "not for judging" in decision_rule(procedure("ftir")).en
