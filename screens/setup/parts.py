"""The parts of a job as the overview lists them: what each holds, and what it still lacks."""

from collections.abc import Iterator
from typing import NamedTuple

from gascal_tui.common.i18n import _
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import component_label, with_unit
from gascal_tui.procedures.series import Deviation
from gascal_tui.records.lab import load_lab
from gascal_tui.records.registers.entries import title_of
from screens.base import titled
from screens.setup.choices import changes_saved
from screens.setup.devices import supply_way, supply_words, valves_needed
from screens.setup.gases import plan_summary
from screens.setup.launch import operator_of
from screens.setup.session import Session

_PART_OF_KIND = {
    "condition": "conditions",
    "equipment": "equipment",
    "divider": "equipment",
    "range": "components",
    "resolution": "components",
    "basis": "components",
}


class Part(NamedTuple):
    key: str
    label: str
    summary: str
    lacking: bool = False  # no run can start without it
    caution: str = ""  # what comes of starting with it as it is


def part_of(warning: Deviation, session: Session) -> str:
    """Where a warning can be mended."""
    kind, _colon, place = warning.key.partition(":")
    if place in (equipment.id for equipment in session.job.equipment):
        return "equipment"
    return _PART_OF_KIND.get(kind, "standards")


def parts_of(session: Session) -> list[Part]:
    return [*_subject(session), *_means(session), *_day(session)]


def _subject(session: Session) -> Iterator[Part]:
    job, procedure = session.job, session.procedure
    title = title_of(job.analyzer)
    yield Part("analyzer", _("Analyzer"), title, lacking=not title)
    nameless = session.certifies and not job.customer.name
    whose = ", ".join(filter(None, (job.customer.name, job.place)))
    yield Part("customer", _("Customer and place"), whose, lacking=nameless)
    ranges = ", ".join(
        f"{component_label(one.component)} {with_unit(plain(one.full_scale), one.unit, procedure)}"
        if one.full_scale and len(job.channels) <= 3
        else component_label(one.component)
        for one in job.channels
    )
    yield Part("components", _("Components"), ranges, lacking=not ranges)
    if len(procedure.items) > 1 or procedure.variants:
        items, variant = procedure.chosen_items(job.items), procedure.variant(job.options.variant)
        names = ", ".join(str(item.title) for item in items)
        if len(items) == len(procedure.items) > 2:
            names = _("all {count}").format(count=len(items))
        yield Part("items", _("Items"), titled(variant.title, names) if variant else names)


def _means(session: Session) -> Iterator[Part]:
    job, procedure = session.job, session.procedure
    supply = job.gas_supply
    if session.uses_gas:
        yield Part("supply", _("Gas supply"), supply_summary(session))
    ids = ", ".join(standard.id for standard in job.standards)
    yield Part("standards", session.standards_label(), ids, lacking=not ids)
    if supply.kind == "valves":
        coils = ", ".join(f"{coil}: {name}" for name, coil in supply.valves.items())
        lacking = bool(valves_needed(session).keys() - supply.valves.keys() - {"zero"})
        yield Part("valves", _("Valves"), coils, lacking=lacking or not coils)
    if procedure.apparatus_for(job.items, job.options.variant) or job.equipment:
        yield Part("equipment", _("Equipment"), ", ".join(one.id for one in job.equipment))
    yield Part("options", _("Options"), options_summary(session))


def _day(session: Session) -> Iterator[Part]:
    job, procedure = session.job, session.procedure
    if plan := session.outlook.plan if job.standards else None:
        yield Part("points", _("Points"), plan_summary(plan, gas=session.uses_gas))
    if procedure.conditions:
        measured = ", ".join(
            f"{plain(job.conditions[one.key])} {one.unit}"
            for one in procedure.conditions
            if one.key in job.conditions
        )
        yield Part("conditions", _("Conditions"), measured)
    yield Part("connection", _("Connection"), connection_summary(session))
    if not job.simulation:
        operator = operator_of(job)
        yield Part("operator", _("Operator"), operator, lacking=not operator)
        lab = load_lab().name
        if session.certifies and (not lab or "lab" in session.draft.done):
            caution = _(
                "The certificate will lack the laboratory's name. Adding it after signing takes a"
                " correction."
            )
            yield Part("lab", _("Laboratory"), lab, caution="" if lab else caution)


def supply_summary(session: Session) -> str:
    supply = session.job.gas_supply
    steps = _("{count} settings").format(count=len(supply.steps)) if supply.steps else ""
    return ", ".join(filter(None, (supply_words()[supply_way(session)], steps, supply.port)))


def connection_summary(session: Session) -> str:
    if session.job.simulation:
        return _("the simulator")
    if link := session.job.connection:
        return f"{link.profile}  {link.port}"
    return _("no cable: readings are typed") if "connection" in session.draft.done else ""


def tolerance_summary(options: Options) -> str:
    limits = (
        (options.tolerance_absolute, "µmol/mol"),
        (options.tolerance_relative, "%"),
        (options.tolerance_full_scale, "%FS"),
    )
    given = [f"±{plain(value)} {unit}" for value, unit in limits if value is not None]
    return f" {_('or')} ".join(given)


def options_summary(session: Session) -> str:
    options = session.job.options
    saved = 0 if options.short_plan or not session.job.standards else changes_saved(session)[0]
    words = [
        tolerance_summary(session.tolerance()) if session.procedure.own_tolerance else "",
        _("short plan") if options.short_plan else "",
        _("as found") if options.as_found else "",
        _("paired with {id}").format(id=options.paired_with) if options.paired_with else "",
        _("a short plan would save {saved} gas changes").format(saved=saved) if saved else "",
    ]
    return ", ".join(filter(None, words))
