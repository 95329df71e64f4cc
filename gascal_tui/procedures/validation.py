"""Mistakes in a procedure file that its types do not catch, each named by key."""

import re
from collections.abc import Collection, Iterator, Sequence

from msgspec import structs

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import UNITS, convertible, normal_unit
from gascal_tui.procedures.definition import FULL_SCALE, Item, Limit, Procedure, Prompt
from gascal_tui.procedures.methods import METHODS
from gascal_tui.procedures.mistakes import Mistake, not_among, repeated
from gascal_tui.procedures.rows import RESERVED, row_names

_EVERY_METHOD = {"name", "method", "title", "aliases", "optional", "clause", "explanation"} | {
    "before",
    "after",
    "not_for",
    "limits",
    "by_component",
}


def make_canonical(procedure: Procedure, source: object) -> None:
    """Respell units and components in place."""

    def unit(text: str, key: str) -> str:
        try:
            return normal_unit(text)
        except ValueError:
            raise refusal(source, key, not_among(text, UNITS)) from None

    for index, component in enumerate(procedure.components):
        component.name = normal_component(component.name)
        component.unit = unit(component.unit, f"components[{index}].unit")
    for index, item in enumerate(procedure.items):
        key = f"items[{index}]"
        item.not_for = [normal_component(name) for name in item.not_for]
        item.by_component = {normal_component(n): own for n, own in item.by_component.items()}
        on_scale = item.unit.replace(" ", "").upper() == FULL_SCALE
        item.unit = FULL_SCALE if on_scale else unit(item.unit, f"{key}.unit")
        if item.interferent:
            item.interferent.component = normal_component(item.interferent.component)
            item.interferent.unit = unit(item.interferent.unit, f"{key}.interferent.unit")
        if item.low_points:
            item.low_points.unit = unit(item.low_points.unit, f"{key}.low_points.unit")
        for place, _quantity, limit in _limits(item, key):
            limit.unit = limit.unit and unit(limit.unit, f"{place}.unit")


def validate(procedure: Procedure, source: object) -> None:
    for key, text in _mistakes(procedure):
        raise refusal(source, key, text)


def refusal(source: object, key: str, cause: Text) -> BadInput:
    return BadInput(N_("{path}, key {key}: {cause}"), path=source, key=key, cause=cause)


def _names(procedure: Procedure) -> Iterator[Mistake]:
    """They become parts of file names, keys and sheets."""
    lists = {
        "items[{}].name": [item.name for item in procedure.items],
        "variants[{}].name": [variant.name for variant in procedure.variants],
        "conditions[{}].key": [condition.key for condition in procedure.conditions],
        "remedies[{}].key": [remedy.key for remedy in procedure.remedies],
    }
    for key, names in lists.items():
        yield from repeated(key, names)
    kinds = [needed.kind for needed in procedure.equipment]
    for key, names in {"name": [procedure.name], "equipment[{}].kind": kinds, **lists}.items():
        for index, name in enumerate(names):
            if not re.fullmatch(r"\w[\w-]*", name):
                yield key.format(index), bilingual("Write a name of letters, digits, - and _.")
    components = [known.name for known in procedure.components]
    yield from repeated("components[{}].name", components)
    if "" in components:
        yield f"components[{components.index('')}].name", bilingual("Name the component.")


def _mistakes(procedure: Procedure) -> Iterator[Mistake]:
    items = [item.name for item in procedure.items]
    variants = [variant.name for variant in procedure.variants]
    yield from _names(procedure)
    if procedure.signal and procedure.standards.kind != "solution":
        yield "signal", _needs('standards.kind = "solution"')
    if all(item.optional for item in procedure.items):
        yield "items[0].optional", bilingual("At least one item must not be optional.")
    if procedure.gives_verdict and not any(
        True for item in procedure.items for _limit in _limits(item, "")
    ):
        yield "gives_verdict", bilingual("A verdict needs a limit. Give an item one.")
    for index, condition in enumerate(procedure.conditions):
        yield from _ordered(f"conditions[{index}].low", condition.low, condition.high)
    for index, needed in enumerate(procedure.equipment):
        yield from _all_among(f"equipment[{index}].items", needed.items, items)
        yield from _all_among(f"equipment[{index}].variants", needed.variants, variants)
    for index, variant in enumerate(procedure.variants):
        if any(text and "{gas}" not in text for text in (variant.supply.en, variant.supply.zh)):
            hint = bilingual("Put {marker} where the gas is named.", marker="{gas}")
            yield f"variants[{index}].supply", hint
    yield from _prompts("prepare", procedure.prepare, variants)
    for index, item in enumerate(procedure.items):
        yield from _item(procedure, item, f"items[{index}]")
        yield from _prompts(f"items[{index}].before", item.before, variants)
        yield from _prompts(f"items[{index}].after", item.after, variants)
    yield from _row_names(procedure)
    for index, remedy in enumerate(procedure.remedies):
        yield from _prompts(f"remedies[{index}].steps", remedy.steps, variants)
        if not procedure.gives_verdict:
            yield f"remedies[{index}]", _needs("gives_verdict = true")
        if remedy.correction and not any(item.point_count for item in procedure.items):
            yield f"remedies[{index}].correction", _needs('method = "linearity"')
        if remedy.correction and remedy.correction.points < remedy.correction.order + 2:
            yield f"remedies[{index}].correction", _needs("points >= order + 2")


def _item(procedure: Procedure, item: Item, key: str) -> Iterator[Mistake]:
    if item.method not in METHODS:
        yield f"{key}.method", not_among(item.method, METHODS)
        return
    method = METHODS[item.method]
    if procedure.standards.kind not in method.standards:
        yield f"{key}.method", _needs(f'standards.kind = "{method.standards[0]}"')
    if procedure.signal and not method.reads_signal:
        text = bilingual(
            "The method {method} reads concentrations, and no signal.", method=item.method
        )
        yield f"{key}.method", text
    given = _given(item, Item(name="", method="", title=Text()))
    for name in sorted(given - _EVERY_METHOD - method.keys - method.required):
        text = bilingual("The method {method} has no such key. Remove it.", method=item.method)
        yield f"{key}.{name}", text
    for name in sorted(method.required - given):
        text = bilingual("The method {method} needs this key. Add it.", method=item.method)
        yield f"{key}.{name}", text
    if item.readings < method.least_readings:
        yield f"{key}.readings", _needs(f"readings >= {method.least_readings}")
    if item.uses:
        usable = [other.name for other in procedure.items if other.method == method.uses]
        yield from _all_among(f"{key}.uses", [item.uses], usable)
    for window, name in ((item.humidity, "humidity"), (item.interferent, "interferent")):
        if window:
            yield from _ordered(f"{key}.{name}.low", window.low, window.high)
    if item.guard_band != "none" and not procedure.gives_verdict:
        yield f"{key}.guard_band", _needs("gives_verdict = true")
    if item.humidity and item.humidity.high >= 100:
        yield f"{key}.humidity.high", _needs("high < 100")
    if not procedure.other_components:
        known = [component.name for component in procedure.components]
        yield from _all_among(f"{key}.by_component", list(item.by_component), known)
        yield from _all_among(f"{key}.not_for", item.not_for, known)
    yield from _points(procedure, item, key)
    for place, quantity, limit in _limits(item, key):
        yield from _limit(procedure, item, place, quantity, limit)


def _points(procedure: Procedure, item: Item, key: str) -> Iterator[Mistake]:
    method = METHODS[item.method]
    lists = {f"{key}.points": item.points + item.optional_points} | {
        f"{key}.by_component.{name}.points": own.points for name, own in item.by_component.items()
    }
    for place, points in lists.items():
        yield from repeated(place, [f"{point:g}" for point in points])
        if len(points) > 1 and not method.several_points:
            yield place, bilingual("The method {method} takes one point.", method=item.method)
        if 0 in points and not method.reads_zero:
            yield place, bilingual("The method {method} takes no zero.", method=item.method)
        if item.unit == FULL_SCALE and max(points, default=0) > 100:
            yield place, bilingual("A point is above 100 %FS. Mend it, or give the item a unit.")
    if item.method == "working_curve" and (item.least_points or len(item.points)) < 3:
        yield f"{key}.points", bilingual("A line needs at least 3 points.")
    if item.far is not None and item.far_relative is not None:
        yield f"{key}.far_relative", bilingual("Give far or far_relative, not both.")
    if item.low_points and item.low_points.count > (item.point_count or 0) - 1:
        yield f"{key}.low_points.count", _needs("count < point_count")
    if item.points and (item.least_points or 0) > len(item.points):
        yield f"{key}.least_points", _needs(f"least_points <= {len(item.points)}")
    if item.unit != FULL_SCALE:
        yield from _converts(procedure, item, f"{key}.unit", item.unit)
    if item.low_points:
        yield from _converts(procedure, item, f"{key}.low_points.unit", item.low_points.unit)


def _limit(
    procedure: Procedure, item: Item, key: str, quantity: str, limit: Limit
) -> Iterator[Mistake]:
    allowed = METHODS[item.method].limits(item)
    if quantity not in allowed:
        yield key, not_among(quantity, allowed)
        return
    given = _given(limit, Limit())
    yield from _all_among(key, sorted(given), allowed[quantity])
    if not given - {"unit"}:
        yield key, _needs(" / ".join(name for name in allowed[quantity] if name != "unit"))
    if "unit" in allowed[quantity] and limit.max is not None and not limit.unit:
        yield key, _needs("unit")
    if limit.unit:
        yield from _converts(procedure, item, f"{key}.unit", limit.unit)
    yield from _ordered(f"{key}.min", limit.min, limit.max)


def _limits(item: Item, key: str) -> Iterator[tuple[str, str, Limit]]:
    tables = {key: item.limits} | {
        f"{key}.by_component.{name}": own.limits for name, own in item.by_component.items()
    }
    for place, limits in tables.items():
        for quantity, limit in limits.items():
            yield f"{place}.limits.{quantity}", quantity, limit


def _converts(procedure: Procedure, item: Item, key: str, unit: str) -> Iterator[Mistake]:
    for known in procedure.components:
        if known.name not in item.not_for and not convertible(unit, known.unit, known.name):
            yield key, _needs(f'unit = "{known.unit}"')


def _row_names(procedure: Procedure) -> Iterator[Mistake]:
    taken = set(RESERVED)
    for index, item in enumerate(procedure.items):
        rows = {item.name, *row_names(item)}
        for name in sorted(rows & taken):
            yield f"items[{index}].name", bilingual("{name} is taken. Use another.", name=name)
        taken |= rows


def _prompts(key: str, prompts: list[Prompt], variants: list[str]) -> Iterator[Mistake]:
    for index, prompt in enumerate(prompts):
        yield from _all_among(f"{key}[{index}].variants", prompt.variants, variants)
        if prompt.record and prompt.gas != "span":
            yield f"{key}[{index}].record", _needs('gas = "span"')


def _given(value: Item | Limit, unset: Item | Limit) -> set[str]:
    return {name for name, own in structs.asdict(value).items() if own != getattr(unset, name)}


def _all_among(key: str, names: Sequence[str], known: Collection[str]) -> Iterator[Mistake]:
    return ((key, not_among(name, known)) for name in names if name not in known)


def _ordered(key: str, low: float | None, high: float | None) -> Iterator[Mistake]:
    if low is not None and high is not None and low > high:
        yield key, bilingual("{low:g} is above {high:g}. Swap them.", low=low, high=high)


def _needs(what: str) -> Text:
    return bilingual("This needs {what}.", what=what)
