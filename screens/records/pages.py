"""The pages of a record's screen."""

from functools import partial

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical

from gascal_tui.common.i18n import _
from gascal_tui.common.textplot import Curve
from gascal_tui.procedures.series import Series
from gascal_tui.records import describe
from gascal_tui.records.facts import facts
from gascal_tui.records.model import Record
from gascal_tui.records.opened import Opened
from gascal_tui.records.samples import Samples
from screens.canvas import Canvas, Line, fit, paragraph
from screens.plot import Plot
from screens.records.paged import PagedRows
from screens.rows import Row

NARROWEST = 30.0  # seconds across the plot


def summary_lines(opened: Opened, width: int) -> list[Line]:
    outcome = opened.outcome
    lines = paragraph(describe.standing(outcome.ok), width, "good" if outcome.ok else "bad")
    for problem in outcome.problems:
        lines += paragraph(problem.text, width, "bad", "! ")
    for notice in outcome.notices:
        lines += paragraph(notice, width, "warn", "* ")
    counts = [(title, str(len(found))) for title, found in describe.remarks(opened.record) if found]
    rows = [*counts, *facts(opened.record, opened.fingerprint), (_("File"), str(opened.path))]
    column = max(cell_len(label) for label, _value in rows) + 2
    lines.append([])
    for label, value in rows:
        for n, row in enumerate(paragraph(value, width - column)):
            lines.append([(fit("" if n else label, column), "muted"), *row])
    return lines


def remark_lines(record: Record, width: int) -> list[Line]:
    lines: list[Line] = []
    for title, found in [*describe.remarks(record), (_("Events"), describe.events(record))]:
        lines.append([(title, "strong")])
        for text in found or [_("None.")]:
            lines += paragraph(text, width, lead="- " if found else "  ")
        lines.append([])
    return lines


class ReadingsPage(Vertical):
    """Every reading; below, the samples that led up to the one under the cursor."""

    DEFAULT_CSS = """
    ReadingsPage > Rows { height: 2fr; }
    ReadingsPage > #notes { height: 3; margin-left: 1; }
    ReadingsPage > Plot { height: 2fr; margin-left: 1; }
    """

    def __init__(self, record: Record, samples: Samples) -> None:
        super().__init__()
        self._record, self._samples = record, samples
        self._taken = describe.readings(record)
        self.rows, self._notes, self._plot = PagedRows(), Canvas(id="notes"), Plot()

    def compose(self) -> ComposeResult:
        yield from (self.rows, self._notes, self._plot)

    def on_mount(self) -> None:
        cells = describe.reading_rows(self._record, self._taken)
        rows = [
            Row(row, "warn" if taken.reading.struck else "")
            for row, taken in zip(cells, self._taken, strict=True)
        ]
        self.rows.fill(describe.reading_titles(), rows, _("None."))

    def on_resize(self) -> None:
        self.on_rows_moved()

    def on_rows_moved(self) -> None:
        if not self._taken:
            return
        _number, series, reading = self._taken[self.rows.cursor]
        notes = describe.reading_notes(reading)
        self._notes.show(paragraph("; ".join(notes), self.size.width - 1, "muted"))
        points = self._samples.leading_to(series.component, reading)
        curves, levels = [Curve(points, joined=True)], []
        if len(reading.bracket) == 4 and reading.stable is not None:
            levels = [0.9 * reading.stable]
            curves.append(Curve([(reading.value, levels[0])], "O"))
        elif points:
            curves.append(Curve([(points[-1][0], reading.value)], "O"))
        caption = _("The samples before it, against seconds; O is the reading")
        self._plot.draw(caption if points else _("No samples led up to it."), curves, levels=levels)


class TracePage(Plot, can_focus=True):
    """One component at a time, and after them the logs, such as a baseline."""

    DEFAULT_CSS = "TracePage { margin-left: 1; }"

    def __init__(self, record: Record, samples: Samples) -> None:
        super().__init__()
        self._record, self._samples = record, samples
        self._plots = [
            *(partial(self._draw_trace, component) for component in samples.components),
            *(partial(self._draw_log, series) for series in record.series if series.times),
        ]
        self._chosen, self._start, self._span = 0, 0.0, samples.end

    def on_mount(self) -> None:
        self._redraw()

    def on_key(self, event: events.Key) -> None:
        end, middle = self._samples.end, self._start + self._span / 2
        if way := {"down": 1, "up": -1}.get(event.key):
            self._chosen = (self._chosen + way) % max(len(self._plots), 1)
        elif way := {"pagedown": 1, "pageup": -1}.get(event.key):
            middle += way * self._span / 2
        elif factor := {"+": 0.5, "=": 0.5, "-": 2}.get(event.character or ""):
            self._span = min(max(self._span * factor, NARROWEST), end)
        else:
            return
        event.stop()
        self._start = min(max(middle - self._span / 2, 0), end - self._span)
        self._redraw()

    def _redraw(self) -> None:
        if self._plots:
            self._plots[self._chosen]()
        elif any(attachment.kind == "trace" for attachment in self._record.attachments):
            self.draw(_("Its trace is missing, altered or empty, and is not shown."), [])
        else:
            self.draw(_("This record has no trace to show."), [])

    def _caption(self, text: object) -> str:
        return f"{self._chosen + 1}/{len(self._plots)}  {text}"

    def _draw_trace(self, component: str) -> None:
        end = self._start + self._span
        curves = describe.trace_curves(self._record, self._samples, component, self._start, end)
        self.draw(self._caption(describe.trace_caption(self._record, component)), curves)

    def _draw_log(self, series: Series) -> None:
        points = list(zip(series.times, series.readings, strict=False))
        self.draw(self._caption(describe.series_name(self._record, series)), [Curve(points)])
