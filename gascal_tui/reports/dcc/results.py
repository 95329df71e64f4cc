"""The method, the standards, the conditions and the results."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from gascal_tui.common.i18n import _
from gascal_tui.procedures.labels import quantity_label, stage_text
from gascal_tui.procedures.methods.scatter import wet_reference
from gascal_tui.procedures.series import Result
from gascal_tui.reports import particulars, standards
from gascal_tui.reports.columns import limit_title
from gascal_tui.reports.dcc.elements import (
    filled,
    identification,
    node,
    quantity_node,
    real_node,
    some,
    worded,
)
from gascal_tui.reports.measured import Entry, Measured, all_measured, indicated, limit
from gascal_tui.reports.subject import NONE, Subject, number

_STATUS = {"as_found": "beforeAdjustment", "as_left": "afterAdjustment"}
_CONDITIONS = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_ERRORS = {"error": "basic_measurementError"}


def measurement_results(subject: Subject) -> Element:
    method = node(
        "usedMethod",
        worded("name", particulars.specification(subject)),
        worded("description", str(subject.procedure.title), *particulars.basis(subject)),
        filled("norm", subject.designation),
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
        some("measuringEquipments", map(_equipment, standards.traced(subject))),
        some("influenceConditions", _conditions(subject)),
        *(groups or [_nothing_measured()]),
    )


def _equipment(thing: standards.Traced) -> Element:
    told = zip(standards.traced_titles()[2:], thing[2:], strict=True)
    return node(
        "measuringEquipment",
        worded("name", thing.name),
        worded(
            "description", " | ".join(f"{label}: {text}" for label, text in told if text != NONE)
        ),
        some(
            "identifications", [identification("calibrationLaboratory", thing.id, _("Identifier"))]
        ),
    )


def _conditions(subject: Subject) -> Iterator[Element]:
    for condition in particulars.all_conditions(subject):
        label, value = str(condition.label), subject.job.conditions.get(condition.key)
        if value is None:
            data = worded("text", _("not measured"))
        else:
            data = quantity_node(label, real_node(subject, number(value), condition.unit))
        parts = worded("name", label), node("data", data)
        yield node("influenceCondition", *parts, refType=_CONDITIONS.get(condition.key, ""))


def _nothing_measured() -> Element:
    name = worded("name", _("not measured"))
    result = node("result", name, node("data", worded("text", _("not measured"))))
    return node("measurementResult", name, node("results", result))


def _group(subject: Subject, measured: Measured, entry: Entry) -> Element:
    name = ", ".join([measured.title(subject), subject.component(entry.component)])
    adjustment = None
    if (stage := entry.results[0].stage) in _STATUS:
        words = str(stage_text(stage))
        parts = worded("name", words), node("status", _STATUS[stage])
        condition = node("influenceCondition", *parts, node("data", worded("text", words)))
        adjustment = node("influenceConditions", condition)
    results = (_result(subject, entry, result) for result in entry.results)
    return node("measurementResult", worded("name", name), adjustment, node("results", *results))


def _result(subject: Subject, entry: Entry, result: Result) -> Element:
    label, data = quantity_label(result.quantity), node("data")
    row = entry.row_of(result)
    if row and row.reference is not None:
        wet = result.quantity == "moisture_influence"
        reference = real_node(
            subject, number(wet_reference(row) if wet else row.reference), row.unit
        )
        data.append(quantity_node(_("Reference value"), reference, refType="basic_referenceValue"))
    if row and result.indication is not None:
        shown = real_node(subject, indicated(row, result), subject.reading_unit(row))
        data.append(quantity_node(_("Indicated value"), shown, refType="basic_measuredValue"))
    # A correction's coefficients are stored bare, but each is in a power of the channel's unit.
    order = result.quantity.removeprefix("coefficient_")
    unit, power = (entry.unit, 1 - int(order)) if order.isdigit() else (result.unit, 1)
    value = quantity_node(
        label,
        real_node(subject, result.reported, unit, result.reported_U, power),
        refType=_ERRORS.get(result.quantity, f"gascal_{result.quantity}"),
    )
    if (bound := limit(subject, entry, result)) != NONE:
        told = node("metaData", worded("name", limit_title(subject)), worded("declaration", bound))
        if subject.procedure.gives_verdict and result.within_limit is not None:
            told.set("refType", "basic_conformity")
            told.append(node("conformity", "pass" if result.within_limit else "fail"))
        value.append(node("measurementMetaData", told))
    data.append(value)
    return node("result", worded("name", label), data)
