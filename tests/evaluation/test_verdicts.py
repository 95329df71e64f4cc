"""Guard bands, remedies, tolerances and pairing: the two procedures that give a verdict."""

import pytest
from numpy.polynomial.polynomial import polyval

from gascal_tui.procedures.explain import decision_rule, limit_text, why_outside
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.methods.linearity import correction_polynomial
from tests.evaluation.support import SET_VALUES, ammonia_rows, keys, procedure, result, row, run


@pytest.mark.parametrize(
    ("reference", "measured", "guard_band", "verdict"),
    [
        (250, 252.5, None, "pass"),  # 1.0 + 2.0, with the U that is reported and not 2.02
        (250, 252.51, None, "fail"),
        (250, 254, "relative", "fail"),
        (250, 257.5, "none", "pass"),
        (250, 257.51, "none", "fail"),
        (40, 41.2, None, "pass"),  # 1.2 + 0.8 ppm
        (40, 41.21, None, "fail"),
        (40, 42, "relative", "pass"),
        (40, 42.01, "relative", "fail"),
        (0, -2, None, "pass"),
        (0, 2.01, None, "fail"),
    ],
)
def test_guard_bands(reference, measured, guard_band, verdict):
    evaluation = run("ammonia", ammonia_rows({reference: measured}), guard_band=guard_band)
    assert (evaluation.verdict, evaluation.deviations) == (verdict, [])
    outcomes = {one.within_limit for one in evaluation.results if one.reference == reference}
    assert outcomes == {verdict == "pass"}


def reason(measured, **options):
    results = run("ammonia", ammonia_rows({250: measured}), **options).results
    [point] = [one for one in results if (one.quantity, one.reference) == ("error", 250)]
    return why_outside(procedure("ammonia"), point, results, Options(**options)).en


def test_the_reason_for_a_fail_shows_the_sum():
    assert reason(254) == (
        "Fails: error 1.6 % + uncertainty 2.0 % = 3.6 %, over 3 %; "
        "and 9.00 ppm with its uncertainty, over 2 ppm."
    )
    assert "1.004 % + uncertainty 2.0 % = 3.004 %" in reason(252.51)
    assert reason(254, guard_band="relative").endswith("and 4.00 ppm, over 2 ppm.")
    assert reason(260, guard_band="none").endswith("(4.0 %); the limit is ±2 ppm or ±3 %.")
    assert reason(251) == ""


def test_each_guard_band_is_named_in_its_own_words():
    guards = ("both", "relative", "none")
    assert len({decision_rule(procedure("ammonia"), Options(guard_band=g)) for g in guards}) == 3


def test_the_dividers_term_is_off_until_asked_for():
    rows = ammonia_rows({250: 252.3})
    assert run("ammonia", rows).verdict == "pass"
    assert run("ammonia", rows, divider_U_rel=1).verdict == "fail"


def test_the_line_can_fail_where_every_point_passes():
    evaluation = run("ammonia", ammonia_rows({v: v * 1.02 for v in SET_VALUES}), guard_band="none")
    assert [one.quantity for one in evaluation.results if one.within_limit is False] == ["slope"]
    assert evaluation.verdict == "fail"


def test_the_intercept_criterion_is_taken_at_the_lowest_set_value():
    rows = ammonia_rows({v: 1.005 * v - 3 for v in SET_VALUES}, sets=SET_VALUES[1:])
    criterion = result(run("ammonia", rows), "intercept_criterion")
    assert (criterion.value, criterion.within_limit) == (pytest.approx(2.9), False)


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        (ammonia_rows(sets=SET_VALUES[:7] + SET_VALUES[8:]), "few_points:linearity:NH3"),
        (ammonia_rows(sets=[10, *SET_VALUES[1:]]), "few_points:linearity:NH3:zero"),
        (ammonia_rows(sets=[0, 110, *SET_VALUES[2:]]), "few_points:linearity:NH3:low"),
        (ammonia_rows(U_rel=None), "no_uncertainty:linearity:NH3"),
    ],
)
def test_what_leaves_a_true_analyzer_incomplete(rows, key):
    evaluation = run("ammonia", rows)
    assert evaluation.verdict == "incomplete"
    assert keys(evaluation)[0] == key


def test_a_standard_that_is_out_of_date_can_fail_an_analyzer_but_not_pass_it():
    assert run("ammonia", ammonia_rows(out_of_date=True)).verdict == "incomplete"
    assert run("ammonia", ammonia_rows({250: 260}, out_of_date=True)).verdict == "fail"


def test_a_fail_goes_before_incomplete():
    assert run("ammonia", ammonia_rows({250: 260}, sets=[0, 250])).verdict == "fail"
    assert run("ammonia", []).verdict == "incomplete"


def test_a_dead_analyzer_fails():
    assert run("ammonia", ammonia_rows(dict.fromkeys(SET_VALUES, 0))).verdict == "fail"


def test_a_correction_keeps_as_found_and_as_left():
    def bowed(value):
        return round(value - 1.6e-4 * value * (500 - value), 2)

    evenly = range(0, 500, 55)
    found = ammonia_rows({value: bowed(value) for value in SET_VALUES})
    points = ammonia_rows({v: bowed(v) for v in evenly}, "correction", evenly, attempt=2)
    assert run("ammonia", found).verdict == "fail"
    assert run("ammonia", found + points).verdict == "incomplete"

    entered = correction_polynomial(points, 3)
    left = ammonia_rows({v: float(polyval(bowed(v), entered)) for v in SET_VALUES}, attempt=2)
    evaluation = run("ammonia", found + points + left)
    assert (evaluation.verdict, evaluation.deviations) == ("pass", [])
    at_250 = [one for one in evaluation.results if (one.quantity, one.reference) == ("error", 250)]
    assert [(one.stage, one.within_limit) for one in at_250] == [
        ("as_found", False),
        ("as_left", True),
    ]
    shown = [result(evaluation, f"coefficient_{power}", stage="correction") for power in range(4)]
    assert [float(one.reported) for one in shown] == entered


def test_the_polynomial_keeps_a_point_to_spare():
    assert correction_polynomial(ammonia_rows(), 3) == [0, 1, 0, 0]
    assert len(correction_polynomial(ammonia_rows(sets=[0, 100, 200, 300]), 3)) == 3
    assert correction_polynomial(ammonia_rows(sets=[0, 100]), 3) == []


def test_readings_before_the_adjustment_take_no_part_in_the_verdict():
    before = ammonia_rows({500: 450}, "as_found", [0, 500]) + ammonia_rows({}, "span_check", [500])
    evaluation = run("ammonia", before + ammonia_rows())
    span = result(evaluation, "relative_error", stage="as_found")
    assert (span.value, span.within_limit, evaluation.verdict) == (-10, None, "pass")


def check(zero, span, item="direct", reference=80, **fields):
    return [row(item, 0, [zero], **fields), row(item, reference, [span], **fields)]


@pytest.mark.parametrize(
    ("rows", "tolerance", "verdict"),
    [
        (check(3, 84), {}, "pass"),
        (check(3.01, 80), {}, "fail"),
        (check(0, 84.01), {}, "fail"),
        (check(0, 82), {"tolerance_relative": 2}, "fail"),  # ±3 µmol/mol is gone with it
        (check(0, 81.6), {"tolerance_relative": 2}, "pass"),
        (check(-2, 82), {"tolerance_full_scale": 2}, "pass"),
        (check(2.5, 80), {"tolerance_full_scale": 2}, "fail"),
        (check(0, 82), {"tolerance_absolute": 1}, "fail"),
        (check(0, 80, full_scale=None), {"tolerance_full_scale": 2}, "incomplete"),
        (check(0, 80)[1:], {}, "incomplete"),
        (check(0, 80)[:1], {}, "incomplete"),
        ([*check(0, 80)[1:], row("direct", 50, [50])], {}, "incomplete"),
        (check(0, 80) + check(0, 80, component="NO")[:1], {}, "incomplete"),
        (check(0, 80) + check(0, 75, "system"), {}, "pass"),
        (check(0, 80) + check(0, 74.9, "system"), {}, "fail"),
    ],
)
def test_the_quick_checks_verdict(rows, tolerance, verdict):
    assert run("quick", rows, **tolerance).verdict == verdict


def test_the_labs_tolerance_is_printed_and_holds_for_the_quick_check_alone():
    own = {"tolerance_absolute": 1, "tolerance_full_scale": 0.5}
    error = result(run("quick", check(0, 80), **own), "error", reference=80)
    assert limit_text(procedure("quick"), error, Options(**own)).en == "±1 µmol/mol or ±0.5 %FS"
    assert run("ammonia", ammonia_rows({0: 1.5}), **own).verdict == "pass"


def drifts(evaluation):
    return [result(evaluation, name).value for name in ("zero_drift", "span_drift")]


def test_pairing_gives_drift_and_the_earlier_check_is_not_judged_again():
    evaluation = run("quick", check(4, 85, attempt=0) + check(2.5, 81))
    assert (drifts(evaluation), evaluation.verdict) == ([-1.5, -2.5], "pass")
    assert {one.attempt for one in evaluation.results} == {1}
    assert run("quick", check(-1, 79, attempt=0) + check(1.1, 81)).verdict == "fail"


def test_another_span_gas_is_not_taken_for_drift():
    evaluation = run("quick", check(0, 61, reference=60, attempt=0) + check(0, 81.5))
    assert (drifts(evaluation), keys(evaluation)) == ([0, 0.5], ["other_span:direct:SO2"])


def test_an_earlier_check_in_another_unit_is_converted():
    earlier = check(0, 0.0081, reference=0.008, unit="%", full_scale=0.01, attempt=0)
    assert drifts(run("quick", earlier + check(0, 80))) == [0, -1]


def test_a_component_that_the_earlier_check_lacks_says_so():
    rows = check(0, 80, component="NO", attempt=0) + check(0, 80)
    evaluation = run("quick", rows, paired_with="an id")
    assert (keys(evaluation), evaluation.verdict) == (["unpaired:direct:SO2"], "pass")
