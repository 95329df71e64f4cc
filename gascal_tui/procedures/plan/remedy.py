"""What follows a fail: a remedy, and the items again."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from gascal_tui.common.text import bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.labels import component_label
from gascal_tui.procedures.methods.linearity import correction_polynomial
from gascal_tui.procedures.plan.checklist import Checklist
from gascal_tui.procedures.plan.fitting import Shelf
from gascal_tui.procedures.plan.linearity import add_points
from gascal_tui.procedures.plan.points import channels_of
from gascal_tui.procedures.plan.prompts import add_prompts
from gascal_tui.procedures.plan.whole import add_items, mark_expired
from gascal_tui.procedures.rows import CORRECTION
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.steps import Remedy, Step


def remedies(procedure: Procedure, job: Job, series: Sequence[Series]) -> list[Remedy]:
    if not procedure.remedies or evaluate(procedure, list(series), job.options).verdict != "fail":
        return []
    return [Remedy(key=remedy.key, label=remedy.label) for remedy in procedure.remedies]


def plan_remedy(
    procedure: Procedure, job: Job, attempt: int, key: str, today: date | None = None
) -> list[Step]:
    remedy = next(remedy for remedy in procedure.remedies if remedy.key == key)
    sheet, shelf = Checklist(procedure, job, attempt), Shelf(procedure, job, today)
    sheet.begin("remedy", bilingual("Remedy"), remedy.label, remedy.clause)
    add_prompts(sheet, remedy.steps, shelf.spans())
    if remedy.correction:
        why = bilingual(
            "Evenly spaced points are read, and a polynomial from the measured value x to the set"
            " value is fitted: a0 + a1·x + a2·x² and so on."
        )
        sheet.begin(CORRECTION, bilingual("Correction"), why, remedy.clause)
        item = next(item for item in procedure.items if item.point_count)
        add_points(sheet, item, today, row=CORRECTION, count=remedy.correction.points)
        for channel in channels_of(item, job):
            sheet.add(
                "confirm",
                bilingual("Enter the coefficients"),
                bilingual(
                    "Enter these in the analyzer for {component}, and switch its polynomial on.",
                    component=component_label(channel.component),
                ),
                components=[channel.component],
                adjusts=True,
                shows_correction=True,
            )
    add_items(sheet, shelf, today)
    if today:
        mark_expired(job, sheet.steps, today)
    return sheet.steps


def correction(procedure: Procedure, series: Sequence[Series], step: Step) -> list[float]:
    """What a step has entered, the constant first. None come of too few points."""
    if not step.shows_correction:
        return []
    order = next(remedy.correction.order for remedy in procedure.remedies if remedy.correction)
    wanted = (CORRECTION, step.attempt, step.components[0])
    rows = [row for row in series if (row.item, row.attempt, row.component) == wanted]
    return correction_polynomial(rows, order)


def as_earlier(series: Sequence[Series]) -> list[Series]:
    """An earlier check's last rows, for this one to be paired with."""
    last = max((row.attempt for row in series), default=1)
    return [replace(row, attempt=0, log=[]) for row in series if row.attempt == last]
