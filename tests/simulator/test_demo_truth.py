"""Each demo's signed results against what the simulated analyzer is really like."""

from math import sqrt
from pathlib import Path
from statistics import linear_regression

import pytest
from pytest import approx

from gascal_tui.procedures.job import Simulation
from gascal_tui.records.verify import verify
from tests.run.support import job_for, stage
from tests.simulator.truth import SIGMAS, Truth

T90_MARGIN = 0.5


@pytest.fixture
def demo(gascal):
    def run(procedure, kind, *options):
        done = gascal("demo", procedure, "--auto", *options, timeout=900)
        checked = verify(Path(done.stdout.splitlines()[-1]))
        assert checked.ok
        assert checked.record.simulated
        assert checked.record.deviations == []
        return Truth(checked.record, kind)

    return run


def check_repeatability(truth, row):
    truth.check_scatter(truth.result("repeatability", row) / 100 * truth.mean(row), row)


def check_response_time(truth, row):
    assert truth.result("response_time", row) == approx(truth.t90(row.component), abs=T90_MARGIN)


def largest_change(values):
    return max((value - values[0] for value in values), key=abs)


def test_ftir(demo):
    truth = demo("ftir", "ftir")
    assert len(truth.rows("indication_error")) == 7 * 4
    truth.check_errors(truth.rows("indication_error"))
    for row in truth.rows("detection_limit"):
        truth.check_scatter(truth.result("zero_noise", row), row)
        truth.check_scatter(truth.result("detection_limit", row) / 3, row)
    for row in truth.rows("repeatability"):
        check_repeatability(truth, row)
    for row in truth.rows("response_time"):
        check_response_time(truth, row)

    assert [len(truth.rows(item)) for item in ("moisture", "co2")] == [7, 6]
    assert all(12 <= truth.co2(row) <= 18 for row in truth.rows("co2"))
    check_influences(truth)
    check_drift(truth)


def test_co2_that_is_no_channel_interferes_and_a_large_drift_is_found():
    items, scenario = ["moisture", "co2", "drift"], Simulation(scenario="drifting")
    with stage(job_for("ftir", items, ["SO2"], simulation=scenario), unattended=True) as run:
        assert run.go().join().error is None
    truth = Truth(verify(Path(run.state.ended.record)).record, "ftir")
    (row,) = truth.rows("co2")
    assert abs(truth.channel("SO2").co2_effect * truth.co2(row)) > 2 * truth.margin(row)
    check_influences(truth)
    check_drift(truth)
    assert truth.result("zero_drift", row) == approx(3, abs=0.2)
    assert truth.result("span_drift", row) == approx(-0.06 * 60, abs=0.3)


def check_influences(truth):
    for row in (*truth.rows("moisture"), *truth.rows("co2")):
        reference = row.reference * (1 - (row.humidity or 0) / 100)
        found = truth.result(f"{row.item}_influence", row) / 100 * reference
        assert found == approx(truth.mean(row) - reference, abs=truth.margin(row)), row


def check_drift(truth):
    for span in truth.rows("drift_span"):
        (zero,) = truth.rows("drift_zero", span.component)
        zeros, noise = truth.readings(zero), truth.noise(span.component)
        nets = [s - z for s, z in zip(truth.readings(span), zeros, strict=True)]
        for quantity, values, readings in (("zero_drift", zeros, 2), ("span_drift", nets, 4)):
            found = truth.result(quantity, span) / 100 * span.full_scale
            assert found == approx(largest_change(values), abs=SIGMAS * noise * sqrt(readings))


def check_linearity(truth, attempt):
    rows = truth.rows("linearity", attempt=attempt)
    assert len(rows) == 15
    truth.check_errors(rows)
    line = linear_regression([row.reference for row in rows], list(map(truth.mean, rows)))
    assert truth.result("slope", rows[0]) == approx(line.slope, abs=0.0002)
    assert truth.result("intercept", rows[0]) == approx(line.intercept, abs=0.05)
    residuals = [truth.mean(row) - line.slope * row.reference - line.intercept for row in rows]
    see = sqrt(sum(r * r for r in residuals) / 13 + truth.noise("NH3") ** 2)
    assert truth.result("see", rows[0]) == approx(see, abs=0.03)


def test_a_nonlinear_ammonia_analyzer_fails_is_corrected_and_passes(demo):
    truth = demo("ammonia", "laser", "--scenario", "nonlinear")
    check_linearity(truth, 1)
    errors = [r for r in truth.record.results if (r.quantity, r.item) == ("error", "linearity")]
    assert {r.within_limit for r in errors if r.stage == "as_found"} == {True, False}
    assert [r.within_limit for r in errors if r.stage == "as_left"] == [True] * 15
    assert truth.record.verdict == "pass"

    polynomial = [r.value for r in truth.record.results if r.quantity.startswith("coefficient_")]
    assert len(polynomial) == 4
    for row in truth.rows("linearity", attempt=2):
        corrected = sum(a * truth.mean(row) ** power for power, a in enumerate(polynomial))
        found = truth.result("error", row, reference=row.reference, item="linearity")
        assert found == approx(corrected - row.reference, abs=truth.margin(row))
        assert corrected == approx(row.reference, abs=0.3, rel=0.002)


def test_spectrometer(demo):
    truth = demo("spectrometer", "spectrometer")
    for blank in truth.rows("blank"):
        name, channel = blank.component, truth.channel(blank.component)
        curve = truth.rows("curve", name)
        line = linear_regression([row.reference for row in curve], list(map(truth.mean, curve)))
        assert truth.result("slope", blank) == approx(line.slope, rel=0.001)
        assert truth.result("intercept", blank) == approx(line.intercept, abs=0.0001)
        assert truth.result("r", blank) > 0.9999
        truth.check_scatter(truth.result("blank_sd", blank), blank)
        truth.check_scatter(truth.result("detection_limit", blank) * line.slope / 3, blank)
        check_repeatability(truth, *truth.rows("repeatability", name))
    (baseline, *_) = truth.rows("baseline")
    # 1800 samples span 5 to 8 σ, and the widest of so many windows of 11 spans 4.5 to 8 σ.
    noise = truth.noise(baseline.component)
    assert 4.5 < truth.result("baseline_noise", baseline) / noise < 8
    assert 3 < (truth.result("baseline_drift", baseline) - channel.zero_drift / 2) / noise < 8


def test_hydrogen(demo):
    truth = demo("hydrogen", "hydrogen")
    rows = truth.rows("indication_error")
    assert len(rows) == 5
    truth.check_errors(rows, percent_of=rows[0].full_scale)
    worst = max((truth.mean(row) - row.reference for row in rows), key=abs)
    assert truth.result("max_error", rows[0]) / 10 == approx(worst, abs=truth.margin(rows[-1]))
    check_repeatability(truth, *truth.rows("repeatability"))
    check_response_time(truth, *truth.rows("response_time"))
    (row,) = truth.rows("stability")
    worst = max((value - row.reference for value in truth.readings(row)), key=abs)
    assert truth.result("stability", row) / 10 == approx(worst, abs=truth.margin(row, 1))


def test_quick(demo):
    truth = demo("quick", "generic")
    truth.check_errors(truth.rows("direct"))
    for row in truth.rows("system"):
        (direct,) = (r for r in truth.rows("direct", row.component) if r.reference == row.reference)
        found = truth.result("system_bias", row, reference=row.reference) / 100 * row.full_scale
        assert found == approx(
            truth.mean(row) - truth.mean(direct), abs=sqrt(2) * truth.margin(row)
        )
    assert truth.record.verdict == "pass"
