"""The standards and equipment that a record lists, and what may be claimed of them."""

from collections.abc import Iterator
from typing import NamedTuple

from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.job import Equipment, Standard, Traceable
from gascal_tui.reports.subject import NONE, Subject, named, number, reference_of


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
        _("Name"),
        _("Identifier"),
        _("Value or range"),
        _("Uncertainty or class"),
        _("Certificate No."),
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
        "cylinder": bilingual("Gas reference material"),
        "solution": bilingual("Solution reference material"),
        "zero": subject.procedure.standards.zero or bilingual("Zero gas"),
    }
    values: list[str] = []
    by_U: dict[str, list[str]] = {}
    for content in standard.contents:
        name = subject.component(content.component)
        values.append(f"{name}\u00a0{subject.amount(number(content.value), content.unit)}")
        U = f"Urel\u00a0=\u00a0{number(content.U_rel)}\u00a0%, k\u00a0=\u00a0{number(content.k)}"
        by_U.setdefault(U, []).append(name)
    if standard.balance:
        gas = {"n2": "N₂", "air": _("air")}.get(standard.balance.lower(), standard.balance)
        values.append(_("balance {gas}").format(gas=gas))
    Us = list(by_U) if len(by_U) == 1 else [f"{', '.join(n)}: {U}" for U, n in by_U.items()]
    return _traced(subject, standard, kinds[standard.kind], "; ".join(values), "; ".join(Us))


def _equipment(subject: Subject, equipment: Equipment) -> Traced:
    labels = {needed.kind: needed.label for needed in subject.procedure.equipment}
    U = f"Urel\u00a0=\u00a0{number(equipment.U_rel)}\u00a0%" if equipment.U_rel else ""
    name = labels.get(equipment.kind, Text(equipment.kind))
    return _traced(subject, equipment, name, equipment.range, equipment.accuracy or U)


def _traced(subject: Subject, thing: Traceable, kind: Text, value: str, accuracy: str) -> Traced:
    expiry = thing.expiry.isoformat() if thing.expiry else ""
    if _expired(subject, thing):
        expiry = _("{date} (expired)").format(date=expiry)
    name = named(thing.name, kind)
    cells = (name, thing.id, value, accuracy, thing.certificate, thing.traced_to, expiry)
    return Traced(*(cell or NONE for cell in cells))


def _expired(subject: Subject, thing: Traceable) -> bool:
    return thing.expiry is not None and thing.expiry < subject.record.finished.date()


def traceability(subject: Subject) -> Iterator[str]:
    """Claims no more than the record shows."""
    job = subject.job
    references = [standard for standard in job.standards if standard.kind != "zero"]
    things: list[Traceable] = [*job.standards, *job.equipment]
    doubtful = [
        s.id for s in references if not (s.certificate and s.expiry) or _expired(subject, s)
    ]
    if not references:
        yield _("The record lists no reference material, so no traceability is claimed.")
    elif len(doubtful) < len(references):
        yield _(
            "The results are metrologically traceable through the standards listed, by their "
            "certificates and tracing bodies."
        )
    zeros = (standard for standard in job.standards if references and standard.kind == "zero")
    doubtful += [zero.id for zero in zeros if not zero.certificate or _expired(subject, zero)]
    if doubtful:
        words = _("No traceability is claimed through {ids}: no valid certificate is recorded.")
        yield words.format(ids=", ".join(doubtful))
    rows = (row for row in subject.record.series if row.attempt and row.readings)
    if references and (loose := [row for row in rows if row.reference and not row.standard]):
        points = (
            f"{subject.component(row.component)} {subject.amount(reference_of(row), row.unit)}"
            for row in loose
        )
        words = _("No traceability is claimed at {points}: no standard listed was named for it.")
        yield words.format(points=", ".join(dict.fromkeys(points)))
    if expired := [thing.id for thing in things if _expired(subject, thing)]:
        yield _("Out of date when the work ended: {ids}.").format(ids=", ".join(expired))
    elif any(thing.expiry for thing in things):
        yield _("All that have an expiry were in date when they were used.")
