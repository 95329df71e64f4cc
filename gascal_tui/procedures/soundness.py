"""Rows that cannot be evaluated, each with the field at fault."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import LARGEST, SMALLEST
from gascal_tui.metrology.rounding import plain
from gascal_tui.metrology.units import convertible
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.methods import METHODS
from gascal_tui.procedures.mistakes import not_among, not_convertible
from gascal_tui.procedures.rows import RowKind, row_kinds
from gascal_tui.procedures.series import Series

_BEYOND = N_("This number is beyond any measurement. Check it.")
Fault = tuple[str, Text]  # a field of the series, and what is wrong with it


class Problem(NamedTuple):
    index: int  # type: ignore[assignment]  # of the row; it hides tuple.index
    field: str
    text: Text


def unsound_rows(procedure: Procedure, series: Sequence[Series]) -> Iterator[Problem]:
    """The first fault of each row that has readings."""
    kinds = {kind.name: kind for kind in row_kinds(procedure)}
    seen: set[tuple[object, ...]] = set()
    units: dict[tuple[str, bool], str] = {}
    for index, row in enumerate(series):
        if not row.readings:
            continue
        if (kind := kinds.get(row.item)) is None:
            yield Problem(index, "item", not_among(row.item, kinds))
            continue
        fault = next(_faults(procedure, kind, row), None) or _clash(kind, row, seen, units)
        if fault:
            yield Problem(index, *fault)


def _clash(
    kind: RowKind, row: Series, seen: set[tuple[object, ...]], units: dict[tuple[str, bool], str]
) -> Fault | None:
    unit = units.setdefault((row.component, row.attempt == 0), row.unit)
    if row.unit != unit:
        return "unit", bilingual(
            "Other rows give {unit}. Use one unit for each component.", unit=unit
        )
    if (method := METHODS.get(kind.item.method)) is None:
        return None
    place = row.item, row.component, row.attempt, method.several_points and row.reference
    if place not in seen:
        seen.add(place)
        return None
    if method.several_points:
        text = bilingual(
            "{component} has two rows of {item} at {reference}. Put a point's readings in one row.",
            component=row.component,
            item=row.item,
            reference=plain(row.reference or 0.0),
        )
        return "reference", text
    return "item", bilingual(
        "{component} has two rows of {item}, which takes one. Keep one of them.",
        component=row.component,
        item=row.item,
    )


def _faults(procedure: Procedure, kind: RowKind, row: Series) -> Iterator[Fault]:
    yield from _numbers(row)
    yield from _channel(procedure, kind, row)
    method = METHODS.get(kind.item.method)
    needs = [*method.needs] if method else ["reference"]
    limits = [kind.item.limits, *(own.limits for own in kind.item.by_component.values())]
    by_scale = any(one.full_scale is not None for table in limits for one in table.values())
    if kind.item.error_in_full_scale or by_scale:
        needs.append("full_scale")
    for field in needs:
        if getattr(row, field) is None:
            yield field, bilingual("{item} needs {field}. Fill it in.", item=row.item, field=field)
    if method is None:
        return
    if row.reference == 0 and "reference" in needs and not method.reads_zero:
        yield "reference", bilingual("It must be above 0.")
    if row.humidity and "humidity" not in needs:
        yield "humidity", bilingual("{item} is read on dry gas. Leave this empty.", item=row.item)
    is_log = kind.item.method == "baseline" and not kind.part
    if is_log and not _is_timed(row):
        yield "readings", bilingual("A log needs a time for each value, in rising order.")
    if not is_log and not method.takes_extra_readings and len(row.readings) > kind.item.readings:
        text = bilingual(
            "{item} takes {count} for each row, and this row has {found} readings.",
            item=row.item,
            count=kind.item.readings,
            found=len(row.readings),
        )
        yield "readings", text
    if kind.item.method == "response_time" and min(row.readings) <= 0:
        yield "readings", bilingual("A response time must be above 0 s.")
    if kind.item.method == "baseline" and kind.part and min(row.readings) < 0:
        yield "readings", bilingual("It cannot be negative.")
    if kind.part == "zero" and row.reference:
        yield "reference", bilingual("The zero gas's reference is 0. Are the rows swapped?")


def _numbers(row: Series) -> Iterator[Fault]:
    if not all(abs(value) <= LARGEST for value in row.readings):  # NaN fails this too
        yield "readings", bilingual(_BEYOND)
    if row.positions and not len(row.positions) == len(set(row.positions)) == len(row.readings):
        yield "readings", bilingual("Each reading needs a position of its own.")
    for field in ("full_scale", "resolution", "reference", "U_rel", "k", "humidity", "pipette"):
        value = getattr(row, field)
        if value is None or (value == 0 and field in ("reference", "humidity")):
            continue
        if value <= 0:
            yield field, bilingual("It must be above 0.")
        if not SMALLEST <= value <= LARGEST:
            yield field, bilingual(_BEYOND)
    if (row.humidity or 0) >= 100:
        yield "humidity", bilingual("It must be below 100%.")


def _channel(procedure: Procedure, kind: RowKind, row: Series) -> Iterator[Fault]:
    known = procedure.component(row.component)
    if not known and not procedure.other_components:
        yield "component", not_among(row.component, (one.name for one in procedure.components))
    if row.component in kind.item.not_for:
        text = bilingual(
            "{item} is not measured for {component}. Remove the row.",
            item=row.item,
            component=row.component,
        )
        yield "component", text
    if (
        known
        and not procedure.other_components
        and not convertible(row.unit, known.unit, known.name)
    ):
        yield "unit", not_convertible(row.component, row.unit, known.unit)
    elif procedure.standards.kind == "cylinder" and convertible(row.unit, "mg/L", row.component):
        yield "unit", not_convertible(row.component, row.unit, procedure.components[0].unit)


def _is_timed(row: Series) -> bool:
    rising = all(earlier <= later for earlier, later in pairwise(row.times))
    finite = all(abs(time) <= LARGEST for time in row.times)
    return len(row.times) == len(row.readings) and rising and finite
