"""PTB's Digital Calibration Certificate, schema 3.3.0. The order of elements is the schema's."""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, indent, tostring

from gascal_tui import __version__
from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_, _, language
from gascal_tui.procedures.labels import quantity_label, stage_text
from gascal_tui.procedures.methods.scatter import wet_reference
from gascal_tui.procedures.series import Result
from gascal_tui.reports import particulars, standards
from gascal_tui.reports.columns import limit_title
from gascal_tui.reports.dsi import dsi_unit
from gascal_tui.reports.measured import Entry, Measured, all_measured, indicated, limit
from gascal_tui.reports.rules import conclusion, result_notes
from gascal_tui.reports.signatories import function_of
from gascal_tui.reports.subject import NONE, Subject, number, xml_safe

NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si"}
_STATUS = {"as_found": "beforeAdjustment", "as_left": "afterAdjustment"}
_CONDITIONS = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_ERRORS = {"error": "basic_measurementError"}
Child = Element | str | None


def write(subject: Subject) -> bytes:
    root = node("digitalCalibrationCertificate", _administrative(subject), _results(subject))
    root.attrib = {**NAMESPACES, "schemaVersion": "3.3.0"}
    indent(root)
    content: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return content + b"\n"


def node(tag: str, *children: Child, **attributes: str) -> Element:
    """Its text or its children. Empty attributes and None are left out."""
    element = Element(tag if ":" in tag else f"dcc:{tag}")
    element.attrib = {name: value for name, value in attributes.items() if value}
    for child in children:
        if isinstance(child, str):
            element.text = xml_safe(child)
        elif child is not None:
            element.append(child)
    return element


def _filled(tag: str, text: str) -> Element | None:
    """The schema refuses these when empty, or with space at an end."""
    return node(tag, text.strip()) if text.strip() else None


def _words(tag: str, *texts: str) -> Element:
    return node(tag, node("content", " ".join(texts) or NONE, lang=language()))


def _some(tag: str, children: Iterable[Element | None]) -> Element | None:
    element = node(tag, *children)
    return element if len(element) else None


def _identification(issuer: str, value: str, name: str) -> Element | None:
    filled = _filled("value", value)
    parts = node("issuer", issuer), filled, _words("name", name)
    return None if filled is None else node("identification", *parts)


def _administrative(subject: Subject) -> Element:
    lab, customer = subject.record.lab, subject.job.customer
    software = node("software", _words("name", "gascal"), node("release", __version__))
    contact = node(
        "contact",
        _words("name", subject.lab_name),
        _filled("phone", lab.phone),
        node(
            "location",
            node("countryCode", _country(subject)),
            _words("further", subject.lab_address),
        ),
    )
    people = [
        node(
            "respPerson",
            node("person", _words("name", signature.name)),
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
            _filled("calibrationLaboratoryCode", lab.accreditation),
            contact,
        ),
        node("respPersons", *people),
        node(
            "customer",
            _words("name", customer.name),
            node("location", _words("further", customer.address)),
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
        _filled("uniqueIdentifier", subject.number),
        node(
            "identifications",
            _identification("calibrationLaboratory", record.id, _("Record id")),
            _identification("calibrationLaboratory", subject.opened.fingerprint, _("Fingerprint")),
        ),
        node("beginPerformanceDate", record.started.date().isoformat()),
        node("endPerformanceDate", record.finished.date().isoformat()),
        node("performanceLocation", _location(subject)),
        node("issueDate", subject.issued.isoformat()) if subject.issued else None,
    )
    if cited:
        replaced = _filled("replacedUniqueIdentifier", cited.certificate_number or cited.id)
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
        _quantity(
            _("Full scale of {component}").format(component=subject.component(channel.component)),
            _real(subject, number(channel.full_scale), channel.unit),
            tag="itemQuantity",
        )
        for channel in particulars.channels(subject)
        if channel.full_scale
    ]
    return node(
        "item",
        _words("name", subject.instrument),
        node("manufacturer", _words("name", analyzer.manufacturer))
        if analyzer.manufacturer
        else None,
        _filled("model", analyzer.model),
        node(
            "identifications",
            _identification("manufacturer", analyzer.serial.strip() or NONE, _("Serial No.")),
            _identification("customer", analyzer.asset_number, _("Asset No.")),
        ),
        _some("itemQuantities", scales),
    )


def _statements(subject: Subject) -> Iterator[Element]:
    def statement(name: str, text: str, *more: Child, refType: str = "") -> Element:
        parts = _words("name", name), _words("declaration", text), *more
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


def _results(subject: Subject) -> Element:
    method = node(
        "usedMethod",
        _words("name", particulars.specification(subject)),
        _words("description", str(subject.procedure.title), *particulars.basis(subject)),
        _filled("norm", subject.designation),
    )
    groups = [
        _group(subject, measured, entry)
        for measured in all_measured(subject)
        for entry in measured.entries
        if entry.results
    ]
    return node(
        "measurementResults",
        node("usedMethods", method),
        _some("measuringEquipments", map(_equipment, standards.traced(subject))),
        _some("influenceConditions", _conditions(subject)),
        *(groups or [_nothing_measured()]),
    )


def _equipment(thing: standards.Traced) -> Element:
    told = zip(standards.traced_titles()[2:], thing[2:], strict=True)
    return node(
        "measuringEquipment",
        _words("name", thing.name),
        _words(
            "description", " | ".join(f"{label}: {text}" for label, text in told if text != NONE)
        ),
        _some(
            "identifications", [_identification("calibrationLaboratory", thing.id, _("Identifier"))]
        ),
    )


def _conditions(subject: Subject) -> Iterator[Element]:
    for condition in particulars.all_conditions(subject):
        label, value = str(condition.label), subject.job.conditions.get(condition.key)
        if value is None:
            data = _words("text", _("not measured"))
        else:
            data = _quantity(label, _real(subject, number(value), condition.unit))
        parts = _words("name", label), node("data", data)
        yield node("influenceCondition", *parts, refType=_CONDITIONS.get(condition.key, ""))


def _nothing_measured() -> Element:
    name = _words("name", _("not measured"))
    result = node("result", name, node("data", _words("text", _("not measured"))))
    return node("measurementResult", name, node("results", result))


def _group(subject: Subject, measured: Measured, entry: Entry) -> Element:
    name = ", ".join([measured.title(subject), subject.component(entry.component)])
    adjustment = None
    if (stage := entry.results[0].stage) in _STATUS:
        words = str(stage_text(stage))
        parts = _words("name", words), node("status", _STATUS[stage])
        condition = node("influenceCondition", *parts, node("data", _words("text", words)))
        adjustment = node("influenceConditions", condition)
    results = (_result(subject, entry, result) for result in entry.results)
    return node("measurementResult", _words("name", name), adjustment, node("results", *results))


def _result(subject: Subject, entry: Entry, result: Result) -> Element:
    label, data = quantity_label(result.quantity), node("data")
    row = entry.row_of(result)
    if row and row.reference is not None:
        wet = result.quantity == "moisture_influence"
        reference = _real(subject, number(wet_reference(row) if wet else row.reference), row.unit)
        data.append(_quantity(_("Reference value"), reference, refType="basic_referenceValue"))
    if row and result.indication is not None:
        shown = _real(subject, indicated(row, result), subject.reading_unit(row))
        data.append(_quantity(_("Indicated value"), shown, refType="basic_measuredValue"))
    # A correction's coefficients are stored bare, but each is in a power of the channel's unit.
    order = result.quantity.removeprefix("coefficient_")
    unit, power = (entry.unit, 1 - int(order)) if order.isdigit() else (result.unit, 1)
    value = _quantity(
        label,
        _real(subject, result.reported, unit, result.reported_U, power),
        refType=_ERRORS.get(result.quantity, f"gascal_{result.quantity}"),
    )
    if (bound := limit(subject, entry, result)) != NONE:
        told = node("metaData", _words("name", limit_title(subject)), _words("declaration", bound))
        if subject.procedure.gives_verdict and result.within_limit is not None:
            told.set("refType", "basic_conformity")
            told.append(node("conformity", "pass" if result.within_limit else "fail"))
        value.append(node("measurementMetaData", told))
    data.append(value)
    return node("result", _words("name", label), data)


def _quantity(name: str, real: Element, tag: str = "quantity", refType: str = "") -> Element:
    return node(tag, _words("name", name), real, refType=refType)


def _real(subject: Subject, value: str, unit: str, U: str | None = None, power: int = 1) -> Element:
    """The label keeps what D-SI's percent cannot say: of full scale, or of the explosive limit."""
    real = node(
        "si:real",
        _filled("si:label", subject.unit(unit) if power == 1 else ""),
        node("si:value", value),
        node("si:unit", dsi_unit(unit, power)),
    )
    if U is not None:
        expanded = node(
            "si:expandedMU",
            node("si:valueExpandedMU", U),
            node("si:coverageFactor", "2"),
            node("si:coverageProbability", "0.95"),
        )
        real.append(node("si:measurementUncertaintyUnivariate", expanded))
    return real
