"""The gases that a job's cylinders can give, and the row of the form that each one heads."""

from dataclasses import dataclass, field
from math import hypot

from msgspec.structs import replace

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import tidy
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Channel, Content, Job, Standard
from gascal_tui.procedures.labels import component_label, with_unit
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.steps import Gas

NAMED_COMPONENTS = 3  # a label names no more, to leave room for the instruction


@dataclass(frozen=True)
class Source:
    """A cylinder, whole or through the divider."""

    id: str
    fraction: float
    standard: Standard = field(compare=False)
    values: dict[str, float] = field(compare=False)  # in the channels' units, where above zero

    def percent_of(self, component: str) -> float:
        return self.fraction * sum(
            convert(content.value, content.unit, "%", component)
            for content in self.standard.contents
            if content.component == component and convertible(content.unit, "%", component)
        )


def content_of(standard: Standard, component: str) -> Content | None:
    held = (one for one in standard.contents if one.component == component and one.value)
    return next(held, None)


def source_of(job: Job, standard: Standard, fraction: float = 1.0) -> Source:
    values = {}
    for channel in job.channels:
        content = content_of(standard, channel.component)
        if content and convertible(content.unit, channel.unit, channel.component):
            whole = convert(content.value, content.unit, channel.unit, channel.component)
            values[channel.component] = tidy(whole * fraction)
    return Source(standard.id, fraction, standard, values)


def sources_of(job: Job, steps: list[float]) -> list[Source]:
    """Every cylinder at each of a divider's steps, which are in percent."""
    fractions = sorted({tidy(step / 100) for step in steps if step} or {1.0}, reverse=True)
    cylinders = [standard for standard in job.standards if standard.kind == "cylinder"]
    return [source_of(job, cylinder, fraction) for cylinder in cylinders for fraction in fractions]


def divider_uncertainty(job: Job) -> float | None:
    listed = (one.U_rel for one in job.equipment if one.kind == "divider" and one.U_rel)
    return job.options.divider_U_rel or next(listed, None)


def zero_gas(job: Job) -> Gas:
    listed = next((standard.id for standard in job.standards if standard.kind == "zero"), "")
    label = bilingual("zero gas ({id})", id=listed) if listed else bilingual("zero gas")
    values = {channel.component: 0.0 for channel in job.channels}
    return Gas(standard=listed, label=label, zero=True, values=values)


def gas_of(procedure: Procedure, job: Job, source: Source, humidity: float | None = None) -> Gas:
    wet = 1 - (humidity or 0.0) / 100
    values = {
        channel.component: tidy(
            source.values.get(channel.component, 0.0) * (wet if channel.basis == "wet" else 1.0)
        )
        for channel in job.channels
    }
    label = _label(procedure, job, source)
    return Gas(
        standard=source.id,
        label=bilingual("{gas}, humidified", gas=label) if humidity else label,
        fraction=source.fraction,
        humidity=humidity,
        values=values,
    )


def at_the_probe(gas: Gas) -> Gas:
    return replace(gas, route="system", label=bilingual("{gas} at the probe", gas=gas.label))


def short_name(source: Source) -> str:
    return source.id if source.fraction == 1 else f"{source.id} × {source.fraction * 100:g} %"


def amount(procedure: Procedure, value: float, unit: str) -> str:
    return with_unit(f"{value:.6g}", unit, procedure)


def _label(procedure: Procedure, job: Job, source: Source) -> Text:
    held = [channel for channel in job.channels if channel.component in source.values]
    names = [component_label(channel.component) for channel in held]
    contents = ", ".join(names[:NAMED_COMPONENTS] + ["…"] * (len(held) > NAMED_COMPONENTS))
    if len(held) == 1:
        contents += f" {amount(procedure, source.values[held[0].component], held[0].unit)}"
    if source.fraction == 1:
        return Text(f"{source.id} ({contents})")
    return bilingual(
        "{percent:g} % of {id} ({contents})",
        percent=source.fraction * 100,
        id=source.id,
        contents=contents,
    )


def zero_head(row: str, channel: Channel) -> Series:
    return Series(
        item=row,
        component=channel.component,
        unit=channel.unit,
        full_scale=channel.full_scale,
        resolution=channel.resolution,
        reference=0.0,
    )


def head(procedure: Procedure, job: Job, row: str, channel: Channel, source: Source) -> Series:
    content = content_of(source.standard, channel.component)
    assert content is not None
    uncertainty, k = content.U_rel, content.k
    divider = divider_uncertainty(job)
    if source.fraction != 1 and procedure.standards.dilution_counts and divider:
        uncertainty, k = tidy(hypot(2 * uncertainty / k, divider)), 2.0
    return replace(
        zero_head(row, channel),
        reference=source.values[channel.component],
        U_rel=uncertainty,
        k=k,
        standard=source.id,
    )
