"""The steps of each method that reads cylinders."""

from collections.abc import Callable

from msgspec.structs import replace

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Item
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan.checklist import Checklist, numbered
from gascal_tui.procedures.plan.fitting import Fit, in_window, mixtures
from gascal_tui.procedures.plan.gases import at_the_probe, gas_of, zero_head
from gascal_tui.procedures.plan.points import channels_of, humidity_of
from gascal_tui.procedures.plan.prompts import add_prompts, gas, heads, name
from gascal_tui.procedures.series import Deviation, Series
from gascal_tui.procedures.steps import Due, Gas


def readings_of(item: Item, job: Job) -> int:
    if item.method == "indication_error":
        return job.options.error_readings or item.readings
    return item.readings


def in_turn(sheet: Checklist, fits: list[Fit]) -> list[list[Fit]]:
    """The family of the cylinder that is connected goes first."""
    connected = sheet.last_cylinder()
    return sorted(mixtures(fits), key=lambda family: family[0].source.id != connected)


def _takes_zero(item: Item) -> bool:
    return 0 in item.points


def _zero_heads(sheet: Checklist, item: Item, row: str, fits: list[Fit]) -> list[Series]:
    read = {component for fit in fits for component in fit.components}
    channels = channels_of(item, sheet.job)
    return [zero_head(row, one) for one in channels if one.component in read or not fits]


def _repeated(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    """Each gas so many times, in the order that the item names."""
    water, count = humidity_of(item, sheet.job), readings_of(item, sheet.job)
    for family in in_turn(sheet, fits) or [[]]:
        points: list[tuple[Text, Gas, list[Series]]] = [
            (
                name(fit),
                gas_of(sheet.procedure, sheet.job, fit.source, water),
                [replace(one, humidity=water) for one in heads(sheet, item.name, fit)],
            )
            for fit in family
        ]
        if _takes_zero(item):
            zeros = _zero_heads(sheet, item, item.name, family)
            points.insert(0, (bilingual("Zero gas"), sheet.zero, zeros))
        sheet.back_to_zero()
        if item.order == "successive":
            for title, flowing, rows in points:
                sheet.read(title, flowing, sheet.targets(rows), count=count, dwell=item.dwell)
            continue
        for batch in [points] if item.order == "rounds" else [[point] for point in points]:
            for turn in range(count):
                for title, flowing, rows in batch:
                    targets = sheet.targets(rows, turn)
                    sheet.read(numbered(title, turn, count), flowing, targets, dwell=item.dwell)
                sheet.back_to_zero()
    sheet.back_to_zero()


def _moisture(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    dry = [c.component for fit in fits for c in fit.channels if c.basis == "dry"]
    if dry:
        text = bilingual(
            "{item} needs readings on a wet basis, but the job has these as dry: {components}.",
            item=item.title,
            components=", ".join(dry),
        )
        sheet.deviations.append(Deviation(key=f"basis:{item.name}", text=text, item=item.name))
    _repeated(sheet, item, fits)


def _interference(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    wanted = item.interferent
    for fit in fits:
        if wanted and not in_window(fit.source, wanted):
            text = bilingual(
                "{id} holds {percent:g} % {component}; {low:g} to {high:g} {unit} is called for.",
                id=fit.source.id,
                percent=fit.source.percent_of(wanted.component),
                component=wanted.component,
                low=wanted.low,
                high=wanted.high,
                unit=wanted.unit,
            )
            key = f"interferent:{fit.source.id}"
            sheet.deviations.append(Deviation(key=key, text=text, item=item.name))
    _repeated(sheet, item, fits)


def _response_time(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    """Each rise is left to settle, and so gives the stable value for the next."""
    for fit in (fit for family in in_turn(sheet, fits) for fit in family):
        sheet.back_to_zero()
        for turn in range(item.readings):
            title = bilingual("{gas}: stable value", gas=name(fit))
            stable = sheet.read(
                numbered(title, turn, item.readings),
                gas(sheet, fit),
                [],
                components=fit.components,
                dwell=item.dwell,
            )
            sheet.back_to_zero()
            title = numbered(bilingual("{gas}: rise", gas=name(fit)), turn, item.readings)
            sheet.rise(title, stable, sheet.targets(heads(sheet, item.name, fit), turn))
    sheet.back_to_zero()


def _timed(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    """Drift and stability. Gases that do not fit in one interval get a session of their own."""
    assert item.interval is not None
    is_drift = item.method == "drift"
    slots = int(item.interval // item.gas_seconds)
    room = max(slots - 1 if is_drift else slots // 2, 1)
    fits = [fit for family in in_turn(sheet, fits) for fit in family]
    for number, start in enumerate(range(0, len(fits), room)):
        batch = fits[start : start + room]
        if number:
            title = numbered(item.title, number, -(-len(fits) // room))
            sheet.begin_item(item, str(number + 1), title)
            add_prompts(sheet, item.before, [])
        row = f"{item.name}_span" if is_drift else item.name
        points = [(name(fit), gas(sheet, fit), heads(sheet, row, fit)) for fit in batch]
        if is_drift:
            zeros = _zero_heads(sheet, item, f"{item.name}_zero", batch)
            points.insert(0, (bilingual("Zero gas"), sheet.zero, zeros))
        first: list[str] = []
        for turn in range(item.readings):
            seconds, late = turn * item.interval, sheet.procedure.late_after
            for place, (title, flowing, rows) in enumerate(points):
                due = Due(after=first[place], seconds=seconds, late_after=late) if turn else None
                title = bilingual("{gas} at {minutes:g} min", gas=title, minutes=seconds / 60)
                targets = sheet.targets(rows, turn)
                first.append(sheet.read(title, flowing, targets, due=due, dwell=item.dwell).id)
                if not is_drift:
                    sheet.back_to_zero()
        sheet.back_to_zero()


def _spot_check(sheet: Checklist, item: Item, fits: list[Fit]) -> None:
    route = at_the_probe if item.method == "system_bias" else lambda direct: direct
    if _takes_zero(item):
        targets = sheet.targets(_zero_heads(sheet, item, item.name, []))
        sheet.read(
            bilingual("Zero gas"), route(sheet.zero), targets, count=item.readings, dwell=item.dwell
        )
    for fit in (fit for family in mixtures(fits) for fit in family):
        targets = sheet.targets(heads(sheet, item.name, fit))
        sheet.read(
            name(fit), route(gas(sheet, fit)), targets, count=item.readings, dwell=item.dwell
        )


PLANNERS: dict[str, Callable[[Checklist, Item, list[Fit]], None]] = {
    "detection_limit": _repeated,
    "indication_error": _repeated,
    "repeatability": _repeated,
    "moisture": _moisture,
    "interference": _interference,
    "response_time": _response_time,
    "drift": _timed,
    "stability": _timed,
    "spot_check": _spot_check,
    "system_bias": _spot_check,
}
