"""How components, units, quantities and outcomes are written for people."""

import re

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.components import is_known
from gascal_tui.procedures.definition import FULL_SCALE, Procedure

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_UNITS = {
    "umol/mol": "µmol/mol",
    "mg/m3": "mg/m³",
    "ug/m3": "µg/m³",
    "g/m3": "g/m³",
    "ug/L": "µg/L",
    "L/ug": "L/µg",
}
_QUANTITIES = {
    "error": N_("Indication error"),
    "relative_error": N_("Relative error"),
    "max_error": N_("Largest error"),
    "zero_noise": N_("Zero noise"),
    "detection_limit": N_("Detection limit"),
    "repeatability": N_("Repeatability"),
    "wet_reference": N_("Wet reference"),
    "moisture_influence": N_("Moisture influence"),
    "co2_influence": N_("CO₂ influence"),
    "response_time": N_("Response time"),
    "zero_drift": N_("Zero drift"),
    "span_drift": N_("Span drift"),
    "stability": N_("Stability"),
    "system_bias": N_("System bias"),
    "slope": N_("Slope"),
    "intercept": N_("Intercept"),
    "intercept_criterion": N_("Intercept criterion"),
    "see": N_("SEE"),
    "r_squared": N_("r²"),
    "r": N_("Correlation r"),
    "blank_sd": N_("Blank's s"),
    "baseline_drift": N_("Baseline drift"),
    "baseline_noise": N_("Baseline noise"),
}
_SOURCES = {
    "reading": N_("Scatter of the readings"),
    "resolution": N_("Resolution of the display"),
    "gas": N_("Reference gas"),
    "divider": N_("Gas divider"),
    "blank": N_("Scatter of the blank"),
    "slope": N_("Slope of the curve"),
    "solution": N_("Reference solution"),
    "pipette": N_("Pipette"),
}
_STAGES = {
    "as_found": N_("As found"),
    "correction": N_("For the correction"),
    "as_left": N_("As left"),
}
_VERDICTS = {"pass": N_("Pass"), "fail": N_("Fail"), "incomplete": N_("Incomplete")}


def component_label(name: str) -> str:
    """SO₂, in any language. A name of the user's own, such as R134a, stays as it is."""
    return name.translate(_SUBSCRIPTS) if is_known(name) else name


def component_text(name: str, procedure: Procedure | None = None) -> Text:
    """The procedure's own name for it, such as 氨氮; else its formula."""
    known = procedure.component(name) if procedure else None
    return known.title if known and known.title else Text(component_label(name))


def unit_label(unit: str, procedure: Procedure | None = None) -> str:
    own = procedure.unit_names.get(unit) if procedure else None
    return own or _UNITS.get(unit, unit)


def with_unit(number: str, unit: str, procedure: Procedure | None = None) -> str:
    return f"{number} {unit_label(unit, procedure)}".rstrip()


def fixed_unit(quantity: str) -> str:
    """The unit of a quantity that has the same one on every channel."""
    if quantity in ("zero_drift", "span_drift", "stability", "system_bias"):
        return FULL_SCALE
    if quantity == "repeatability" or quantity.endswith("_influence"):
        return "%"
    return "s" if quantity == "response_time" else ""


def quantity_text(quantity: str) -> Text:
    if quantity in _QUANTITIES:
        return bilingual(_QUANTITIES[quantity])
    if found := re.fullmatch(r"coefficient_(\d)", quantity):
        return bilingual("Coefficient a{power}", power=found[1])
    if found := re.fullmatch(r"(.+)_influence", quantity):
        return bilingual("Influence of {name}", name=found[1].replace("_", " "))
    return Text(quantity.replace("_", " "))


def quantity_label(quantity: str) -> str:
    return str(quantity_text(quantity))


def source_text(source: str) -> Text:
    """Of a budget's line."""
    return bilingual(_SOURCES[source]) if source in _SOURCES else Text(source)


def stage_text(stage: str) -> Text:
    return bilingual(_STAGES[stage]) if stage in _STAGES else Text()


def verdict_text(verdict: str | None) -> Text:
    return bilingual(_VERDICTS[verdict]) if verdict in _VERDICTS else Text()


def outcome_text(procedure: Procedure, within_limit: bool | None) -> Text:
    """A limit that is only for reference never reads as pass or fail."""
    if within_limit is None:
        return Text()
    if procedure.gives_verdict:
        return verdict_text("pass" if within_limit else "fail")
    return bilingual("within") if within_limit else bilingual("outside")
