"""The elements that all parts of a DCC are made of."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from gascal_tui.common.i18n import language
from gascal_tui.reports.dcc.dsi import dsi_unit
from gascal_tui.reports.subject import NONE, Subject, xml_safe

Child = Element | str | None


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


def filled(tag: str, text: str) -> Element | None:
    """The schema refuses these when empty, or with space at an end."""
    return node(tag, text.strip()) if text.strip() else None


def worded(tag: str, *texts: str) -> Element:
    return node(tag, node("content", " ".join(texts) or NONE, lang=language()))


def some(tag: str, children: Iterable[Element | None]) -> Element | None:
    element = node(tag, *children)
    return element if len(element) else None


def identification(issuer: str, value: str, name: str) -> Element | None:
    given = filled("value", value)
    parts = node("issuer", issuer), given, worded("name", name)
    return None if given is None else node("identification", *parts)


def quantity_node(name: str, real: Element, tag: str = "quantity", refType: str = "") -> Element:
    return node(tag, worded("name", name), real, refType=refType)


def real_node(
    subject: Subject, value: str, unit: str, U: str | None = None, power: int = 1
) -> Element:
    """The label keeps what D-SI's percent cannot say: of full scale, or of the explosive limit."""
    real = node(
        "si:real",
        filled("si:label", subject.unit(unit) if power == 1 else ""),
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
