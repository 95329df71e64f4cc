"""The raw record: the specification's form filled in, then all that stands behind it."""

from collections.abc import Iterator
from operator import attrgetter

from msgspec.structs import replace

from gascal_tui.common.i18n import _
from gascal_tui.procedures.series import Series
from gascal_tui.records import describe
from gascal_tui.records.model import Event
from gascal_tui.reports import particulars, shared
from gascal_tui.reports.blocks import (
    Block,
    Cell,
    Columns,
    Fields,
    Heading,
    Numbered,
    Part,
    Row,
    Title,
)
from gascal_tui.reports.budgets import budgets
from gascal_tui.reports.fitting import table
from gascal_tui.reports.forms import record_forms
from gascal_tui.reports.measured import all_measured
from gascal_tui.reports.pdf import render
from gascal_tui.reports.plots import trace_plots
from gascal_tui.reports.rules import result_notes
from gascal_tui.reports.signatories import signatures
from gascal_tui.reports.subject import NONE, Subject, as_read, by_position, reference_of, sentences


def write(subject: Subject) -> bytes:
    title = _("Check Record") if subject.is_check else _("Calibration Record")
    blocks = [
        Title(title, above=subject.lab_name, below=str(subject.procedure.title)),
        *_head(subject),
        signatures(subject),
        *shared.standards_used(subject),
        *record_forms(subject),
        *_closing(subject),
        *_appendices(subject),
        shared.ending([]),
    ]
    return render(subject, title, [Part(particulars.numbered(subject), blocks)])


def _head(subject: Subject) -> Iterator[Block]:
    record, pairs = subject.record, particulars.identity(subject)
    if record.entry != "sheet":  # of a sheet, only the day is known
        pairs.append((_("Begun at"), record.started.isoformat(" ", "minutes")))
        pairs.append((_("Ended at"), record.finished.isoformat(" ", "minutes")))
    if subject.procedure.signal:
        names = (subject.component(each.component) for each in particulars.channels(subject))
        pairs.append((_("Constituent measured"), ", ".join(names)))
    yield Fields([*pairs, *particulars.conditions(subject)])
    basis = sentences(particulars.basis(subject))
    yield Fields(
        [(_("Technical basis"), f"{particulars.specification(subject)}\n{basis}".strip())], 1
    )
    yield from shared.ranges(subject)


def _closing(subject: Subject) -> Iterator[Block]:
    yield from shared.boxed_conclusion(subject)
    if notes := list(result_notes(subject)):
        yield Heading(_("Notes on the results"))
        yield Numbered(notes)
    yield from _struck(subject)
    yield from shared.departures(subject)


def _struck(subject: Subject) -> Iterator[Block]:
    rows: list[Row] = []
    for _number, row, reading in describe.readings(subject.record):
        if strike := reading.struck:
            now = by_position(row).get(reading.position)
            rows.append(
                [
                    subject.row_name(row),
                    str(reading.position + 1),
                    Cell(as_read(subject, row, reading.value), style="struck"),
                    NONE if now is None else as_read(subject, row, now),
                    strike.by,
                    f"{strike.time:%Y-%m-%d %H:%M:%S}",
                    strike.reason,
                ]
            )
    if rows:
        yield Heading(_("Values struck out"))
        head = [_("Row"), "#", _("Struck value"), _("Value that counts")]
        head += [_("Struck by"), _("Time"), _("Reason")]
        yield table([head], rows, 2.2, 0.4, 1, 1, 1.2, 1.7, 2.4, small=True)


def _appendices(subject: Subject) -> Iterator[Block]:
    parts = [
        (_("Uncertainty budgets"), list(budgets(subject))),
        (_("The analyzer's trace"), list(trace_plots(subject))),
        (_("Events of the run"), list(_events(subject))),
        (_("Every reading, and how it was taken"), list(_log(subject))),
    ]
    filled = [(title, blocks) for title, blocks in parts if blocks]
    for letter, (title, blocks) in zip("ABCD", filled, strict=False):
        yield Heading(_("Appendix {letter}  {title}").format(letter=letter, title=title))
        yield from blocks


def _events(subject: Subject) -> Iterator[Block]:
    def told(event: Event) -> str:
        words = _("Confirmed: {step}") if event.kind == "confirmed" else "{step}"
        text = words.format(step=event.text)
        if not event.reason:
            return text
        return _("{text}. Reason: {reason}").format(text=text.rstrip(".。"), reason=event.reason)

    rows: list[Row] = [
        [f"{event.time:%Y-%m-%d %H:%M:%S}", Cell(told(event), style="left")]
        for event in subject.record.events
    ]
    if rows:
        yield table([[_("Time"), _("Event")]], rows, 1, 5, small=True)


def _log(subject: Subject) -> Iterator[Block]:
    """In the forms' order. A sheet's readings have no history: the forms hold all of it."""
    head = [_("Reference value"), _("Identifier"), "#", _("Reading"), _("Taken")]
    head += [_("Time"), _("Wait (s)")]
    taken = describe.readings(subject.record)
    described = zip(taken, describe.reading_rows(subject.record, taken), strict=True)
    told = {id(one.reading): words[-2:] for one, words in described}  # how, and when
    rows: list[Row] = []
    for each in all_measured(subject):
        for entry in each.entries:
            logged = [row for row in entry.rows if row.log and not row.times]
            if logged:
                name = f"{subject.component(entry.component)} ({subject.unit(entry.unit)})"
                rows.append([Cell(f"{each.title(subject)}, {name}", len(head), style="group")])
            rows += [line for row in logged for line in _logged(subject, row, told)]
    if rows:
        yield Columns(table([head], rows, 1, 1, 0.3, 1, 1.2, 1, 0.7, small=True))


def _logged(subject: Subject, row: Series, told: dict[int, list[str]]) -> Iterator[Row]:
    lines: list[Row] = []
    for reading in sorted(row.log, key=attrgetter("position")):
        how, time = told[id(reading)]
        shown = as_read(subject, row, reading.value) + "\u00a0s" * (
            subject.reading_unit(row) == "s"
        )
        value = Cell(shown, style="struck" if reading.struck else "")
        waited = ""
        if reading.elapsed is not None and reading.gas_on is not None:
            waited = f"{reading.elapsed - reading.gas_on:.0f}"
        lines.append([str(reading.position + 1), value, how, time, waited])
        unusual = replace(reading, lead_up=[], gas_on=None, struck=None)  # these stand elsewhere
        if notes := describe.reading_notes(unusual):
            lines.append([Cell("\n".join(notes), across=5, style="left")])
    named = (Cell(text, down=len(lines)) for text in (reference_of(row), row.standard or NONE))
    yield [*named, *lines[0]]
    yield from lines[1:]
