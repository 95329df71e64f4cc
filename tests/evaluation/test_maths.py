"""Properties of the statistics, fits, rounding and units."""

import statistics
from decimal import Decimal
from itertools import accumulate, combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gascal_tui.metrology import rounding
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.exact import at_most, difference, largest
from gascal_tui.metrology.fitting import fit_line, fit_polynomial
from gascal_tui.metrology.statistics import mean, peak_to_peak, standard_deviation
from gascal_tui.metrology.uncertainty import relative_u_of_pipette
from gascal_tui.metrology.units import MOLAR_MASS, convert, normal_unit

thousandths = st.integers(-(10**6), 10**6)
readings = st.lists(thousandths.map(lambda n: n / 1000), min_size=2, max_size=12)
magnitudes = st.floats(1e-9, 1e9)


@given(thousandths, thousandths)
def test_a_difference_is_that_of_the_written_digits(a, b):
    assert difference(a / 1000, b / 1000) == (a - b) / 1000


def test_a_value_on_its_limit_is_within_and_the_next_is_not():
    assert at_most(32.2 - 29.2, 3) and at_most(0.1 * 3, 0.3)
    assert not at_most(3.000000001, 3)


@given(readings)
def test_largest_keeps_its_sign(values):
    assert largest(values) in values
    assert abs(largest(values)) == max(map(abs, values))


@given(readings)
def test_mean_and_deviation_agree_with_the_standard_library(values):
    written = [Decimal(repr(value)) for value in values]
    assert mean(values) == pytest.approx(float(statistics.mean(written)), rel=1e-14)
    assert standard_deviation(values) == pytest.approx(float(statistics.stdev(written)), rel=1e-14)


@given(st.lists(thousandths, min_size=2, max_size=12))
def test_an_offset_leaves_the_deviation_as_it_is(counts):
    moved = [(count + 10**11) / 1000 for count in counts]
    assert standard_deviation(moved) == standard_deviation([count / 1000 for count in counts])


@given(st.lists(st.tuples(st.integers(0, 14), thousandths), max_size=30))
def test_peak_to_peak_is_that_of_the_worst_pair(samples):
    times, values = list(accumulate(gap for gap, _ in samples)), [value for _, value in samples]
    pairs = combinations(zip(times, values, strict=True), 2)
    swings = [abs(a - b) for (early, a), (late, b) in pairs if late - early <= 10]
    assert peak_to_peak(times, values, 10) == max(swings, default=None)


@given(st.lists(thousandths, min_size=15, max_size=15))
def test_a_line_agrees_with_numpy(noise):
    x = [35.5 * index for index in range(15)]
    y = [value + error / 1e5 for value, error in zip(x, noise, strict=True)]
    line = fit_line(x, y)
    assert [line.slope, line.intercept] == pytest.approx(np.polyfit(x, y, 1), abs=1e-9)
    assert line.r == pytest.approx(np.corrcoef(x, y)[0, 1])
    assert sum(line.residuals) == pytest.approx(0, abs=1e-9)
    assert fit_polynomial(x, y, 1).uncertainties == pytest.approx([line.u_intercept, line.u_slope])


@given(st.lists(st.integers(-50, 50), min_size=4, max_size=4))
def test_a_polynomial_is_recovered_exactly(coefficients):
    assume(any(coefficients[1:]))
    x = range(0, 500, 50)
    y = [sum(a * value**power for power, a in enumerate(coefficients)) for value in x]
    assert fit_polynomial(x, y, 3).coefficients == coefficients


@pytest.mark.parametrize(
    ("x", "y"), [([1, 2], [1, 2]), ([1, 1, 1], [1, 2, 3]), ([1, 2, 3], [5] * 3)]
)
def test_nothing_is_fitted_without_a_point_to_spare_or_without_variation(x, y):
    with pytest.raises(ValueError):
        fit_line(x, y)
    with pytest.raises(ValueError):
        fit_polynomial(x, y, 1)


@given(st.integers(-(10**6), 10**6), st.integers(0, 5))
def test_a_half_goes_to_the_even_digit(count, places):
    half = float((Decimal(count) + Decimal("0.5")).scaleb(-places))
    assert Decimal(rounding.to_places(half, places)).scaleb(places) == count + count % 2


@given(magnitudes, st.integers(1, 3))
def test_U_rounded_up_is_not_less_and_has_its_digits(U, digits):
    printed = Decimal(rounding.to_significant(U, digits, "up"))
    assert at_most(U, float(printed))
    assert float(printed) - U < 10.0 ** (printed.adjusted() - digits + 1)
    assert len(printed.normalize().as_tuple().digits) <= digits


@given(st.floats(-1, 1), st.integers(0, 4))
def test_zero_never_has_a_sign(value, places):
    printed = rounding.to_places(value, places)
    assert float(printed) != 0 or "-" not in printed


@given(st.integers(-(10**5), 10**5), st.sampled_from(["nearest", "cut"]))
def test_a_printed_value_is_on_its_own_side_of_the_limit(offset, mode):
    value = 3 + offset / 10**7
    printed = rounding.to_places_keeping_side(value, 1, lambda one: at_most(one, 3), mode)
    assert (float(printed) <= 3) == (offset <= 0)


def test_noise_does_not_round_U_up():
    assert rounding.to_significant(0.1 * 3, 2, "up") == "0.30"
    assert rounding.to_significant(0.992, 2, "up") == "1.0"
    assert rounding.to_significant(123, 2, "up") == "130"


@given(magnitudes, st.sampled_from(sorted(MOLAR_MASS)), st.sampled_from(["%", "mg/m3", "ug/m3"]))
def test_a_conversion_can_be_undone(value, component, unit):
    there = convert(value, "umol/mol", unit, component)
    assert convert(there, unit, "umol/mol", component) == pytest.approx(value, rel=1e-10, abs=0)


def test_conversions():
    assert convert(22.4, "ppm", "mg/m3", "SO2") == 64.06
    assert convert(500, "umol/mol", "%", "CO2") == 0.05
    for unit, component in (("mg/L", "SO2"), ("mg/m3", "R134a"), ("%LEL", "CH4")):
        with pytest.raises(ValueError):
            convert(1, "umol/mol", unit, component)


def test_spellings():
    assert {normal_unit(text) for text in ("ppm", "μmol/mol", "µmol/mol", "×10⁻⁶")} == {"umol/mol"}
    assert [normal_unit(text) for text in ("mg/m³", "vol%", "MG/L")] == ["mg/m3", "%", "mg/L"]
    assert {normal_component(text) for text in ("SO₂", "so2", "二氧化硫", "ＳＯ２")} == {"SO2"}
    assert [normal_component(text) for text in ("C02", "N0", "HCI")] == ["CO2", "NO", "HCl"]


def test_a_pipette_outside_the_table_is_never_flattered():
    assert relative_u_of_pipette(3) == pytest.approx(0.015 / 3 / 3**0.5)
    assert relative_u_of_pipette(50) == relative_u_of_pipette(20)
