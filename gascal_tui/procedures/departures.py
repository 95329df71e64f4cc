"""Deviations that the rows themselves show: what is missing, and what is unsuitable."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median_low
from typing import NamedTuple

from gascal_tui.common.text import bilingual
from gascal_tui.metrology.exact import at_most, difference, tidy
from gascal_tui.metrology.rounding import plain, to_places_keeping_side
from gascal_tui.metrology.uncertainty import at_usual_coverage
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import FULL_SCALE, Item, Procedure
from gascal_tui.procedures.labels import component_text, with_unit
from gascal_tui.procedures.methods import METHODS
from gascal_tui.procedures.methods.base import Case
from gascal_tui.procedures.methods.scatter import wet_reference
from gascal_tui.procedures.rows import row_names
from gascal_tui.procedures.series import Deviation, Series

OVER_RANGE = 1.5  # times the full scale


class Nominal(NamedTuple):
    """A point that an item asks for, in the channel's unit."""

    value: float
    tolerance: float | None  # None where the procedure's rule cannot be applied to this channel
    optional: bool = False

    def fits(self, reference: float) -> bool:
        if not self.value or not reference:
            return self.value == reference  # only zero gas is zero, and it is nothing else
        return self.tolerance is None or at_most(
            abs(difference(reference, self.value)), self.tolerance
        )


def nominal_points(
    procedure: Procedure, item: Item, component: str, unit: str, full_scale: float | None
) -> list[Nominal]:
    """Empty where the item's points cannot be put in the channel's unit."""

    def in_channel(value: float, given_in: str) -> float | None:
        if given_in == FULL_SCALE:
            return tidy(value * full_scale / 100) if full_scale else None
        usable = convertible(given_in, unit, component)
        return convert(value, given_in, unit, component) if usable else None

    own = item.by_component.get(component)
    far = own.far if own and own.far is not None else item.far
    points = own.points if own and own.points else item.points
    nominals = []
    for point in (*points, *item.optional_points):
        if (value := in_channel(point, item.unit)) is None:
            return []
        if far is not None:
            tolerance = in_channel(far, item.unit)
        elif item.far_relative is not None:
            tolerance = tidy(value * item.far_relative / 100)
        else:
            tolerance = in_channel(procedure.far, FULL_SCALE)
        nominals.append(Nominal(value, tolerance, point not in points))
    return nominals


def of_item(case: Case) -> Iterator[Deviation]:
    """For a component that has at least one of the item's rows."""
    if case.item.method == "baseline":
        return
    rows = [row for name in row_names(case.item) for row in case.rows(name)]
    yield from (found for row in rows for found in _few_readings(case, row))
    if case.item.method != "response_time" and not case.procedure.signal:
        yield from (found for row in rows for found in _stray(case, row))
    gases = [
        row for row in rows if row.item != f"{case.item.name}_zero" and row.reference is not None
    ]
    if gases and case.item.method == "linearity":
        yield from _span_point(case, max(gases, key=lambda row: row.reference or 0.0))
    elif gases:
        yield from _far(case, gases)
    if METHODS[case.item.method].several_points:
        yield from _few_points(case, gases)


def _few_readings(case: Case, row: Series) -> Iterator[Deviation]:
    if len(row.readings) >= case.item.readings:
        return
    text = bilingual(
        "{count} of {wanted} readings were taken.",
        count=len(row.readings),
        wanted=case.item.readings,
    )
    if METHODS[case.item.method].several_points or row.item != case.item.name:
        gas = _amount(case, row.reference, row) if row.reference is not None else row.item
        text = bilingual("at {gas}, {what}", gas=gas, what=text)
    yield case.deviation("few_readings", text, row.item, f"{row.reference or 0:g}")


def _stray(case: Case, row: Series) -> Iterator[Deviation]:
    """Such as a dropped decimal point. It still counts: only a person can tell."""
    if not row.full_scale:
        return
    usual, far = median_low(row.readings), case.procedure.far / 100 * row.full_scale
    for value in row.readings:
        if abs(value - usual) > far or abs(value) > OVER_RANGE * row.full_scale:
            text = bilingual(
                "the reading {value} is far from the others, or beyond the range. Check it.",
                value=_amount(case, value, row),
            )
            yield case.deviation("stray", text, row.item, f"{row.reference or 0:g}")
            return


def _nominals(case: Case, rows: list[Series]) -> list[Nominal]:
    """An optional point counts only once there are rows to spare for it."""
    unit, full_scale = rows[0].unit, rows[0].full_scale
    nominals = nominal_points(case.procedure, case.item, case.component, unit, full_scale)
    required = [nominal for nominal in nominals if not nominal.optional]
    return nominals if len(rows) > len(required) or case.item.least_points else required


def _far(case: Case, rows: list[Series]) -> Iterator[Deviation]:
    nominals = _nominals(case, rows)
    for row in rows if nominals else ():
        given = wet_reference(row)
        # A zero gas is always welcome as one more point.
        extra_zero = not given and METHODS[case.item.method].several_points
        if not extra_zero and not any(nominal.fits(given) for nominal in nominals):
            gases = [nominal.value for nominal in nominals if nominal.value] or [0.0]
            yield _far_from(case, row, min(gases, key=lambda value: abs(value - given)))


def _span_point(case: Case, row: Series) -> Iterator[Deviation]:
    span = row.full_scale
    if (
        span
        and row.reference
        and not Nominal(span, span * case.procedure.far / 100).fits(row.reference)
    ):
        yield _far_from(case, row, span)


def _far_from(case: Case, row: Series, nominal: float) -> Deviation:
    text = bilingual(
        "{gas} is far from the nominal {nominal}.",
        gas=_amount(case, wet_reference(row), row),
        nominal=_amount(case, nominal, row),
    )
    return case.deviation("far", text, f"{row.reference or 0:g}")


def _few_points(case: Case, rows: list[Series]) -> Iterator[Deviation]:
    own = case.item.by_component.get(case.component)
    points = own.points if own and own.points else case.item.points
    wanted = case.item.point_count or case.item.least_points or len(points)
    # Zero gas stands in for no other point, nor another for it.
    zeros = sum(not row.reference for row in rows)
    count = len(rows) - zeros + (zeros if 0 in points or case.item.point_count else 0)
    if count < wanted:
        yield case.few_points(count, wanted)
    elif 0 in points and not zeros:
        yield case.deviation("few_points", bilingual("the zero point is missing."), "zero")
    else:
        yield from _uncovered(case, rows)


def _uncovered(case: Case, rows: list[Series]) -> Iterator[Deviation]:
    """Enough gases, none of them far, and yet they crowd round some points and miss another."""
    nominals, references = _nominals(case, rows), [row.reference or 0.0 for row in rows]
    if not all(any(nominal.fits(value) for nominal in nominals) for value in references if value):
        return
    required = [nominal for nominal in nominals if not nominal.optional]
    missed = [nominal for nominal in required if not any(map(nominal.fits, references))]
    if least := case.item.least_points:
        if missed and (covered := len(required) - len(missed)) < least:
            yield case.few_points(covered, least)
        return
    for nominal in missed:
        text = bilingual("no point is near {gas}.", gas=_amount(case, nominal.value, rows[0]))
        yield case.deviation("few_points", text, f"{nominal.value:g}")


def _amount(case: Case, value: float, row: Series) -> str:
    return with_unit(plain(value), row.unit, case.procedure)


def of_standards(procedure: Procedure, rows: Sequence[Series]) -> Iterator[Deviation]:
    """What has expired is not named here: a row knows only that something had, and a job what."""
    for row in rows:
        known = procedure.component(row.component)
        allowed = (known and known.max_U_rel) or procedure.standards.max_U_rel
        stated = at_usual_coverage(row.U_rel or 0.0, row.k)
        if allowed and row.reference and not at_most(stated, allowed):
            name = component_text(row.component, procedure)
            if row.standard:
                name = bilingual("{item}, {component}", item=row.standard, component=name)
            text = bilingual(
                "{component}: the reference has U_rel {stated} %, above the {allowed} % allowed.",
                component=name,
                stated=to_places_keeping_side(stated, 1, partial(at_most, limit=allowed)),
                allowed=plain(allowed),
            )
            yield Deviation(key=f"uncertain:{row.standard}:{row.component}", text=text)


def of_ranges(procedure: Procedure, rows: Sequence[Series]) -> Iterator[Deviation]:
    """An analyzer may have two ranges, but a slip in one cell changes a result in %FS as much."""
    first: dict[str, float] = {}
    for row in rows:
        if row.full_scale and first.setdefault(row.component, row.full_scale) != row.full_scale:
            text = bilingual(
                "{component}: the full scale is {one} in one row and {other} in another.",
                component=component_text(row.component, procedure),
                one=with_unit(plain(first[row.component]), row.unit, procedure),
                other=with_unit(plain(row.full_scale), row.unit, procedure),
            )
            yield Deviation(key=f"two_ranges:{row.component}", text=text)


def of_channels(procedure: Procedure, rows: Sequence[Series]) -> Iterator[Deviation]:
    for row in rows:
        known = procedure.component(row.component)
        if not known or not convertible(known.unit, row.unit, row.component):
            continue
        for kind, value, allowed, what in (
            ("resolution", row.resolution, known.max_resolution, bilingual("Resolution")),
            ("range", row.full_scale, known.max_full_scale, bilingual("Full scale")),
        ):
            if value and allowed:
                most = convert(allowed, known.unit, row.unit, row.component)
                if not at_most(value, most):
                    text = bilingual(
                        "{component}: {what} is {value}, above the {allowed} allowed.",
                        component=component_text(row.component, procedure),
                        what=what,
                        value=with_unit(plain(value), row.unit, procedure),
                        allowed=with_unit(plain(most), row.unit, procedure),
                    )
                    yield Deviation(key=f"{kind}:{row.component}", text=text)
