"""Puts a job's items in order, and says beforehand where the plan departs from the procedure."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from msgspec.structs import replace

from gascal_tui.common.text import bilingual
from gascal_tui.procedures.checks import mark_out_of_date
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan.checklist import Checklist
from gascal_tui.procedures.plan.fitting import Fit, Shelf
from gascal_tui.procedures.plan.gases import divider_uncertainty
from gascal_tui.procedures.plan.items import PLANNERS
from gascal_tui.procedures.plan.linearity import add_points
from gascal_tui.procedures.plan.points import channels_of
from gascal_tui.procedures.plan.prompts import add_preparation, add_prompts
from gascal_tui.procedures.plan.shared_rises import add_shared, shared_gases
from gascal_tui.procedures.plan.solutions import add_baseline, add_solutions
from gascal_tui.procedures.series import Deviation, Series
from gascal_tui.procedures.steps import Plan, Step

Work = list[tuple[Item, list[Fit]]]


def plan(procedure: Procedure, job: Job, today: date | None = None) -> Plan:
    """The checklist for a job that `normal_job` has passed."""
    sheet = _checklist(procedure, job, today)
    changes = gas_changes(sheet.steps)
    saved = 0
    if job.options.short_plan:
        usual = replace(job, options=replace(job.options, short_plan=False))
        saved = gas_changes(_checklist(procedure, usual, today).steps) - changes
    if today:
        mark_expired(job, sheet.steps, today)
    alone = replace(job.options, paired_with="")  # the earlier check's rows are not at hand
    foreseen = evaluate(procedure, _ideal_rows(sheet.steps), alone).deviations
    deviations = [*sheet.deviations, *_unknown_divider(sheet), *foreseen]
    return Plan(
        steps=sheet.steps, deviations=deviations, gas_changes=changes, gas_changes_saved=saved
    )


def gas_changes(steps: Sequence[Step]) -> int:
    return sum(1 for _same in groupby(step.gas for step in steps if step.gas))


def mark_expired(job: Job, steps: Sequence[Step], today: date) -> None:
    for target in (target for step in steps for target in step.targets):
        (target.series,) = mark_out_of_date(job, [target.series], today)


def _checklist(procedure: Procedure, job: Job, today: date | None) -> Checklist:
    sheet = Checklist(procedure, job)
    if procedure.standards.kind == "solution":
        add_solutions(sheet, procedure.chosen_items(job.items), today)
    else:
        shelf = Shelf(procedure, job, today)
        add_preparation(sheet, shelf.spans())
        add_items(sheet, shelf, today)
    return sheet


def add_items(sheet: Checklist, shelf: Shelf, today: date | None) -> None:
    job, spans = sheet.job, shelf.spans()
    work = _ordered([(item, shelf.fits(item)) for item in sheet.procedure.chosen_items(job.items)])
    shared = shared_gases(work) if job.options.short_plan else {}
    sharing = [
        item for item, _fits in work if any(item is i for u in shared.values() for i, _ in u)
    ]
    for item, fits in work:
        if any(item is other for other in sharing):
            fits = [fit for fit in fits if fit.source not in shared]
        if fits or item.point_count or item.duration or 0 in item.points:
            sheet.begin_item(item)
            add_prompts(sheet, item.before, spans)
            if item.point_count:
                add_points(sheet, item, today)
            elif item.duration:
                add_baseline(sheet, item, channels_of(item, job))
            else:
                PLANNERS[item.method](sheet, item, fits)
            add_prompts(sheet, item.after, spans)
        if sharing and item is sharing[-1]:
            add_shared(sheet, shared, spans)


def _ordered(work: Work) -> Work:
    """An item that needs no change of set-up waits for a later one with the same cylinders."""
    ordered = list(work)
    for entry in work:
        item, fits = entry
        if item.before or item.after or any(other.uses == item.name for other, _fits in work):
            continue
        place = ordered.index(entry)
        for offset, (later, theirs) in enumerate(ordered[place + 1 :]):
            if fits and {fit.source for fit in theirs} == {fit.source for fit in fits}:
                ordered.insert(place + offset, ordered.pop(place))
                break
            if later.before and not later.after:  # what it sets up stays
                break
    return ordered


def _unknown_divider(sheet: Checklist) -> list[Deviation]:
    standards = sheet.procedure.standards
    diluted = any(step.gas and step.gas.fraction != 1 for step in sheet.steps)
    counts = standards.kind == "cylinder" and standards.dilution_counts
    if not (diluted and counts) or divider_uncertainty(sheet.job):
        return []
    text = bilingual("The divider's uncertainty is not stated, so the budgets leave it out.")
    return [Deviation(key="divider", text=text)]


def _ideal_rows(steps: Sequence[Step]) -> list[Series]:
    """What a perfect analyzer would give. What evaluation finds amiss in it is the plan's."""
    rows: dict[tuple[object, ...], Series] = {}
    for step in steps:
        for target in step.targets:
            row = rows.setdefault(target.row, replace(target.series, readings=[]))
            if step.kind == "log":
                row.times = [float(second) for second in range(int(step.dwell) + 1)]
                row.readings = [0.0] * len(row.times)
            else:
                wet = (row.reference or 0.0) * (1 - (row.humidity or 0.0) / 100)
                row.readings += [1.0 if step.kind == "rise" else wet] * step.count
    return list(rows.values())
