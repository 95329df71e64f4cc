"""One record, in five pages that Enter leads through to the countersignature."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widget import Widget

from gascal_tui.common.i18n import N_, Language, _, language
from gascal_tui.common.text import Text, wording
from gascal_tui.records.describe import signing_question
from gascal_tui.records.keys import Key
from gascal_tui.records.model import ROLES
from gascal_tui.records.opened import Opened, open_record
from gascal_tui.records.review import countersign, countersigners, next_role
from gascal_tui.records.samples import Samples
from gascal_tui.records.store import Store
from gascal_tui.records.words import role_name
from screens.base import BaseScreen, Hint, show_error
from screens.canvas import Canvas, Line, paragraph
from screens.dialogs import Choose
from screens.help import Prose
from screens.records.correct import CorrectScreen
from screens.records.pages import ReadingsPage, TracePage, remark_lines, summary_lines
from screens.records.places import ask_for_file
from screens.records.signing import sign_with
from screens.results import ResultsPage

PAGES = (N_("Summary"), N_("Results"), N_("Readings"), N_("Trace"), N_("Deviations"))
READINGS, TRACE = 2, 3


class RecordScreen(BaseScreen[None]):
    DEFAULT_CSS = "RecordScreen > #tabs { height: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "export", N_("Export")),
        Binding("s", "sign", N_("Countersign")),
        Binding("c", "correct", N_("Correct")),
        Binding("o", "other", N_("Other version")),
        Binding("v", "verify", N_("Verify again"), show=False),
        Binding("right,tab", "turn(1)", N_("Next page"), show=False, priority=True),
        Binding("left,shift+tab", "turn(-1)", N_("Previous page"), show=False, priority=True),
        *(Binding(str(n + 1), f"page({n})", show=False) for n in range(len(PAGES))),
    ]

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._page = path, 0
        self._opened: Opened | None = None
        self._samples: Samples | None = None
        self._tabs, self._holder = Canvas(id="tabs"), Container()

    def heading(self) -> str:
        if self._opened is None:
            return self._path.name
        record = self._opened.record
        analyzer = f"{record.job.analyzer.model} {record.job.analyzer.serial}".strip()
        return f"{record.certificate_number or record.id}  {analyzer}"

    def corner(self) -> str:
        if self._opened is None:
            return ""
        states = [
            _("simulated") if self._opened.record.simulated else "",
            _("superseded") if self._opened.successor else "",
            _("verified") if self._opened.outcome.ok else _("NOT VERIFIED"),
        ]
        return ", ".join(filter(None, states))

    def help_text(self) -> str:
        return _(
            "Enter leads through all that a reviewer should see; 1 to 5 go straight to a page. "
            "Under Readings, the plot shows the samples that led up to the chosen reading. A "
            "reviewer, who is not the operator, countersigns with their own key; an approver can "
            "follow. A record that does not verify cannot be signed, corrected or exported."
        )

    def body(self) -> ComposeResult:
        yield from (self._tabs, self._holder)

    def on_mount(self) -> None:
        self._tabs.show([[(" " + _("Verifying…"), "muted")]])
        self.action_verify()

    def action_verify(self) -> None:
        self.in_background(partial(open_record, self._path), self._open, self._unreadable)

    def _open(self, opened: Opened) -> None:
        self._opened, self._samples = opened, None
        self.action_page(self._page)
        self.refresh_bindings()

    def _unreadable(self, error: Exception) -> None:
        self._opened = None
        self._tabs.show([])
        self._put(Prose(lambda width: paragraph(wording(error), width, "bad")))

    def _go_to(self, path: Path | None) -> None:
        if path:
            self.say("")
            self._path, self._page = path, 0
            self.action_verify()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        opened = self._opened
        if opened is None:
            return action not in ("export", "sign", "correct", "other", "turn", "page")
        current = opened.outcome.ok and not opened.successor
        return {
            "export": opened.outcome.ok,
            "sign": current and len(opened.record.signatures) < len(ROLES),
            "correct": current,
            "other": bool(opened.successor or opened.record.supersedes),
        }.get(action, True)

    def hints(self) -> list[Hint]:
        own = [Hint("↑ ↓", _("Component")), Hint("+ -", _("Zoom"))]
        own += [Hint("pageup", _("Earlier")), Hint("pagedown", _("Later"))]
        first, *rest = super().hints()
        rest = [hint for hint in rest if hint.label != first.label]
        return [first, *(own if self._page == TRACE else ()), *rest]

    def _last_action(self) -> str:
        """What Enter does on the last page."""
        return next((a for a in ("sign", "export") if self.check_action(a, ())), "back")

    def next_label(self) -> str:
        if self._opened and self._page < len(PAGES) - 1:
            return _(PAGES[self._page + 1])
        return _({"sign": "Countersign", "export": "Export", "back": "Back"}[self._last_action()])

    def action_next(self) -> None:
        if self._opened and self._page < len(PAGES) - 1:
            self.action_turn(1)
        elif self.gascal.presses.deliberate():
            getattr(self, f"action_{self._last_action()}")()

    def action_turn(self, way: int) -> None:
        self.action_page((self._page + way) % len(PAGES))

    def action_page(self, page: int) -> None:
        if (opened := self._opened) is None:
            return
        self._page = page
        tabs: Line = [
            (f"[{n + 1} {_(name)}]", "accent") if n == page else (f" {n + 1} {_(name)} ", "muted")
            for n, name in enumerate(PAGES)
        ]
        self._tabs.show([tabs])
        if page in (READINGS, TRACE) and self._samples is None:
            self._put(Prose(lambda width: paragraph(_("Reading the trace…"), width, "muted")))
            self.in_background(
                opened.samples, self._have_samples, lambda _error: self._have_samples(Samples(None))
            )
        else:
            self._put(self._widget(opened, self._samples or Samples(None)))

    def _have_samples(self, samples: Samples) -> None:
        self._samples = samples
        self.action_page(self._page)

    def _widget(self, opened: Opened, samples: Samples) -> Widget:
        record = opened.record
        makers = (
            lambda: Prose(partial(summary_lines, opened)),
            lambda: ResultsPage(
                opened.procedure, record.series, opened.evaluation, record.job.options
            ),
            lambda: ReadingsPage(record, samples),
            lambda: TracePage(record, samples),
            lambda: Prose(partial(remark_lines, record)),
        )
        return makers[self._page]()

    def _put(self, page: Widget) -> None:
        self._holder.remove_children()
        self._holder.mount(page)
        self.set_focus(page.rows if isinstance(page, ReadingsPage) else page)
        self.refresh_frame()

    def action_other(self) -> None:
        if self._opened and (later := self._opened.successor):
            self._go_to(Store().folder / later.file)
        elif self._opened and (earlier := self._opened.record.supersedes):
            self._go_to(Store().find(earlier.id))

    def action_sign(self) -> None:
        if (opened := self._opened) is None:
            return
        role = next_role(opened.record)

        def signed(name: str) -> None:
            self._go_to(opened.path)
            self.say(_("Signed by {name} as {role}.").format(name=name, role=role_name(role)))

        def sign(key: Key) -> str:
            countersign(opened.path, key, role, seen=opened.fingerprint)
            return key.name

        sign_with(
            self,
            countersigners(opened.record),
            lambda name: signing_question(opened.record, name, role),
            sign,
            signed,
        )

    def action_correct(self) -> None:
        if self._opened:
            self.app.push_screen(CorrectScreen(self._opened), self._go_to)

    def action_export(self) -> None:
        from gascal_tui.reports.export import FORMATS, default_name, export, formats_for

        if (opened := self._opened) is None:
            return

        def write(kind: str, into: Language, path: Path) -> None:
            def written(notices: list[Text]) -> None:
                saved = _("Saved as {path}").format(path=path)
                self.say("\n".join([saved, *map(str, notices)]), "warn" if notices else "good")

            self.say(_("Writing…"), "muted")
            self.in_background(partial(export, opened.path, kind, into, path), written, failed)

        def failed(error: Exception) -> None:
            self.say("")
            show_error(self.app, error)

        def place(kind: str, into: Language | None) -> None:
            if into:
                name = default_name(opened.record, kind, into)
                ask_for_file(self.app, name, partial(write, kind, into))

        def chosen(kind: str | None) -> None:
            languages: list[tuple[Language, str]] = [("en", _("English")), ("zh", _("Chinese"))]
            languages.sort(key=lambda choice: choice[0] != language())
            if kind:
                self.app.push_screen(Choose(_("Language"), languages), partial(place, kind))

        kinds = [(kind, FORMATS[kind].title) for kind in formats_for(opened.record)]
        self.app.push_screen(Choose(_("Export"), kinds), chosen)
