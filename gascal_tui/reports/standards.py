"""The standards and equipment that a record lists, and what may be claimed of them."""

from collections.abc import Iterator
from typing import NamedTuple

from gascal_tui.common.i18n import _
from gascal_tui.procedures.job import Equipment, Standard, Traceable
from gascal_tui.reports.subject import NONE, Subject, number


class Traced(NamedTuple):
    """A standard or a piece of equipment, as the forms list it."""

    name: str
    id: str
    range: str
    accuracy: str
    certificate: str
    traced_to: str
    expiry: str


def traced_titles() -> list[str]:
    return [
        _("Designation"),
        _("Identifier"),
        _("Value or range"),
        _("Uncertainty or class"),
        _("Its certificate"),
        _("Tracing body"),
        _("Valid to"),
    ]


def traced(subject: Subject) -> list[Traced]:
    return [
        *(_standard(subject, standard) for standard in subject.job.standards),
        *(_equipment(subject, equipment) for equipment in subject.job.equipment),
    ]


def _standard(subject: Subject, standard: Standard) -> Traced:
    kinds = {
        "cylinder": _("Gas reference material"),
        "solution": _("Solution reference material"),
        "zero": str(subject.procedure.standards.zero) or _("Zero gas"),
    }
    by_unit: dict[str, list[str]] = {}
    by_U: dict[str, list[str]] = {}
    for content in standard.contents:
        name = subject.component(content.component)
        by_unit.setdefault(content.unit, []).append(f"{name}\u00a0{number(content.value)}")
        U = f"Urel\u00a0=\u00a0{number(content.U_rel)}\u00a0%, k\u00a0=\u00a0{number(content.k)}"
        by_U.setdefault(U, []).append(name)
    values = [subject.amount(", ".join(parts), unit) for unit, parts in by_unit.items()]
    if standard.balance:
        values.append(_("balance {gas}").format(gas=subject.component(standard.balance)))
    Us = list(by_U) if len(by_U) == 1 else [f"{', '.join(n)}: {U}" for U, n in by_U.items()]
    return _traced(subject, standard, kinds[standard.kind], "; ".join(values), "; ".join(Us))


def _equipment(subject: Subject, equipment: Equipment) -> Traced:
    labels = {needed.kind: str(needed.label) for needed in subject.procedure.equipment}
    U = f"Urel\u00a0=\u00a0{number(equipment.U_rel)}\u00a0%" if equipment.U_rel else ""
    name = labels.get(equipment.kind, equipment.kind)
    return _traced(subject, equipment, name, equipment.range, equipment.accuracy or U)


def _traced(subject: Subject, thing: Traceable, kind: str, value: str, accuracy: str) -> Traced:
    expiry = thing.expiry.isoformat() if thing.expiry else ""
    if _expired(subject, thing):
        expiry = _("{date} (expired)").format(date=expiry)
    cells = (thing.name or kind, thing.id, value, accuracy, thing.certificate, thing.traced_to)
    return Traced(*(cell or NONE for cell in (*cells, expiry)))


def _expired(subject: Subject, thing: Traceable) -> bool:
    return thing.expiry is not None and thing.expiry < subject.record.finished.date()


def traceability(subject: Subject) -> Iterator[str]:
    """Claims no more than the record shows."""
    job = subject.job
    references = [standard for standard in job.standards if standard.kind != "zero"]
    things: list[Traceable] = [*job.standards, *job.equipment]
    if not references:
        yield _("The record lists no reference material, so no traceability is claimed.")
    elif any(standard.certificate for standard in references):
        yield _(
            "The results are metrologically traceable through the standards listed, by their "
            "certificates and tracing bodies."
        )
    if uncertified := [s.id for s in references if not (s.certificate and s.expiry)]:
        words = _(
            "No traceability is claimed for {ids}: a certificate or an expiry is not recorded."
        )
        yield words.format(ids=", ".join(uncertified))
    if expired := [thing.id for thing in things if _expired(subject, thing)]:
        yield _("Out of date when the work ended: {ids}.").format(ids=", ".join(expired))
    elif any(thing.expiry for thing in things):
        yield _("All that have an expiry were in date when they were used.")
