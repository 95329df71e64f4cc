"""The quick check: choose an analyzer that was used before, see its gases, and start."""

from typing import ClassVar

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.entries import KnownAnalyzer, holds_words, title_of
from gascal_tui.records.registers.memory import recent_analyzers, suits
from screens.base import BaseScreen
from screens.canvas import Canvas, Line, fit, paragraph
from screens.dialogs import Choose
from screens.forms.screen import showing_errors
from screens.registers.browser import ask_search
from screens.rows import Row, Rows
from screens.setup.choices import earlier_checks
from screens.setup.gases import gas_lines
from screens.setup.launch import Launcher
from screens.setup.overview import JobScreen
from screens.setup.pages import warning_lines
from screens.setup.parts import connection_summary, parts_of, supply_summary, tolerance_summary
from screens.setup.session import Session

PROCEDURE = "quick"


def _cells(known: KnownAnalyzer) -> list[str]:
    last = f"{known.last_used:%Y-%m-%d}" if known.last_used else ""
    return [title_of(known), known.customer, known.place, last]


class QuickStartScreen(BaseScreen[None]):
    DEFAULT_CSS = "QuickStartScreen #panel { height: 2fr; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("p", "pair", N_("Pair")),
        Binding("e", "edit", N_("Change")),
        Binding("a", "add", N_("New analyzer")),
        Binding("slash", "search", N_("Search"), show=False),
        *(Binding(str(digit), f"numbered({digit})", show=False) for digit in range(1, 10)),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._table, self._panel, self._launcher = Rows(), Canvas(id="panel"), Launcher(self)
        self._known: list[KnownAnalyzer] = []
        self._session: Session | None = None
        self._ready = False
        self._search = ""

    def heading(self) -> str:
        return _("Quick check")

    def corner(self) -> str:
        return f"/ {self._search}" if self._search else ""

    def help_text(self) -> str:
        return _(
            "Enter starts with the gases, the tolerance and the connection that are shown. A digit"
            " moves to that analyzer. To get the drift around a stack test, do one check before"
            " it, and pair the one after it with that."
        )

    def body(self) -> ComposeResult:
        yield self._table
        yield self._panel

    def on_screen_resume(self) -> None:
        try:
            quick = load_procedure(PROCEDURE)
            gas = [one for one in recent_analyzers() if suits(quick, one)]
            self._known = [one for one in gas if holds_words(_cells(one), self._search)]
        except GascalError as error:
            self.say(error, "bad")
        header = ["", _("Analyzer"), _("Customer"), _("Place"), _("Last used")]
        rows = [Row([str(n) * (n < 10), *_cells(one)]) for n, one in enumerate(self._known, 1)]
        empty = _("Nothing matches.") if self._search else _("No analyzer has been used here yet.")
        self._table.fill(header, rows, empty)
        self.on_rows_moved()

    def on_rows_moved(self) -> None:
        self._session = None
        try:
            if self._known:
                self._session = Session.for_analyzer(PROCEDURE, self._known[self._table.cursor])
                self._ready = self._is_ready(self._session)
        except GascalError as error:
            self.say(error, "bad")
        self.refresh_frame()

    def refresh_frame(self) -> None:
        super().refresh_frame()
        self._panel.show(self._about(self._session) if self._session else [])

    def _about(self, session: Session) -> list[Line]:
        width, room = self.app.size.width, 2 * (self.app.size.height - 2) // 3
        lines: list[Line] = [[]]
        for label, text in (
            (_("Connection"), connection_summary(session)),
            (_("Gas supply"), supply_summary(session)),
            (_("Tolerance"), tolerance_summary(session.tolerance())),
        ):
            lines.append([(fit(f" {label}", 13), "strong"), (fit(text, width - 14), "")])
        warnings = [one.text for one in session.outlook.warnings]
        lines += warning_lines(warnings, width, 4)
        if session.outlook.problem:
            lines += paragraph(session.outlook.problem, width - 1, "warn", " ! ")
        lines += gas_lines(session, width)
        return lines if len(lines) <= room else [*lines[: room - 1], [("   …", "muted")]]

    def _is_ready(self, session: Session) -> bool:
        outlook = session.outlook
        lacking = any(part.lacking for part in parts_of(session) if part.key != "operator")
        return not (lacking or outlook.problem or outlook.warnings)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._session is not None or action not in ("pair", "edit")

    def next_label(self) -> str:
        if self._session is None:
            return _("New analyzer")
        return _("Start the check") if self._ready else _("Set up")

    def action_numbered(self, number: int) -> None:
        self._table.move_to(number - 1)
        self.on_rows_moved()

    def action_next(self) -> None:
        if self._session is None:
            self.action_add()
        elif self.gascal.presses.deliberate():
            self._start(self._session)

    def _start(self, session: Session) -> None:
        if self._is_ready(session):
            self._launcher.start(session)
        else:
            self._set_up(session)

    def _set_up(self, session: Session) -> None:
        if self.is_active and not self._launcher.busy:
            self.app.push_screen(JobScreen(session), lambda _nothing: self._left(session))

    def _left(self, session: Session) -> None:
        if session.path.exists():
            self.say(_("That set-up is kept under New job."), "muted")

    def action_back(self) -> None:
        if self.is_active and not self._launcher.busy:
            self.dismiss()

    def action_edit(self) -> None:
        if self._session:
            self._set_up(self._session)

    def action_add(self) -> None:
        self._set_up(Session.blank(PROCEDURE))

    def action_pair(self) -> None:
        session = self._session
        if session is None or not (checks := earlier_checks(session)):
            raise BadInput(N_("This device has no earlier check of this analyzer."))

        def chosen(record: str | None) -> None:
            if record:
                session.change(options=replace(session.job.options, paired_with=record))
                with showing_errors(self.app):
                    self._start(session)

        self.app.push_screen(Choose(_("Pair with an earlier check"), checks), chosen)

    def action_search(self) -> None:
        def answered(search: str | None) -> None:
            self._search = self._search if search is None else search

        self.app.push_screen(ask_search(self._search), answered)
