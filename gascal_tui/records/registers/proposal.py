"""Which of the register's standards and equipment a job should take."""

from datetime import date

from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.checks import has_expired, normal_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Equipment, Job, Standard
from gascal_tui.procedures.plan import propose_standards, wanted_points
from gascal_tui.procedures.plan.fitting import Shelf
from gascal_tui.procedures.plan.gases import content_of, sources_of
from gascal_tui.procedures.plan.points import Point
from gascal_tui.records.registers.book import EQUIPMENT, STANDARDS
from gascal_tui.records.registers.entries import key_of


def open_points(procedure: Procedure, job: Job) -> list[Point]:
    """Those that must be measured, and that none of the job's standards is near enough to."""
    wanted = [point for point in wanted_points(procedure, job) if not point.optional]
    if procedure.standards.kind == "solution":
        stocks = [standard for standard in job.standards if standard.kind == "solution"]
        return [p for p in wanted if not any(content_of(one, p.component) for one in stocks)]
    shelf, found = Shelf(procedure, job, None), []
    for item in procedure.chosen_items(job.items):
        gases = [fit.source.values for fit in shelf.fits(item)]
        for name in (channel.component for channel in job.channels):
            points = [p for p in wanted if (p.item, p.component) == (item.name, name)]
            lacking = [p for p in points if not any(name in g and p.fits(g[name]) for g in gases)]
            if len(points) - len(lacking) < (item.least_points or len(points)):
                found += lacking
    return found


def serves_any(job: Job, standard: Standard, points: list[Point]) -> bool:
    if standard.kind == "solution":
        return any(content_of(standard, point.component) for point in points)
    gases = [s.values for s in sources_of(replace(job, standards=[standard]), job.gas_supply.steps)]
    return any(p.component in g and p.fits(g[p.component]) for g in gases for p in points)


def proposal(procedure: Procedure, job: Job, today: date, *, keep: bool = False) -> list[Standard]:
    """Of the job's own, which are likely on site, those that fit; with `keep`, all in date.

    The register's make up for what these lack. One that has expired stays only where nothing
    can take its place, so that the operator is warned of it.
    """
    try:
        normal_job(procedure, job)
    except BadInput:
        return job.standards
    # A gas that only an optional point needs would lengthen the job unasked.
    procedure = replace(procedure, items=[replace(i, optional_points=[]) for i in procedure.items])
    chosen = [standard for standard in job.standards if not has_expired(standard, today)]
    chosen = chosen if keep else propose_standards(procedure, job, chosen, today)
    own = set(map(key_of, job.standards))
    listed = [standard for standard in STANDARDS.load() if key_of(standard) not in own]
    offered = propose_standards(procedure, job, [*chosen, *listed], today)

    def lacking(standards: list[Standard]) -> int:
        return len(open_points(procedure, replace(job, standards=standards)))

    had_zero = any(standard.kind == "zero" for standard in job.standards)
    wants_zero = had_zero or (not job.standards and procedure.standards.kind == "cylinder")
    for standard in (*offered, *job.standards):
        if standard.kind == "zero":
            helps = wants_zero and not any(other.kind == "zero" for other in chosen)
        else:
            helps = not job.standards or lacking([*chosen, standard]) < lacking(chosen)
        if helps and standard not in chosen:
            chosen.append(standard)
    return chosen


def equipment_for(procedure: Procedure, job: Job, today: date) -> list[Equipment]:
    """Of each kind that the job calls for, the one in date. Between two, the operator chooses."""
    good = [entry for entry in EQUIPMENT.load() if not has_expired(entry, today)]
    needed = procedure.apparatus_for(job.items, job.options.variant)
    kinds = ([entry for entry in good if entry.kind == one.kind] for one in needed)
    return [alike[0] for alike in kinds if len(alike) == 1]


def outdated(job: Job) -> list[str]:
    """The ids of what the register has otherwise than the job, as after a cylinder's refill."""
    found = []
    for own, listed in (job.standards, STANDARDS.load()), (job.equipment, EQUIPMENT.load()):
        by_key = {key_of(entry): entry for entry in listed}
        found += [entry.id for entry in own if by_key.get(key_of(entry), entry) != entry]
    return found
