"""A check at zero and span: its errors, its drift since an earlier one, and the system's bias."""

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import difference, tidy
from gascal_tui.metrology.rounding import plain
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.labels import with_unit
from gascal_tui.procedures.methods.base import (
    ANY_STANDARD,
    CEILING,
    ERROR,
    PERCENT,
    POINT_KEYS,
    Case,
    Findings,
    Method,
)
from gascal_tui.procedures.methods.errors import error_rule, indication_of, point_results
from gascal_tui.procedures.methods.over_time import over_full_scale
from gascal_tui.procedures.series import Series

EARLIER = 0  # the attempt of the check that this one is paired with
_KEYS = POINT_KEYS - {"order"} | {"optional_points"}


def _errors(case: Case, rows: list[Series], unit: str) -> dict[float, float]:
    """By reference, both in `unit`."""
    errors = {}
    for row in rows:
        if convertible(row.unit, unit, case.component):
            error = difference(indication_of(case, row), row.reference or 0.0)
            reference = convert(row.reference or 0.0, row.unit, unit, case.component)
            errors[tidy(reference)] = convert(error, row.unit, unit, case.component)
    return errors


def _drift(case: Case) -> Findings:
    """On errors, which for one gas is the same as on readings, and for two gases still holds."""
    row = case.rows()[0]
    now, then = (_errors(case, case.rows(attempt=at), row.unit) for at in (case.attempt, EARLIER))
    if not row.full_scale or not all(0 in errors and len(errors) > 1 for errors in (now, then)):
        text = bilingual("drift needs the full scale, and zero and span from both checks.")
        yield case.deviation("unpaired", text)
        return
    yield over_full_scale(case, "zero_drift", difference(now[0], then[0]), row)
    shared = max(now.keys() & then.keys())
    span, earlier_span = shared or max(now), shared or max(then)
    if span != earlier_span:
        text = bilingual(
            "the span gas is {now}, but was {then}; span drift compares the two errors.",
            now=with_unit(plain(span), row.unit, case.procedure),
            then=with_unit(plain(earlier_span), row.unit, case.procedure),
        )
        yield case.deviation("other_span", text)
    change = difference(difference(now[span], now[0]), difference(then[earlier_span], then[0]))
    yield over_full_scale(case, "span_drift", change, row)


def _spot_check(case: Case) -> Findings:
    for row in case.rows():
        yield from point_results(case, row, error_rule(case, row))
    if case.options.paired_with or case.rows(attempt=EARLIER):
        yield from _drift(case)


def _direct(case: Case) -> dict[float | None, Series]:
    return {row.reference: row for row in case.rows(case.item.uses)}


def _not_read_directly(case: Case) -> tuple[Series, Text] | None:
    directs = _direct(case)
    for row in case.rows():
        if row.reference not in directs:
            text = bilingual(
                "The bias needs a reading of the same gas, {reference}, under {item}.",
                reference=with_unit(plain(row.reference or 0.0), row.unit, case.procedure),
                item=case.item.uses,
            )
            return row, text
    return None


def _system_bias(case: Case) -> Findings:
    directs = _direct(case)
    for row in case.rows():
        if direct := directs.get(row.reference):
            indication = indication_of(case, row)
            bias = 100 * difference(indication, indication_of(case, direct)) / (row.full_scale or 1)
            yield case.result(
                "system_bias",
                bias,
                FULL_SCALE,
                PERCENT,
                reference=row.reference,
                indication=indication,
            )


SPOT_CHECK = Method(
    evaluate=_spot_check,
    limits=lambda _item: {"error": ERROR, "zero_drift": CEILING, "span_drift": CEILING},
    keys=_KEYS,
    required=frozenset({"points"}),
    standards=ANY_STANDARD,
    several_points=True,
    reads_zero=True,
    needs=("reference",),
    takes_extra_readings=False,
)
SYSTEM_BIAS = Method(
    evaluate=_system_bias,
    limits=lambda _item: {"system_bias": CEILING},
    keys=_KEYS,
    required=frozenset({"points", "uses"}),
    uses="spot_check",
    several_points=True,
    reads_zero=True,
    needs=("reference", "full_scale"),
    takes_extra_readings=False,
    objection=_not_read_directly,
)
