"""Where a job starts from: a set-up that was left, a procedure, an earlier visit or a file."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.checks import normal_job
from gascal_tui.procedures.library import load_procedure, procedure_names
from gascal_tui.records.registers.drafts import Draft, load_drafts
from gascal_tui.records.registers.entries import KnownAnalyzer, holds_words, title_of
from gascal_tui.records.registers.memory import recent_analyzers
from gascal_tui.run.control import load_job
from screens.base import BaseScreen
from screens.dialogs import Ask, Confirm
from screens.forms.screen import showing_errors
from screens.records.places import typed_path
from screens.registers.browser import ask_search
from screens.rows import Row, Rows
from screens.setup.overview import JobScreen
from screens.setup.session import Session


class Way(NamedTuple):
    row: Row
    session: Callable[[], Session]
    draft: Path | None = None


def _resumed(path: Path, draft: Draft | BadInput) -> Session:
    if isinstance(draft, BadInput):
        raise draft
    return Session(draft, path)


def _of_file(text: str) -> Session:
    path = typed_path(text)
    job = load_job(path)
    return Session.of_file(normal_job(load_procedure(job.procedure), job), path)


def _ways() -> Iterator[Way]:
    for path, draft in load_drafts(date.today()).items():
        cells = ["", str(draft)]
        if isinstance(draft, Draft):
            about = f"{draft.changed:%m-%d %H:%M}  {title_of(draft.job.analyzer)}"
            cells = [Path(draft.job.procedure).stem, f"{about}  {draft.job.customer.name}"]
        yield Way(Row([_("Go on with"), *cells], "warn"), partial(_resumed, path, draft), path)
    for name in procedure_names():
        try:
            title = str(load_procedure(name).title)
        except GascalError as error:
            title = str(error)
        yield Way(Row([_("New"), name, title]), partial(Session.blank, name))
    for known in recent_analyzers():
        if known.procedure:
            cells = [_("Again"), known.procedure, f"{title_of(known)}  {known.customer}"]
            yield Way(Row(cells), partial(_again, known))


def _again(known: KnownAnalyzer) -> Session:
    return Session.for_analyzer(known.procedure, known)


class NewJobScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "file", N_("Open a job file")),
        Binding("slash", "search", N_("Search")),
        Binding("x", "discard", N_("Discard")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._table = Rows()
        self._ways: list[Way] = []
        self._search = ""

    def heading(self) -> str:
        return _("New job")

    def corner(self) -> str:
        return f"/ {self._search}" if self._search else ""

    def help_text(self) -> str:
        return _(
            "Choose the procedure for a new analyzer. One that was calibrated before starts from"
            " its last set-up, so that only the day's conditions need typing."
        )

    def body(self) -> ComposeResult:
        yield self._table

    def on_screen_resume(self) -> None:
        ways: list[Way] = []
        self.say("")
        try:
            ways.extend(_ways())
        except GascalError as error:
            self.say(error, "bad")
        self._ways = [way for way in ways if holds_words(way.row.cells, self._search)]
        rows = [way.row for way in self._ways]
        self._table.fill(("", _("Procedure"), ""), rows, _("Nothing matches."))
        self.refresh_frame()

    def on_rows_moved(self) -> None:
        self.refresh_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "discard" or bool(self._ways and self._ways[self._table.cursor].draft)

    def next_label(self) -> str:
        return _("Choose") if self._ways else ""

    def action_next(self) -> None:
        if self._ways and self.is_active:
            self._set_up(self._ways[self._table.cursor].session())

    def _set_up(self, session: Session) -> None:
        def left(_nothing: None) -> None:
            self._table.cursor = 0 if session.path.exists() else self._table.cursor

        self.app.push_screen(JobScreen(session), left)

    def action_file(self) -> None:
        def named(text: str | None) -> None:
            if text:
                with showing_errors(self.app):
                    self._set_up(_of_file(text))

        self.app.push_screen(Ask(_("The job file:"), check=_of_file), named)

    def action_search(self) -> None:
        def answered(search: str | None) -> None:
            self._search = self._search if search is None else search

        self.app.push_screen(ask_search(self._search), answered)

    def action_discard(self) -> None:
        path = self._ways[self._table.cursor].draft

        def answered(yes: bool | None) -> None:
            if yes and path:
                with showing_errors(self.app):
                    path.unlink(missing_ok=True)

        question = _("Discard this set-up? What is in the registers stays.")
        self.app.push_screen(Confirm(question, _("Discard"), destructive=True), answered)
