"""A record's readings and remarks in plain rows, the same for `gascal show` and for its screen."""

from operator import attrgetter
from typing import NamedTuple

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.common.textplot import Curve
from gascal_tui.metrology.rounding import places_of, plain, to_places, to_significant
from gascal_tui.procedures.labels import (
    component_label,
    component_text,
    quantity_label,
    source_text,
    stage_text,
    unit_label,
    with_unit,
)
from gascal_tui.procedures.rows import find_row
from gascal_tui.procedures.series import Deviation, Reading, Series
from gascal_tui.records.model import Record
from gascal_tui.records.recompute import procedure_of
from gascal_tui.records.samples import Points, Samples, unbroken
from gascal_tui.records.words import role_name, time_text

_HOW = {
    "settled": N_("settled"),
    "taken": N_("taken by key"),
    "typed": N_("typed"),
    "stopwatch": N_("stopwatch"),
    "trace": N_("from the trace"),
    "sheet": N_("from a sheet"),
}


class Taken(NamedTuple):
    """One reading, struck or not, and the row that it is in."""

    number: int  # of the series, from 1
    series: Series
    reading: Reading


def series_name(record: Record, series: Series) -> Text:
    procedure = procedure_of(record)
    kind = find_row(procedure, series.item)
    reference = "" if series.reference is None else f" {series.reference:.6g}"
    name = bilingual(
        "{item}, {component}",
        item=kind.title if kind else series.item,
        component=component_text(series.component, procedure),
    )
    name = Text(name.en + reference, name.zh + reference)
    if series.attempt == 0:
        return bilingual("{name} (earlier check)", name=name)
    if series.attempt > 1:
        return bilingual("{name} (attempt {number})", name=name, number=series.attempt)
    return name


def budget_rows(record: Record) -> list[list[str]]:
    """Each result that has a budget, and under it its sources with their u and sensitivity."""
    procedure, rows = procedure_of(record), []
    for result in (result for result in record.results if result.budget):
        name = [
            str(stage_text(result.stage)),
            str(component_text(result.component, procedure)),
            "" if result.reference is None else plain(result.reference),
            quantity_label(result.quantity),
        ]
        U = with_unit(f"U = {result.reported_U}", result.unit, procedure)
        rows.append([" ".join(filter(None, name)), U, ""])
        for line in result.budget:
            u = with_unit(to_significant(line.u, 3), line.unit, procedure)
            rows.append([f"  {source_text(line.source)}", u, plain(line.sensitivity, 3)])
    return rows


def log_of(series: Series) -> list[Reading]:
    """How each value came. A row from a sheet keeps no log: all of it came from there."""
    columns = series.positions or range(len(series.readings))
    pairs = zip(columns, series.readings, strict=False)
    return series.log or [Reading(value=value, how="sheet", position=at) for at, value in pairs]


def readings(record: Record) -> list[Taken]:
    """Row by row. The samples of a log, such as a baseline, are a plot and no readings."""
    return [
        Taken(number, series, reading)
        for number, series in enumerate(record.series, 1)
        if not series.times
        for reading in sorted(log_of(series), key=attrgetter("position"))
    ]


def reading_titles() -> list[str]:
    return [_("Series"), "#", _("Reading"), _("How"), _("Time")]


def reading_text(record: Record, series: Series, value: float) -> str:
    """With the display's trailing zeros, and no digit lost. A response time is in seconds."""
    kind = find_row(procedure_of(record), series.item)
    if kind and kind.item.method == "response_time":
        return f"{plain(value)} s"
    digits = plain(value, 10)
    shown = 0 if procedure_of(record).signal else places_of(series.resolution or 1)
    return digits if places_of(float(digits)) >= shown else to_places(value, shown)


def reading_rows(record: Record, taken: list[Taken]) -> list[list[str]]:
    names = [str(series_name(record, series)) for series in record.series]
    return [
        [
            names[number - 1],
            str(reading.position + 1),
            reading_text(record, series, reading.value),
            _("STRUCK") if reading.struck else _(_HOW[reading.how]),
            f"{reading.time:%H:%M:%S}" if reading.time else "",
        ]
        for number, series, reading in taken
    ]


def reading_notes(reading: Reading) -> list[str]:
    """Why it was taken when it was, and why it was struck."""
    notes = []
    if strike := reading.struck:
        words = _("Struck by {name}, {time}: {reason}")
        notes.append(
            words.format(name=strike.by, time=time_text(strike.time), reason=strike.reason)
        )
    if len(reading.bracket) == 4 and reading.stable is not None:
        before, low, after, high = reading.bracket
        words = _("90 % of {stable:.7g}: {low:.7g} at {before:.2f} s, {high:.7g} at {after:.2f} s")
        notes.append(
            words.format(stable=reading.stable, low=low, before=before, high=high, after=after)
        )
    elif reading.elapsed is not None and reading.gas_on is not None:
        notes.append(
            _("{seconds:.0f} s after gas on").format(seconds=reading.elapsed - reading.gas_on)
        )
    if reading.lead_up:
        values = " ".join(f"{value:.7g}" for value in reading.lead_up)
        notes.append(_("Updates before it: {values}").format(values=values))
    if reading.flag:
        notes.append(_("The analyzer's flag: {flag}").format(flag=reading.flag))
    return notes


def remarks(record: Record) -> list[tuple[str, list[str]]]:
    """What a reviewer must not miss, under its headings."""
    deviations = [_with_reason(d.text, _reason_for(record, d)) for d in record.deviations]
    struck = [
        f"{series_name(record, series)} #{reading.position + 1} = "
        f"{reading_text(record, series, reading.value)}. " + reading_notes(reading)[0]
        for _number, series, reading in readings(record)
        if reading.struck
    ]
    return [(_("Deviations"), deviations), (_("Struck values"), struck)]


def not_ordered(record: Record, deviation: Deviation) -> bool:
    """An item that the job leaves out is stated as not measured, but needs no reason."""
    wanted = record.job.items
    return (
        bool(wanted) and deviation.key.startswith("not_measured:") and deviation.item not in wanted
    )


def _reason_for(record: Record, deviation: Deviation) -> str:
    if not_ordered(record, deviation):
        return deviation.reason or _("not part of the job")
    return deviation.reason or (_("unattended") if deviation.unattended else _("none given"))


def signing_question(record: Record, name: str, role: str) -> str:
    """With the counts, for a reviewer who has not turned every page."""
    counts = [f"{title}: {len(found)}." for title, found in remarks(record) if found]
    question = _("Sign {id} as {name}, {role}?").format(
        id=record.certificate_number or record.id, name=name, role=role_name(role)
    )
    return " ".join([*counts, question])


def events(record: Record) -> list[str]:
    lines = []
    for event in record.events:
        day = "" if event.time.date() == record.started.date() else f"{event.time.date()} "
        confirmed = event.kind == "confirmed"
        text = bilingual("Confirmed: {step}", step=event.text) if confirmed else event.text
        lines.append(f"{day}{event.time:%H:%M:%S}  {_with_reason(text, event.reason)}")
    return lines


def _with_reason(text: Text, reason: str) -> str:
    return _("{text} Reason: {reason}").format(text=text, reason=reason) if reason else str(text)


def standing(verifies: bool) -> str:
    if verifies:
        return _("Verified: signatures, trust, attachments and results.")
    return _("NOT VERIFIED. Do not rely on what it says.")


def trace_caption(record: Record, component: str) -> str:
    units = (channel.unit for channel in record.job.channels if channel.component == component)
    name = f"{component_label(component)} {unit_label(next(units, ''), procedure_of(record))}"
    words = _("{name}, against seconds into the run; O is a reading, X a struck one")
    return words.format(name=name.strip())


def trace_curves(
    record: Record, samples: Samples, component: str, start: float, end: float
) -> list[Curve]:
    """The trace, and on it each indication that was read from it."""
    marks: dict[str, Points] = {"X": [], "O": []}
    for _number, series, reading in readings(record):
        ours = series.component == component or len(samples.components) == 1
        read = reading.how in ("settled", "taken") and series.attempt
        if (
            ours
            and read
            and reading.elapsed is not None
            and start <= reading.elapsed <= end + 0.001
        ):
            marks["X" if reading.struck else "O"].append((reading.elapsed, reading.value))
    trace = Curve(unbroken(samples.between(component, start, end)), joined=True)
    return [trace, *(Curve(points, mark) for mark, points in marks.items())]
