"""The raw record: the specification's form filled in, then all that stands behind it."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from msgspec.structs import replace

from gascal_tui.common.i18n import _
from gascal_tui.records import describe
from gascal_tui.reports import particulars, shared
from gascal_tui.reports.blocks import (
    Block,
    Cell,
    Columns,
    Fields,
    Heading,
    NewPage,
    Numbered,
    Paragraph,
    Part,
    Row,
    Title,
)
from gascal_tui.reports.budgets import budgets
from gascal_tui.reports.forms import record_forms
from gascal_tui.reports.pdf import render
from gascal_tui.reports.plots import trace_plots
from gascal_tui.reports.rules import conclusion, result_notes
from gascal_tui.reports.subject import NONE, Subject, as_read, by_position, sentences


def write(subject: Subject) -> bytes:
    title = _("Check Record") if subject.is_check else _("Calibration Record")
    blocks = [
        Title(title, above=subject.lab_name, below=str(subject.procedure.title)),
        *_head(subject),
        *shared.standards_used(subject),
        *record_forms(subject),
        *_closing(subject),
        *_appendices(subject),
    ]
    return render(subject, title, [Part(particulars.numbered(subject), blocks)])


def _head(subject: Subject) -> Iterator[Block]:
    record = subject.record
    times = [
        (_("Begun at"), record.started.isoformat(" ", "minutes")),
        (_("Ended at"), record.finished.isoformat(" ", "minutes")),
    ]
    yield Fields([*particulars.identity(subject), *times, *particulars.conditions(subject)])
    basis = sentences(particulars.basis(subject))
    yield Fields(
        [(_("Technical basis"), f"{particulars.specification(subject)}\n{basis}".strip())], 1
    )
    yield from shared.ranges(subject)


def _closing(subject: Subject) -> Iterator[Block]:
    if subject.record.verdict:
        words = _("Conclusion: {conclusion}").format(conclusion=conclusion(subject))
        yield Paragraph(words, "boxed")
    if notes := list(result_notes(subject)):
        yield Heading(_("Notes on the results"))
        yield Numbered(notes)
    yield from _struck(subject)
    yield from shared.departures(subject)
    yield particulars.signatures(subject)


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
        head += [_("Struck by"), _("When"), _("Why")]
        yield shared.table([head], rows, 2.2, 0.4, 1, 1, 1.2, 1.7, 2.4, small=True)


def _appendices(subject: Subject) -> Iterator[Block]:
    parts = [
        (_("Uncertainty budgets"), list(budgets(subject))),
        (_("The analyzer's trace"), list(trace_plots(subject))),
        (_("Events of the run"), list(_events(subject))),
        (_("Every reading, and how it was taken"), list(_log(subject))),
    ]
    filled = [(title, blocks) for title, blocks in parts if blocks]
    for letter, (title, blocks) in zip("ABCD", filled, strict=False):
        if letter == "A" or isinstance(blocks[0], Columns):
            yield NewPage()
        yield Heading(_("Appendix {letter}  {title}").format(letter=letter, title=title))
        yield from blocks


def _events(subject: Subject) -> Iterator[Block]:
    rows = [
        [f"{event.time:%m-%d %H:%M:%S}", Cell(str(event.text), style="left"), event.reason]
        for event in subject.record.events
    ]
    if rows:
        yield shared.table([[_("When"), _("Event"), _("Why")]], rows, 1, 4, 2, small=True)


def _log(subject: Subject) -> Iterator[Block]:
    """A sheet's readings have no history: the forms hold all that is known of them."""
    taken = [each for each in describe.readings(subject.record) if each.series.log]
    shown = dict(zip(map(id, taken), describe.reading_rows(subject.record, taken), strict=True))
    rows: list[Row] = []
    for _number, group in groupby(taken, key=attrgetter("number")):
        entries = list(group)
        row = entries[0].series
        rows.append([Cell(subject.row_name(row), across=5, style="label")])
        for entry in entries:
            *_named, position, _value, how, time = shown[id(entry)]
            rows += _entry(subject, entry, position, how, time)
    if rows:
        head = ["#", _("Value read"), _("Taken"), _("When"), _("Gas on for (s)")]
        yield Columns(shared.table([head], rows, 0.35, 1, 1.3, 1, 1.2, small=True))


def _entry(
    subject: Subject, taken: describe.Taken, position: str, how: str, time: str
) -> Iterator[Row]:
    _number, row, reading = taken
    value = Cell(as_read(subject, row, reading.value), style="struck" if reading.struck else "")
    waited = ""
    if reading.elapsed is not None and reading.gas_on is not None:
        waited = f"{reading.elapsed - reading.gas_on:.0f}"
    yield [position, value, how, time, waited]
    unusual = replace(reading, lead_up=[], gas_on=None, struck=None)  # the rest stands elsewhere
    if notes := describe.reading_notes(unusual):
        yield [Cell("\n".join(notes), across=5, style="left")]
