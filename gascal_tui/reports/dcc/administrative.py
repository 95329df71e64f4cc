"""Who calibrated what for whom, and the statements."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from gascal_tui import __version__
from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_, _, language
from gascal_tui.reports import particulars, standards
from gascal_tui.reports.dcc.elements import (
    Child,
    filled,
    identification,
    node,
    quantity_node,
    real_node,
    some,
    worded,
)
from gascal_tui.reports.rules import conclusion, result_notes
from gascal_tui.reports.signatories import function_of
from gascal_tui.reports.subject import NONE, Subject, number


def administrative_data(subject: Subject) -> Element:
    lab, customer = subject.record.lab, subject.job.customer
    software = node("software", worded("name", "gascal"), node("release", __version__))
    contact = node(
        "contact",
        worded("name", subject.lab_name),
        filled("phone", lab.phone),
        node(
            "location",
            node("countryCode", _country(subject)),
            worded("further", subject.lab_address),
        ),
    )
    people = [
        node(
            "respPerson",
            node("person", worded("name", signature.name)),
            node("role", function_of(subject, signature)),
            node("mainSigner", str(signature is subject.record.signatures[-1]).lower()),
        )
        for signature in subject.record.signatures
    ]
    return node(
        "administrativeData",
        node("dccSoftware", software),
        _core(subject),
        node("items", _item(subject)),
        node(
            "calibrationLaboratory",
            filled("calibrationLaboratoryCode", lab.accreditation),
            contact,
        ),
        node("respPersons", *people),
        node(
            "customer",
            worded("name", customer.name),
            node("location", worded("further", customer.address)),
        ),
        node("statements", *_statements(subject)),
    )


def _country(subject: Subject) -> str:
    country = subject.record.lab.country.strip().upper()
    if not re.fullmatch("[A-Z]{2}", country):
        raise Failed(
            N_(
                "lab.country of {id} is {country}, and a DCC needs two letters such as CN. "
                "Mend it in the lab's details, then use `gascal correct`."
            ),
            id=subject.record.id,
            country=repr(subject.record.lab.country),
        )
    return country


def _core(subject: Subject) -> Element:
    record, cited = subject.record, subject.record.supersedes
    core = node(
        "coreData",
        node("countryCodeISO3166_1", _country(subject)),
        node("usedLangCodeISO639_1", language()),
        node("mandatoryLangCodeISO639_1", language()),
        filled("uniqueIdentifier", subject.number),
        node(
            "identifications",
            identification("calibrationLaboratory", record.id, _("Record id")),
            identification("calibrationLaboratory", subject.opened.fingerprint, _("Fingerprint")),
        ),
        node("beginPerformanceDate", record.started.date().isoformat()),
        node("endPerformanceDate", record.finished.date().isoformat()),
        node("performanceLocation", _location(subject)),
        node("issueDate", subject.issued.isoformat()) if subject.issued else None,
    )
    if cited:
        replaced = filled("replacedUniqueIdentifier", cited.certificate_number or cited.id)
        core.append(node("reportAmendedSubstituted", node("typeOfChange", "substituted"), replaced))
    return core


def _location(subject: Subject) -> str:
    """The place is free text: it is told apart only where it names the one or the other."""
    lab, customer = subject.record.lab, subject.job.customer
    names = {
        "laboratory": (lab.name, lab.name_en, lab.address, lab.address_en),
        "customer": (customer.name, customer.address),
    }
    found = (kind for kind, own in names.items() if any(n and n in subject.job.place for n in own))
    return next(found, "other")


def _item(subject: Subject) -> Element:
    analyzer = subject.job.analyzer
    scales = [
        quantity_node(
            _("Full scale of {component}").format(component=subject.component(channel.component)),
            real_node(subject, number(channel.full_scale), channel.unit),
            tag="itemQuantity",
        )
        for channel in particulars.channels(subject)
        if channel.full_scale
    ]
    return node(
        "item",
        worded("name", subject.instrument),
        node("manufacturer", worded("name", analyzer.manufacturer))
        if analyzer.manufacturer
        else None,
        filled("model", analyzer.model),
        node(
            "identifications",
            identification("manufacturer", analyzer.serial.strip() or NONE, _("Serial No.")),
            identification("customer", analyzer.asset_number, _("Asset No.")),
        ),
        some("itemQuantities", scales),
    )


def _statements(subject: Subject) -> Iterator[Element]:
    def statement(name: str, text: str, *more: Child, refType: str = "") -> Element:
        parts = worded("name", name), worded("declaration", text), *more
        return node("statement", *parts, refType=refType)

    record = subject.record
    yield from (statement(_("State"), mark) for mark in subject.marks())
    if record.verdict:
        said = node("conformity", record.verdict) if record.verdict != "incomplete" else None
        yield statement(_("Conclusion"), conclusion(subject), said, refType="basic_conformity")
    if subject.job.place:
        yield statement(_("Place of calibration"), subject.job.place)
    yield statement(
        _("Traceability"),
        " ".join(standards.traceability(subject)),
    )
    for label, text in particulars.amendment(subject):
        yield statement(label, text, refType="basic_revision")
    yield from (
        statement(_("Departures from the method"), d) for d in particulars.deviations(subject)
    )
    notes = [*result_notes(subject), *particulars.conversion(subject), subject.job.notes]
    notes += [*particulars.interval(subject), *particulars.statements(subject)]
    yield from (statement(_("Note"), note) for note in notes if note)
