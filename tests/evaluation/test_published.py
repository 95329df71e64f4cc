"""Sheets with known results, and published examples of the statistics, fits and rounding."""

import json
import math
import tomllib
from decimal import Decimal

import pytest

from gascal_tui.metrology.fitting import fit_line, fit_polynomial
from gascal_tui.metrology.rounding import to_interval
from gascal_tui.metrology.statistics import mean, standard_deviation
from gascal_tui.metrology.uncertainty import Term, combined, rectangular
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.summary import as_json
from gascal_tui.sheets.load import Source, load_sheet
from tests.evaluation.support import procedure


def test_every_case_gives_its_results(samples):
    sheets = sorted((samples / "cases").glob("*.csv"))
    assert sheets
    for sheet in sheets:
        expected = json.loads(sheet.with_suffix(".json").read_text("utf-8"))
        own = procedure(expected["procedure"])
        found = as_json(own.name, evaluate(own, load_sheet(own, Source(sheet), None).series))
        assert found["verdict"] == expected["verdict"], sheet.name
        for wanted in expected["results"]:
            place = ("quantity", "component", "reference")
            [ours] = [r for r in found["results"] if all(r[k] == wanted.get(k) for k in place)]
            for key, value in wanted.items():
                close = pytest.approx(value, rel=1e-8) if isinstance(value, float) else value
                assert ours[key] == close, (sheet.name, wanted, key)


@pytest.fixture(scope="module")
def examples(samples):
    return tomllib.loads((samples / "data" / "worked-examples.toml").read_text("utf-8"))


def assert_as_printed(example, **computed):
    assert computed.keys() == example["published"].keys()
    for name, printed in example["published"].items():
        half_unit = 10.0 ** Decimal(printed).as_tuple().exponent / 2
        allowed = (
            {"rel": example["rel_tol"], "abs": 0} if "rel_tol" in example else {"abs": half_unit}
        )
        assert computed[name] == pytest.approx(float(printed), **allowed), name


@pytest.mark.parametrize("name", ["NumAcc3", "NumAcc4", "Mavro"])
def test_nist_univariate(examples, name):
    example = examples["nist"][name]
    values = example.get("y") or [example["first"], *example["pair"] * example["repeat"]]
    assert_as_printed(example, mean=mean(values), s=standard_deviation(values))


def test_nist_pontius(examples):
    example = examples["nist"]["Pontius"]
    fit = fit_polynomial(example["x"], example["y"], example["degree"])
    assert_as_printed(
        example,
        **{f"b{power}": value for power, value in enumerate(fit.coefficients)},
        **{f"sd_b{power}": value for power, value in enumerate(fit.uncertainties)},
        see=fit.see,
        r2=fit.r_squared,
    )


def test_gum_h3_thermometer(examples):
    example = examples["gum_h3"]
    x = [t - example["t0"] for t in example["t"]]
    line = fit_line(x, example["b"])
    # With its origin moved there, a line's intercept is the prediction.
    there = fit_line([t - example["predict_at"] for t in example["t"]], example["b"])
    assert_as_printed(
        example,
        intercept=line.intercept,
        u_intercept=line.u_intercept,
        slope=line.slope,
        u_slope=line.u_slope,
        r=-mean(x) * line.u_slope / line.u_intercept,
        s=line.see,
        prediction=there.intercept,
        u_prediction=there.u_intercept,
    )


def test_quam_a5_cadmium(examples):
    example = examples["quam_a5"]
    line, sample = fit_line(example["x"], example["y"]), example["sample_y"]
    c0 = (mean(sample) - line.intercept) / line.slope
    u_c0 = combined(
        [
            Term("sample", line.see / math.sqrt(len(sample)), sensitivity=1 / line.slope),
            Term("centre", line.see / math.sqrt(len(example["x"])), sensitivity=1 / line.slope),
            Term("slope", line.u_slope, sensitivity=(c0 - mean(example["x"])) / line.slope),
        ]
    )
    peaked = {k: v / math.sqrt(6) for k, v in example["triangular_half_width"].items()}
    flat = {k: rectangular(v) for k, v in example["rectangular_half_width"].items()}
    litres = example["volume_ml"] / 1000
    volume = litres * example["fill"]
    u_volume = combined(
        [
            Term("fill", peaked["fill"], sensitivity=litres),
            Term("reading", peaked["reading"], sensitivity=volume),
            Term("mark", peaked["cal_ml"] / 1000),
            Term("temperature", flat["volume_temp_ml"] / 1000),
        ]
    )
    diameter = example["diameter_dm"]
    area = math.pi * diameter**2 / 4
    u_area = combined(
        [
            Term("diameter", example["u_diameter_dm"], sensitivity=2 * area / diameter),
            Term("shape", example["shape_U95"] / 1.96, sensitivity=area),
        ]
    )
    r = c0 * volume / area
    shares = [u_c0 / c0, u_volume / volume, u_area / area]
    shares += [example["u_f_acid"], flat["f_temp"], flat["f_time"]]
    assert_as_printed(
        example,
        intercept=line.intercept,
        u_intercept=line.u_intercept,
        slope=line.slope,
        u_slope=line.u_slope,
        c0=c0,
        u_c0=u_c0,
        volume=volume,
        u_volume=u_volume,
        area=area,
        u_area=u_area,
        r=r,
        u_r=combined(Term("", share, sensitivity=r) for share in shares),
    )


def test_gbt_8170(examples):
    cases = [case for table in examples["gbt8170"] for case in table["cases"]]
    rounded = [to_interval(float(value), Decimal(interval)) for value, interval, _ in cases]
    assert rounded == [printed for _, _, printed in cases] != []
