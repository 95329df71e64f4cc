"""Linearity: guarded points, the line through them, and the polynomial that corrects it."""

from collections.abc import Sequence

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import as_written
from gascal_tui.metrology.fitting import fit_line, fit_polynomial
from gascal_tui.metrology.rounding import plain
from gascal_tui.metrology.statistics import mean
from gascal_tui.metrology.uncertainty import expanded
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.labels import with_unit
from gascal_tui.procedures.limits import Rule, guard_band_of
from gascal_tui.procedures.methods.base import (
    CORRELATION,
    ERROR,
    SLOPE,
    SMALL,
    Case,
    Digits,
    Findings,
    Method,
)
from gascal_tui.procedures.methods.errors import error_rule, indication_of, point_results
from gascal_tui.procedures.series import Series

COEFFICIENT_DIGITS = 7
_OF_HIGHEST = ("max", "unit", "relative")


def _point(case: Case, row: Series) -> Findings:
    reference, terms = row.reference or 0.0, case.reference_terms(row)
    sensitivity = -100 * indication_of(case, row) / reference**2 if reference else 0.0
    budget = [term._replace(sensitivity=sensitivity) for term in terms]
    guard, rule = guard_band_of(case.item, case.options), error_rule(case, row)
    if reference and not terms:
        yield case.no_uncertainty()
    if guard != "none":
        rule = rule._replace(
            relative_guard=float(case.report_U(expanded(budget))[0]),
            absolute_guard=expanded(terms) if guard == "both" else 0.0,
        )
    for result in point_results(case, row, rule, relative_budget=budget):
        if result.within_limit and guard != "none" and reference and not terms:
            result.within_limit = None  # it can fail with no guard band, but it cannot pass
        yield result


def _flat(case: Case) -> tuple[Series, Text] | None:
    rows = case.rows()
    if len(rows) < 3 or len({indication_of(case, row) for row in rows}) > 1:
        return None
    return rows[-1], bilingual("The readings do not rise with the reference, so no line fits.")


def _line(case: Case) -> Findings:
    rows = case.rows()
    if len(rows) < 3 or _flat(case):
        return
    sets, unit = [row.reference or 0.0 for row in rows], rows[0].unit
    line = fit_line(sets, [indication_of(case, row) for row in rows])
    offset = as_written(min(sets)) * (as_written(line.slope) - 1) + as_written(line.intercept)
    yield case.result("slope", line.slope, "", SLOPE)
    yield case.result("intercept", line.intercept, unit, SMALL)
    for quantity, value in (("intercept_criterion", abs(float(offset))), ("see", line.see)):
        rule = case.rule(quantity, unit, max(sets))
        yield case.result(quantity, value, unit, SMALL, within=rule.holds)
    yield case.result("r_squared", line.r_squared, "", CORRELATION)


def _missing_points(case: Case) -> Findings:
    rows, low = case.rows(), case.item.low_points
    sets = [row.reference or 0.0 for row in rows]
    if 0 not in sets:
        yield case.deviation("few_points", bilingual("the zero point is missing."), "zero")
    if low and convertible(low.unit, rows[0].unit, case.component):
        below = convert(low.below, low.unit, rows[0].unit, case.component)
        if (count := sum(0 < value < below for value in sets)) < low.count:
            text = bilingual(
                "{count} of {wanted} points under {below} were measured.",
                count=count,
                wanted=low.count,
                below=with_unit(plain(low.below), low.unit, case.procedure),
            )
            yield case.deviation("few_points", text, "low")


def _linearity(case: Case) -> Findings:
    for row in case.rows():
        yield from _point(case, row)
    yield from _line(case)
    yield from _missing_points(case)


def correction_polynomial(series_rows: Sequence[Series], order: int) -> list[float]:
    """From measured to set, the constant term first, with the digits that are shown.

    The order falls to leave one point to spare. Empty where not even a line can be fitted.
    """
    rows = [row for row in series_rows if row.readings and row.reference is not None]
    measured, sets = [mean(row.readings) for row in rows], [row.reference or 0.0 for row in rows]
    order = min(order, len(set(measured)) - 2)
    if order < 1 or len(set(sets)) < 2:
        return []
    fitted = fit_polynomial(measured, sets, order).coefficients
    return [float(coefficient_text(value)) for value in fitted]


def coefficient_text(value: float) -> str:
    return f"{value + 0.0:.{COEFFICIENT_DIGITS}g}"


def correction(case: Case) -> Findings:
    """The raw points that the polynomial is fitted on, and its coefficients."""
    for row in case.rows():
        yield from point_results(case, row, Rule())
    wanted = next((one.correction for one in case.procedure.remedies if one.correction), None)
    if not wanted or not case.rows():
        return
    if len(case.rows()) < wanted.points:
        yield case.few_points(len(case.rows()), wanted.points)
    for power, value in enumerate(correction_polynomial(case.rows(), wanted.order)):
        result = case.result(f"coefficient_{power}", value, "", Digits(0))
        result.reported = coefficient_text(value)
        yield result


LINEARITY = Method(
    evaluate=_linearity,
    limits=lambda _item: {
        "error": ERROR,
        "slope": ("min", "max"),
        "intercept_criterion": _OF_HIGHEST,
        "see": _OF_HIGHEST,
        "r_squared": ("min",),
    },
    keys=frozenset({"low_points", "guard_band", "dwell", "readings"}),
    required=frozenset({"point_count"}),
    several_points=True,
    reads_zero=True,
    needs=("reference",),
    takes_extra_readings=False,
    objection=_flat,
)
