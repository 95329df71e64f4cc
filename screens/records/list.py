"""The store's records, newest first, a page at a time."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.records.store import Store
from gascal_tui.records.summary import Summary
from gascal_tui.records.words import summary_row, summary_titles
from screens.base import BaseScreen
from screens.canvas import Canvas, fit
from screens.dialogs import Ask
from screens.records.paged import PagedRows
from screens.rows import Row
from screens.themes import Tone

PAGE = 100


class RecordsScreen(BaseScreen[None]):
    DEFAULT_CSS = "RecordsScreen > #chosen { height: 2; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", N_("Search")),
        Binding("u", "unreviewed", N_("To review")),
        Binding("m", "simulated", N_("Simulated")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._store = Store()
        self._rows, self._chosen = PagedRows(), Canvas(id="chosen")
        self._found: list[Summary] = []
        self._search, self._unreviewed, self._simulated = "", False, False
        self._limit, self._asked = PAGE, 0

    def heading(self) -> str:
        filters = [
            f"“{self._search}”" if self._search else "",
            _("not reviewed") if self._unreviewed else "",
            _("with simulated ones") if self._simulated else "",
        ]
        return ", ".join(filter(None, [_("Records"), *filters]))

    def help_text(self) -> str:
        return _(
            "A search finds records that hold all of its words in their customer, place, analyzer, "
            "date, procedure, operator, certificate number or id. Opening a record verifies it. "
            "The records are in {path}"
        ).format(path=self._store.folder)

    def body(self) -> ComposeResult:
        yield self._rows
        yield self._chosen

    def on_mount(self) -> None:
        self._rows.fill((), [], _("Reading the records…"))

    def on_screen_resume(self) -> None:
        self._load()

    def _load(self) -> None:
        self._asked += 1
        asked = self._asked
        self.in_background(
            lambda: self._store.summaries(
                self._simulated, self._limit, search=self._search, unreviewed=self._unreviewed
            ),
            lambda found: self._show(found) if asked == self._asked else None,
        )

    def _show(self, found: list[Summary]) -> None:
        if not found and self._asked == 1:  # someone who has only tried the demo looks for it here
            self.action_simulated()
            return
        self._found = found
        empty = (
            _("No record matches.") if self._search or self._unreviewed else _("No records yet.")
        )
        if not self._simulated:
            empty += " " + _("Press m to show simulated ones.")
        self._rows.fill(summary_titles(), [_row(summary) for summary in found], empty)
        self._describe()
        self.refresh_frame()

    def _describe(self) -> None:
        """What the columns have no room for."""
        lines = []
        if self._found:
            s = self._found[self._rows.cursor]
            lines = [[f"{s.model} {s.serial}", s.customer, s.place], [s.number, s.id, s.operator]]
        texts = ("   " + "  ".join(filter(None, parts)) for parts in lines)
        self._chosen.show([[(fit(text, self.size.width), "muted")] for text in texts])

    def on_rows_moved(self) -> None:
        self._describe()
        if len(self._found) == self._limit and self._rows.cursor >= self._limit - PAGE // 4:
            self._limit *= 2
            self._load()

    def next_label(self) -> str:
        return _("Open") if self._found else ""

    def action_next(self) -> None:
        from screens.records.detail import RecordScreen

        if self._found:
            self.app.push_screen(
                RecordScreen(self._store.folder / self._found[self._rows.cursor].file)
            )

    def action_search(self) -> None:
        def asked(words: str | None) -> None:
            if words is not None:
                self._search = words
                self._restart()

        question = _("Customer, analyzer, date or number; empty for all:")
        self.app.push_screen(Ask(question, value=self._search, required=False), asked)

    def action_unreviewed(self) -> None:
        self._unreviewed = not self._unreviewed
        self._restart()

    def action_simulated(self) -> None:
        self._simulated = not self._simulated
        self._restart()

    def _restart(self) -> None:
        self._limit = PAGE
        self._rows.move_to(0)
        self._load()


def _row(summary: Summary) -> Row:
    tone: Tone = "bad" if summary.damaged else "muted" if summary.superseded_by else ""
    return Row(summary_row(summary), tone)
