"""An evaluation as JSON, as a table and as points to plot."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import structs

from gascal_tui.common.i18n import _
from gascal_tui.metrology.rounding import plain, to_places
from gascal_tui.metrology.statistics import mean
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.explain import limit_text
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import (
    component_text,
    outcome_text,
    quantity_label,
    stage_text,
    unit_label,
    with_unit,
)
from gascal_tui.procedures.methods.base import as_concentration
from gascal_tui.procedures.series import Evaluation, Result, Series


def as_json(procedure: str, evaluation: Evaluation) -> dict[str, object]:
    """Every result has every key. The deviations are in the interface's language."""
    return {
        "procedure": procedure,
        "verdict": evaluation.verdict,
        "deviations": [str(deviation.text) for deviation in evaluation.deviations],
        "results": [
            structs.asdict(result) | {"budget": [structs.asdict(line) for line in result.budget]}
            for result in evaluation.results
        ],
    }


def result_rows(
    procedure: Procedure,
    series: Sequence[Series],
    evaluation: Evaluation,
    options: Options | None = None,
) -> list[list[str]]:
    """A heading, then a row for each result. A column that nothing fills is left out."""
    units = {row.component: row.unit for row in series if row.attempt}
    heading = [_("Stage"), _("Component"), _("Quantity"), _("Reference"), _("Result"), "U (k=2)"]
    heading += [_("Limit") if procedure.gives_verdict else _("Reference limit"), _("Outcome")]
    rows = [
        [
            str(stage_text(result.stage)),
            str(component_text(result.component, procedure)),
            quantity_label(result.quantity),
            "" if result.reference is None else plain(result.reference),
            with_unit(result.reported, result.unit, procedure),
            result.reported_U or "",
            # A point's two errors share one limit and one outcome, which the first row gives.
            *(
                ("", "")
                if result.quantity == "relative_error"
                else (
                    str(limit_text(procedure, result, options, units.get(result.component, ""))),
                    str(outcome_text(procedure, result.within_limit)),
                )
            ),
        ]
        for result in evaluation.results
    ]
    filled = [column for column in range(len(heading)) if any(row[column] for row in rows)]
    return [[row[column] for column in filled] for row in (heading, *rows)] if rows else []


def shown_mean(row: Series, value: float) -> str:
    """A mean of this row's readings, with one place more than the display."""
    return to_places(value, as_concentration(row).number)


class Fit(NamedTuple):
    """The points of a linearity or a working curve, and the line through them."""

    item: str
    component: str
    attempt: int
    unit: str  # of the references, as it is shown
    of_signal: bool  # a working curve, whose readings are no concentrations
    points: list[tuple[float, float]]  # reference and mean reading, by rising reference
    slope: float
    intercept: float

    @property
    def residuals(self) -> list[tuple[float, float]]:
        return [(x, y - self.intercept - self.slope * x) for x, y in self.points]

    @property
    def ends(self) -> list[tuple[float, float]]:
        return [(x, self.intercept + self.slope * x) for x, _y in (self.points[0], self.points[-1])]


def fits(procedure: Procedure, series: Sequence[Series], results: Sequence[Result]) -> list[Fit]:
    values = {(r.item, r.component, r.attempt, r.quantity): r.value for r in results}
    found = []
    for (name, component, attempt, quantity), slope in values.items():
        item = procedure.item(name)
        if quantity != "slope" or item is None:
            continue
        rows = [
            row
            for row in series
            if row.readings and (row.item, row.component, row.attempt) == (name, component, attempt)
        ]
        points = sorted((row.reference or 0.0, mean(row.readings)) for row in rows)
        if points:
            unit, of_signal = unit_label(rows[0].unit, procedure), item.method == "working_curve"
            intercept = values.get((name, component, attempt, "intercept"), 0.0)
            found.append(Fit(name, component, attempt, unit, of_signal, points, slope, intercept))
    return found
