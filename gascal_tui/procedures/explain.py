"""Limits, decision rules and the reason for an outcome, in words."""

from collections.abc import Sequence

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import at_most
from gascal_tui.metrology.rounding import plain, to_places, to_places_keeping_side
from gascal_tui.metrology.uncertainty import Term, expanded
from gascal_tui.procedures.definition import FULL_SCALE, Limit, Procedure
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import quantity_text, with_unit
from gascal_tui.procedures.limits import guard_band_of, limit_of, max_in
from gascal_tui.procedures.methods.over_time import noise_window
from gascal_tui.procedures.series import Result

_ERRORS = ("error", "relative_error", "max_error")
_SIGNED = (*_ERRORS, "zero_drift", "span_drift", "stability", "system_bias")


def limit_text(
    procedure: Procedure, result: Result, options: Options | None = None, unit: str = ""
) -> Text:
    """Such as "±3 µmol/mol or ±5 %". `unit` is the channel's, for a result that is in percent."""
    item = procedure.item(result.item)
    limit = item and limit_of(
        procedure, item, result.quantity, result.component, options or Options()
    )
    if not limit:
        return Text()
    if result.quantity not in _ERRORS or (result.quantity == "error" and result.unit != FULL_SCALE):
        unit = result.unit
    return limit_in_words(procedure, limit, result.quantity, result.component, unit)


def limit_in_words(
    procedure: Procedure, limit: Limit, quantity: str, component: str, unit: str
) -> Text:
    if limit.min is not None:
        if limit.max is None:
            return Text(f"≥ {plain(limit.min)}")
        return bilingual("{low} to {high}", low=plain(limit.min), high=plain(limit.max))
    sign = "±" if quantity in _SIGNED or quantity.endswith("_influence") else "≤ "
    ways = []
    if limit.max is not None:
        most = max_in(limit, unit, component) if unit or not limit.unit else None
        most, unit = (limit.max, limit.unit) if most is None else (most, unit)
        ways.append(Text(with_unit(sign + plain(most, 4), unit, procedure)))
    if limit.relative is not None and quantity in _ERRORS:
        percent = plain(limit.relative)
        # Beside a limit in % by volume, a bare % would read as one more of the same.
        relative = bilingual("±{percent} % rel.", percent=percent)
        ways.append(relative if unit == "%" else Text(f"±{percent} %"))
    elif limit.relative is not None:
        ways.append(bilingual("≤ {percent} % of max", percent=plain(limit.relative)))
    if limit.full_scale is not None:
        ways.append(Text(f"{sign}{plain(limit.full_scale)} {FULL_SCALE}"))
    text = ways[0] if ways else Text()
    for way in ways[1:]:
        text = bilingual("{one} or {other}", one=text, other=way)
    return text


def why_outside(
    procedure: Procedure, result: Result, results: Sequence[Result], options: Options | None = None
) -> Text:
    """One sentence; empty unless the result is outside its limit. `results` holds its siblings."""
    options, item = options or Options(), procedure.item(result.item)
    limit = item and limit_of(procedure, item, result.quantity, result.component, options)
    if result.within_limit is not False or not item or not limit:
        return Text()
    point = {other.quantity: other for other in results if _place(other) == _place(result)}
    error, relative = point.get("error"), point.get("relative_error")
    if result.quantity in _ERRORS and error and relative:
        guard = guard_band_of(item, options)
        if guard != "none" and relative.reported_U and limit.relative is not None:
            return _guarded(procedure, limit, error, relative, guard == "both")
        value = f"{with_unit(error.reported, error.unit, procedure)} ({relative.reported} %)"
        result = error
    else:
        value = with_unit(result.reported, result.unit, procedure)
    return bilingual(
        "{quantity} is {value}; the limit is {limit}.",
        quantity=quantity_text(result.quantity),
        value=value,
        limit=limit_text(procedure, result, options),
    )


def _place(result: Result) -> tuple[object, ...]:
    return result.item, result.component, result.attempt, result.reference


def _guarded(
    procedure: Procedure, limit: Limit, error: Result, relative: Result, both: bool
) -> Text:
    first = bilingual(
        "error {error} % + uncertainty {U} % = {total} %, over {limit} %",
        error=relative.reported.lstrip("-"),
        U=relative.reported_U,
        total=_sum(relative.reported, relative.reported_U or "0"),
        limit=plain(limit.relative or 0),
    )
    most = max_in(limit, error.unit, error.component)
    if most is None:
        return bilingual("Fails: {reason}.", reason=first)
    guard = expanded(Term(line.source, line.u) for line in relative.budget) if both else 0.0
    total = to_places_keeping_side(abs(error.value) + guard, 2, lambda value: at_most(value, most))
    second = bilingual(
        N_("{total} with its uncertainty, over {limit}") if both else N_("{total}, over {limit}"),
        total=with_unit(total, error.unit, procedure),
        limit=with_unit(plain(most, 4), error.unit, procedure),
    )
    return bilingual("Fails: {reason}; and {other}.", reason=first, other=second)


def _sum(error: str, U: str) -> str:
    places = max(len(number.partition(".")[2]) for number in (error, U))
    return to_places(abs(float(error)) + float(U), places)


def decision_rule(procedure: Procedure, options: Options | None = None) -> Text:
    """How results are held against their limits, for a record and a certificate."""
    options = options or Options()
    if not procedure.gives_verdict:
        return bilingual("The limits are for reference, and are not for judging conformity.")
    guards = {guard_band_of(item, options) for item in procedure.items}
    if "both" in guards:
        return bilingual(
            "Guarded acceptance: a point passes if its error plus U is within either limit."
        )
    if "relative" in guards:
        return bilingual(
            "Guarded acceptance: a point passes if its relative error plus U is within the "
            "relative limit, or its error alone is within the absolute limit."
        )
    return bilingual("Simple acceptance: a result within its limit passes, with no guard band.")


def method_notes(
    procedure: Procedure, results: Sequence[Result], options: Options | None = None
) -> list[Text]:
    """What a reader must know to read the results rightly, and a record must so state."""
    options, notes = options or Options(), []
    for name in dict.fromkeys(one.item for one in results if one.quantity == "baseline_noise"):
        if item := procedure.item(name):
            seconds = plain(noise_window(item, options))
            text = N_("Baseline noise from a log is the largest swing within {seconds} s.")
            notes.append(bilingual(text, seconds=seconds))
    if any(line.source == "divider" for result in results for line in result.budget):
        percent = plain(options.divider_U_rel or 0)
        notes.append(bilingual("U counts the divider's {percent} %.", percent=percent))
    if any(one.quantity == "detection_limit" and not one.value for one in results):
        text = N_(
            "A detection limit of 0 means that the readings were all alike: the display is too"
            " coarse to show the noise."
        )
        notes.append(bilingual(text))
    return notes
