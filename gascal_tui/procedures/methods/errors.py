"""Methods that compare indications with their references, point by point."""

from itertools import pairwise

from gascal_tui.common.text import bilingual
from gascal_tui.metrology.exact import difference, largest
from gascal_tui.metrology.statistics import mean
from gascal_tui.metrology.uncertainty import Term, reading_term
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.limits import Rule
from gascal_tui.procedures.methods.base import (
    ANY_STANDARD,
    ERROR,
    PERCENT,
    POINT_KEYS,
    Case,
    Findings,
    Method,
    as_concentration,
)
from gascal_tui.procedures.series import Result, Series


def indication_of(case: Case, row: Series) -> float:
    """Readings beyond the item's own number serve the budget alone."""
    return mean(row.readings[: case.item.readings])


def error_rule(case: Case, row: Series) -> Rule:
    return case.rule("error", row.unit, row.reference, row.full_scale)


def point_results(
    case: Case,
    row: Series,
    rule: Rule,
    budget: list[Term] | None = None,
    relative_budget: list[Term] | None = None,
) -> list[Result]:
    """The error and, except at zero, the relative error. Both carry the point's one outcome."""
    reference, indication = row.reference or 0.0, indication_of(case, row)
    error = difference(indication, reference)
    results = [
        case.result(
            "error",
            error,
            row.unit,
            as_concentration(row),
            within=rule.holds,
            reference=reference,
            indication=indication,
            budget=budget or [],
        )
    ]
    if reference:
        relative = case.result(
            "relative_error",
            100 * error / reference,
            "%",
            PERCENT,
            within=lambda percent: rule.holds(percent * reference / 100),
            reference=reference,
            indication=indication,
            budget=relative_budget or [],
        )
        results.append(relative)
    return results


def _budget(case: Case, row: Series, scale: float = 1.0) -> list[Term]:
    if len(row.readings) < 2 or (row.reference and row.U_rel is None):
        return []
    averaged = min(len(row.readings), case.item.readings)
    reading = reading_term(row.readings, averaged, row.resolution)
    return [
        Term(reading.source, reading.u, row.unit, scale),
        *(term._replace(sensitivity=-scale) for term in case.reference_terms(row)),
    ]


def _resolution_may_count(case: Case, row: Series) -> bool:
    """One that is not given is at most the smallest difference between two readings."""
    if row.resolution or not _budget(case, row):
        return False
    steps = [difference(high, low) for low, high in pairwise(sorted(set(row.readings)))]
    averaged = min(len(row.readings), case.item.readings)
    return not steps or reading_term(row.readings, averaged, min(steps)).source == "resolution"


def _in_full_scale(case: Case, row: Series) -> Result:
    full_scale, indication = row.full_scale or 1.0, indication_of(case, row)
    rule = error_rule(case, row)
    return case.result(
        "error",
        100 * difference(indication, row.reference or 0.0) / full_scale,
        FULL_SCALE,
        PERCENT,
        within=lambda percent: rule.holds(percent * full_scale / 100),
        reference=row.reference,
        indication=indication,
        budget=_budget(case, row, 100 / full_scale),
    )


def _indication_error(case: Case) -> Findings:
    # The shorter plan reads one point out of turn, which a certificate should not show.
    rows = sorted(case.rows(), key=lambda row: row.reference or 0.0)
    if any(row.reference and row.U_rel is None for row in rows):
        yield case.no_uncertainty()
    if any(_resolution_may_count(case, row) for row in rows):
        text = bilingual("the display's resolution is not given, so U may be too small.")
        yield case.deviation("no_resolution", text)
    if not case.item.error_in_full_scale:
        for row in rows:
            yield from point_results(case, row, error_rule(case, row), _budget(case, row))
        return
    errors = [_in_full_scale(case, row) for row in rows]
    yield from errors
    worst = largest(error.value for error in errors)
    row = next(row for row, error in zip(rows, errors, strict=True) if error.value == worst)
    rule, full_scale = error_rule(case, row), row.full_scale or 1.0
    yield case.result(
        "max_error",
        worst,
        FULL_SCALE,
        PERCENT,
        within=lambda percent: rule.holds(percent * full_scale / 100),
    )


INDICATION_ERROR = Method(
    evaluate=_indication_error,
    limits=lambda _item: {"error": ERROR},
    keys=POINT_KEYS | {"optional_points", "least_points", "error_in_full_scale"},
    required=frozenset({"points"}),
    several_points=True,
    reads_zero=True,
    standards=ANY_STANDARD,
    needs=("reference",),
)
