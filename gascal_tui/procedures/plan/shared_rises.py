"""The shorter plan: items that use the same gas share one set of rises from zero."""

from gascal_tui.common.text import bilingual
from gascal_tui.procedures.definition import Item
from gascal_tui.procedures.plan.checklist import Checklist, numbered
from gascal_tui.procedures.plan.fitting import Fit
from gascal_tui.procedures.plan.gases import Source
from gascal_tui.procedures.plan.items import readings_of
from gascal_tui.procedures.plan.prompts import add_prompts, gas, heads, name

SHARING = ("indication_error", "repeatability", "response_time")
MOST_ERROR_READINGS = 10

Uses = list[tuple[Item, Fit]]


def shared_gases(work: list[tuple[Item, list[Fit]]]) -> dict[Source, Uses]:
    uses: dict[Source, Uses] = {}
    for item, fits in work:
        if item.method in SHARING and item.order != "successive":
            for fit in fits:
                uses.setdefault(fit.source, []).append((item, fit))
    return {source: some for source, some in uses.items() if len(some) > 1}


def add_shared(sheet: Checklist, shared: dict[Source, Uses], spans: list[Fit]) -> None:
    items = [
        item
        for item in sheet.procedure.items
        if any(item is user for uses in shared.values() for user, _fit in uses)
    ]
    why = bilingual(
        "The shorter plan: each rise from zero is timed and then read, and serves every item"
        " that uses this gas."
    )
    sheet.begin(
        "shared", bilingual("Shared rises"), why, ", ".join(i.clause for i in items if i.clause)
    )
    add_prompts(sheet, list({p.title: p for item in items for p in item.before}.values()), spans)
    for uses in shared.values():
        _add_rises(sheet, uses)
    add_prompts(sheet, list({p.title: p for item in items for p in item.after}.values()), spans)


def _add_rises(sheet: Checklist, uses: Uses) -> None:
    timed = [(item, fit) for item, fit in uses if item.method == "response_time"]
    read = [(item, fit) for item, fit in uses if item.method != "response_time"]
    rises = max((item.readings for item, _fit in timed), default=0)
    # The first time up gives the stable value, so it cannot be timed.
    count = max([rises, *(readings_of(item, sheet.job) for item, _fit in read)])
    first = uses[0][1]
    components = list(dict.fromkeys(one for _item, fit in uses for one in fit.components))
    dwell = max(item.dwell for item, _fit in uses)
    sheet.back_to_zero()
    for turn in range(count):
        rows = [
            row
            for item, fit in read
            if turn < (MOST_ERROR_READINGS if item.method == "indication_error" else item.readings)
            for row in heads(sheet, item.name, fit)
        ]
        title, targets = numbered(name(first), turn, count), sheet.targets(rows, turn)
        stable = sheet.read(title, gas(sheet, first), targets, components=components, dwell=dwell)
        sheet.back_to_zero()
        if rows := [r for i, fit in timed if turn < i.readings for r in heads(sheet, i.name, fit)]:
            title = numbered(bilingual("{gas}: rise", gas=name(first)), turn, rises)
            sheet.rise(title, stable, sheet.targets(rows, turn))
    sheet.back_to_zero()
