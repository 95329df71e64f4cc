"""A working curve of solutions, and the detection limit that its slope gives."""

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import SMALLEST
from gascal_tui.metrology.fitting import Line, fit_line
from gascal_tui.metrology.statistics import mean, standard_deviation
from gascal_tui.metrology.uncertainty import (
    USUAL_PIPETTE,
    Term,
    relative_u_of_deviation,
    relative_u_of_pipette,
)
from gascal_tui.procedures.methods.base import (
    CEILING,
    CONCENTRATION,
    CORRELATION,
    POINT_KEYS,
    SLOPE,
    SMALL,
    SOLUTIONS,
    Case,
    Digits,
    Findings,
    Method,
)
from gascal_tui.procedures.series import Series


def _line(rows: list[Series]) -> Line | None:
    """Through the means. None unless it rises."""
    try:
        line = fit_line(
            [row.reference or 0.0 for row in rows], [mean(row.readings) for row in rows]
        )
    except ValueError:
        return None
    return line if line.slope >= SMALLEST else None


def _flat(case: Case) -> tuple[Series, Text] | None:
    rows = case.rows()
    if len(rows) < 3 or _line(rows):
        return None
    return rows[-1], bilingual("The readings do not rise with the reference, so no line fits.")


def _signal_unit(case: Case, row: Series) -> str:
    return "" if case.procedure.signal else row.unit


def _slope_form(case: Case, unit: str) -> tuple[str, Digits]:
    """Four places are meant for L/mg. In L/µg they would leave one digit of the slope."""
    if not case.procedure.signal or "/" not in unit:
        return "", SLOPE
    per = "/".join(reversed(unit.split("/")))
    return per, Digits(SLOPE.number + (3 if unit == "ug/L" else 0))


def _working_curve(case: Case) -> Findings:
    rows = case.rows()
    if line := _line(rows):
        yield case.result("slope", line.slope, *_slope_form(case, rows[0].unit))
        yield case.result("intercept", line.intercept, _signal_unit(case, rows[0]), SMALL)
        yield case.result("r", line.r, "", CORRELATION)


def _budget(case: Case, blank: Series, line: Line, limit: float) -> list[Term]:
    """Each term is relative, in percent. Empty where no solution's uncertainty is given."""
    curve = case.rows(case.item.uses)
    solutions = [row.U_rel / row.k for row in curve if row.U_rel and row.reference]
    if not solutions:
        return []
    used = min((row.pipette for row in curve if row.pipette), default=USUAL_PIPETTE)
    return [
        Term("blank", 100 * relative_u_of_deviation(len(blank.readings)), "%", limit / 100),
        Term("slope", 100 * line.u_slope / line.slope, "%", -limit / 100),
        Term("solution", max(solutions), "%", limit / 100),
        Term(
            "pipette", 100 * relative_u_of_pipette(case.options.pipette or used), "%", limit / 100
        ),
    ]


def _blank(case: Case) -> Findings:
    row, curve = case.rows()[0], case.rows(case.item.uses)
    if len(row.readings) < 2:
        return
    scatter = standard_deviation(row.readings)
    yield case.result(
        "blank_sd", scatter, _signal_unit(case, row), SMALL, indication=mean(row.readings)
    )
    if not (line := _line(curve)):
        text = bilingual("with no working curve there is no detection limit.")
        yield case.deviation("not_measured", text, "detection_limit")
        return
    limit = 3 * scatter / line.slope
    if not (budget := _budget(case, row, line, limit)):
        yield case.no_uncertainty()
    yield case.result("detection_limit", limit, curve[0].unit, SMALL, budget=budget)


WORKING_CURVE = Method(
    evaluate=_working_curve,
    limits=lambda _item: {"r": ("min",), "slope": ("min", "max")},
    keys=POINT_KEYS | {"least_points"},
    required=frozenset({"points"}),
    several_points=True,
    reads_zero=True,
    standards=SOLUTIONS,
    reads_signal=True,
    needs=("reference",),
    objection=_flat,
)
BLANK = Method(
    evaluate=_blank,
    limits=lambda _item: {"detection_limit": CONCENTRATION, "blank_sd": CEILING},
    keys=POINT_KEYS,
    required=frozenset({"points", "uses"}),
    least_readings=2,
    uses="working_curve",
    reads_zero=True,
    standards=SOLUTIONS,
    reads_signal=True,
)
