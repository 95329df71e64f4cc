"""What is wrong with a job before any gas flows: the impossible, and the deviations."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from datetime import date
from math import isfinite

from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.exact import at_most, between
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import FULL_SCALE, Condition, Procedure
from gascal_tui.procedures.job import Channel, Job, Traceable
from gascal_tui.procedures.limits import limit_of
from gascal_tui.procedures.mistakes import Mistake, not_among, not_convertible, repeated, unit_at
from gascal_tui.procedures.series import Deviation, Series

# A stable value is questioned when it is off by a quarter, within these shares of full scale.
LEAST_DOUBT, USUAL_DOUBT = 0.03, 0.25


def normal_job(procedure: Procedure, job: Job) -> Job:
    """A copy with units and components in their one spelling. Refuses what cannot be run."""
    job = deepcopy(job)
    for index, channel in enumerate(job.channels):
        channel.component = normal_component(channel.component)
        channel.unit = unit_at(channel.unit, f"channels[{index}].unit")
    for index, standard in enumerate(job.standards):
        for inner, content in enumerate(standard.contents):
            content.component = normal_component(content.component)
            content.unit = unit_at(content.unit, f"standards[{index}].contents[{inner}].unit")
    for key, mistake in _mistakes(procedure, job):
        raise BadInput(N_("{key}: {mistake}"), key=key, mistake=mistake)
    return job


def _mistakes(procedure: Procedure, job: Job) -> Iterator[Mistake]:
    named = {
        "items": (job.items, [item.name for item in procedure.items]),
        "options.variant": (
            filter(None, [job.options.variant]),
            [v.name for v in procedure.variants],
        ),
        "conditions": (job.conditions, [condition.key for condition in procedure.conditions]),
    }
    for key, (names, known) in named.items():
        yield from ((key, not_among(name, known)) for name in names if name not in known)
    for wanted in procedure.conditions:
        key, value = f"conditions.{wanted.key}", job.conditions.get(wanted.key, 0.0)
        if not isfinite(value):
            yield key, bilingual("This needs a number.")
        elif wanted.unit == "%RH" and not 0 <= value <= 100:
            yield key, bilingual("A relative humidity lies between 0 and 100 %.")
    if not job.channels:
        yield "channels", bilingual("The job has no component. Add one.")
    yield from repeated("channels[{}].component", [one.component for one in job.channels])
    yield from repeated("standards[{}].id", [standard.id for standard in job.standards])
    if any(step > 100 for step in job.gas_supply.steps):
        yield "gas_supply.steps", bilingual("A divider's step is 100 % at most.")
    for index, channel in enumerate(job.channels):
        yield from _channel_mistakes(procedure, job, channel, f"channels[{index}]")
    units = {channel.component: channel.unit for channel in job.channels}
    for index, standard in enumerate(job.standards):
        key = f"standards[{index}]"
        if not standard.id.strip():
            yield f"{key}.id", bilingual("A standard needs its number.")
        yield from repeated(key + ".contents[{}]", [one.component for one in standard.contents])
        for inner, content in enumerate(standard.contents):
            name, place = content.component, f"{key}.contents[{inner}]"
            if name in units and not convertible(content.unit, units[name], name):
                yield f"{place}.unit", not_convertible(name, content.unit, units[name])
            elif convertible(content.unit, "%", name) and (
                convert(content.value, content.unit, "%", name) > 100
            ):
                yield f"{place}.value", bilingual("That is more than 100 %. Check its unit.")


def _channel_mistakes(
    procedure: Procedure, job: Job, channel: Channel, key: str
) -> Iterator[Mistake]:
    name, known = channel.component, [component.name for component in procedure.components]
    if not name or not (name in known or procedure.other_components):
        yield f"{key}.component", not_among(name, known)
    if channel.full_scale is None and procedure.standards.kind == "cylinder":
        yield f"{key}.full_scale", bilingual("{component} needs its full scale.", component=name)
    for item in procedure.chosen_items(job.items):
        own = item.by_component.get(name)
        quantities = (*item.limits, *(own.limits if own else ()))
        limits = (limit_of(procedure, item, one, name, job.options) for one in quantities)
        sized = (limit.unit for limit in limits if limit and limit.max is not None)
        units = {item.unit, *sized} - {"", FULL_SCALE}
        for unit in sorted(units) if name not in item.not_for else []:
            if not convertible(unit, channel.unit, name):
                yield f"{key}.unit", not_convertible(name, channel.unit, unit)


def has_expired(thing: Traceable, day: date) -> bool:
    """It is good through the day of its expiry."""
    return thing.expiry is not None and thing.expiry < day


def check_job(procedure: Procedure, job: Job, today: date) -> list[Deviation]:
    found = [
        *(one for wanted in procedure.conditions for one in _condition(wanted, job)),
        *_traceability(procedure, job, today),
        *_equipment(procedure, job),
    ]
    return [Deviation(key=key, text=text) for key, text in found]


def _condition(wanted: Condition, job: Job) -> Iterator[tuple[str, Text]]:
    key, value = f"condition:{wanted.key}", job.conditions.get(wanted.key)
    if value is None:
        yield key, bilingual("{what} was not measured.", what=wanted.label)
    elif not between(value, wanted.low, wanted.high):
        low, high = wanted.low, wanted.high
        allowed = f"≥ {low:g}" if high is None else f"≤ {high:g}"
        allowed = allowed if low is None or high is None else f"{low:g}–{high:g}"
        text = bilingual(
            "{what} is {value:g} {unit}; it should be {allowed} {unit}.",
            what=wanted.label,
            value=value,
            unit=wanted.unit,
            allowed=allowed,
        )
        yield key, text


def _traceability(procedure: Procedure, job: Job, today: date) -> Iterator[tuple[str, Text]]:
    for thing in (*job.standards, *job.equipment):
        if has_expired(thing, today):
            text = bilingual("{id} expired on {date}.", id=thing.id, date=thing.expiry)
            yield f"expired:{thing.id}", text
    needed = procedure.apparatus_for(job.items, job.options.variant)
    kinds = {apparatus.kind for apparatus in needed if not apparatus.optional}
    traced: list[Traceable] = [standard for standard in job.standards if standard.kind != "zero"]
    traced += [one for one in job.equipment if one.kind in kinds]
    for thing in traced if procedure.standards.certified else []:
        if not (thing.certificate and thing.expiry):
            text = bilingual("{id} lacks its certificate number or its expiry.", id=thing.id)
            yield f"certificate:{thing.id}", text


def _equipment(procedure: Procedure, job: Job) -> Iterator[tuple[str, Text]]:
    for needed in procedure.apparatus_for(job.items, job.options.variant):
        listed = [one for one in job.equipment if one.kind == needed.kind]
        if not listed and not needed.optional:
            text = bilingual("Not among the listed equipment: {what}.", what=needed.label)
            yield f"equipment:{needed.kind}", text
        for one in listed:
            if one.U_rel and needed.max_U_rel and not at_most(one.U_rel, needed.max_U_rel):
                text = bilingual(
                    "{id} has an uncertainty of {found:g} %; {most:g} % is allowed.",
                    id=one.id,
                    found=one.U_rel,
                    most=needed.max_U_rel,
                )
                yield f"equipment:{needed.kind}:{one.id}", text


def mark_out_of_date(job: Job, series: Sequence[Series], day: date) -> list[Series]:
    """A row that names no standard, as from a sheet, may have used any that holds its component."""
    by_divider = any(has_expired(one, day) for one in job.equipment if one.kind == "divider")
    expired = [standard for standard in job.standards if has_expired(standard, day)]

    def is_stale(row: Series) -> bool:
        if not row.reference:
            return any(standard.kind == "zero" for standard in expired)
        if row.standard:
            return by_divider or any(standard.id == row.standard for standard in expired)
        held = (normal_component(c.component) for standard in expired for c in standard.contents)
        return by_divider or row.component in held

    return [replace(row, out_of_date=is_stale(row)) if row.attempt else row for row in series]


def is_far(procedure: Procedure, channel: Channel, expected: float, value: float) -> bool:
    """Whether a stable value looks more like a wrong or empty cylinder than like an error."""
    full_scale = channel.full_scale or expected
    doubt = min(USUAL_DOUBT * expected, procedure.far / 100 * full_scale)
    seems_empty = expected > 0.01 * full_scale and value < USUAL_DOUBT * expected
    return seems_empty or abs(value - expected) > max(doubt, LEAST_DOUBT * full_scale)
