"""Ties a sheet's rows to a job's channels and standards. Where the two disagree, neither wins."""

import math
from decimal import Decimal

from gascal_tui.common.numbers import excerpt, plain_form
from gascal_tui.common.text import bilingual
from gascal_tui.common.tomlcheck import suggestion
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import Interferent, Procedure
from gascal_tui.procedures.job import Channel, Content, Job, Standard
from gascal_tui.sheets.grid import text_of
from gascal_tui.sheets.reader import Line


def match_job(procedure: Procedure, job: Job, lines: list[Line]) -> None:
    channels = {channel.component: channel for channel in job.channels}
    for line in lines:
        if channel := channels.get(line.series.component):
            _match_channel(line, channel)
        _match_standard(procedure, job, line)


def _match_channel(line: Line, channel: Channel) -> None:
    for field in ("unit", "full_scale", "resolution"):
        stated, expected = getattr(line.series, field), getattr(channel, field)
        if stated is None:
            setattr(line.series, field, expected)
        elif expected is not None and stated != expected and field != "resolution":
            raise _differs(line, field, channel.component, text_of(expected))


def _match_standard(procedure: Procedure, job: Job, line: Line) -> None:
    series = line.series
    standards = _named(job, line) if series.standard else job.standards
    if not series.reference:
        zeros = [standard for standard in standards if standard.kind == "zero"]
        if series.reference == 0 and len(zeros) == 1:
            series.standard = zeros[0].id
        return
    held = [
        (standard, content, convert(content.value, content.unit, series.unit, series.component))
        for standard in standards
        for content in standard.contents
        if content.component == series.component
        and convertible(content.unit, series.unit, series.component)
    ]
    neat = [found for found in held if _rounds_to(found[2], series.reference)]
    stronger = [found for found in held if found[2] > series.reference]
    sources = neat or (stronger if series.standard or _dilutes(procedure, job) else [])
    if len(sources) > 1:
        sources = [s for s in sources if _suits(procedure, series.item, s[0])] or sources
    if len(sources) > 1:
        cause = bilingual(
            "This reference could come from {ids}. Name its standard in a column “standard”.",
            ids=", ".join(standard.id for standard, _content, _value in sources),
        )
        raise line.refusal("standard", cause)
    if sources:
        standard, content, _value = sources[0]
        series.standard = standard.id
        diluted_gas = standard.kind == "cylinder" and procedure.standards.dilution_counts
        _match_uncertainty(line, standard, content, own=not neat and diluted_gas)
    elif series.standard:
        cause = bilingual(
            "{id} does not hold this much {component}. Check the reference and the job.",
            id=series.standard,
            component=series.component,
        )
        raise line.refusal("reference", cause)


def _named(job: Job, line: Line) -> list[Standard]:
    wanted = line.series.standard.casefold()
    found = [one for one in job.standards if plain_form(one.id).casefold() == wanted]
    if not found:
        ids = [standard.id for standard in job.standards]
        advice = suggestion(wanted, ids) if ids else bilingual("Add it to the job.")
        cause = bilingual(
            "“{text}” is not a standard of the job. {advice}",
            text=excerpt(line.series.standard),
            advice=advice,
        )
        raise line.refusal("standard", cause)
    line.series.standard = found[0].id
    return found


def _suits(procedure: Procedure, row: str, standard: Standard) -> bool:
    """Of two cylinders with one value, the one with an interferent is for that item alone."""
    return all(
        _holds(standard, item.interferent) == (item.name == row)
        for item in procedure.items
        if item.interferent
    )


def _holds(standard: Standard, wanted: Interferent) -> bool:
    return any(
        wanted.low
        <= convert(content.value, content.unit, wanted.unit, wanted.component)
        <= wanted.high
        for content in standard.contents
        if content.component == wanted.component
        and convertible(content.unit, wanted.unit, wanted.component)
    )


def _dilutes(procedure: Procedure, job: Job) -> bool:
    has_divider = any(equipment.kind == "divider" for equipment in job.equipment)
    stepped = job.gas_supply.kind == "divider" or bool(job.gas_supply.steps)
    return procedure.standards.kind == "solution" or has_divider or stepped


def _rounds_to(value: float, written: float) -> bool:
    """A converted value is written to a few digits: 57.197 mg/m³ as 57.2."""
    last_place = 10.0 ** min(0, int(Decimal(repr(written)).normalize().as_tuple().exponent))
    return abs(value - written) <= min(last_place / 2, written / 1000) * (1 + 1e-9)


def _match_uncertainty(line: Line, standard: Standard, content: Content, *, own: bool) -> None:
    """A gas with an uncertainty of its `own`, from its dilution, cannot take the cylinder's."""
    series = line.series
    if series.U_rel is None:
        if not own:
            series.U_rel, series.k = content.U_rel, content.k
        return
    stated, certified = series.U_rel / series.k, content.U_rel / content.k
    if stated < certified and not math.isclose(stated, certified):
        raise _differs(line, "U_rel", standard.id, f"{content.U_rel:g}% (k = {content.k:g})")


def _differs(line: Line, field: str, subject: str, value: str) -> Exception:
    cause = bilingual(
        "The job gives {subject} {value} here. Mend the sheet or the job.",
        subject=subject,
        value=value,
    )
    return line.refusal(field, cause)
