"""A job at a glance. Enter always opens the next part that needs the operator, then starts."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.series import Deviation
from gascal_tui.records.registers.book import ANALYZERS
from gascal_tui.records.registers.entries import KnownAnalyzer, title_of
from gascal_tui.records.registers.memory import recent_analyzers, suits
from screens.base import BaseScreen, Hint, titled
from screens.canvas import Canvas, Line, fit, paragraph
from screens.forms.pick import Pick
from screens.forms.screen import showing_errors
from screens.registers.editors import LabEditor
from screens.setup.choices import ItemsForm, OptionsForm
from screens.setup.conditions import ConditionsForm
from screens.setup.devices import ConnectionForm, SupplyForm, ValvesForm
from screens.setup.gases import GasesScreen
from screens.setup.jobfile import save_as_file
from screens.setup.launch import Launcher, ask_operator
from screens.setup.means import EquipmentList, StandardList
from screens.setup.pages import kept, warning_lines
from screens.setup.parts import Part, part_of, parts_of
from screens.setup.session import Session
from screens.setup.subject import AnalyzerForm, ComponentList, CustomerForm
from screens.setup.warnings import WarningsScreen
from screens.themes import Tone

_PAGES: dict[str, Callable[[Session], Any]] = {
    "analyzer": AnalyzerForm,
    "customer": CustomerForm,
    "components": ComponentList,
    "items": ItemsForm,
    "supply": SupplyForm,
    "standards": StandardList,
    "valves": ValvesForm,
    "equipment": EquipmentList,
    "options": OptionsForm,
    "points": GasesScreen,
    "conditions": ConditionsForm,
    "connection": ConnectionForm,
    "warnings": WarningsScreen,
}


class JobScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pagedown", "start", N_("Start")),
        Binding("s", "save", N_("Save as a job file")),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._canvas, self._launcher = session, Canvas(), Launcher(self)
        self._parts: list[Part] = []
        self._read_parts()
        self._cursor = self._next_part()

    def heading(self) -> str:
        return titled(_("New job"), self.session.procedure.title)

    def help_text(self) -> str:
        return _(
            "Enter leads through the parts in turn; the arrow keys reach any of them. [x] is done,"
            " [!] has a warning. All is kept as you go: after Esc or a dropped link, this set-up"
            " is first under New job. A saved job file runs with: gascal run FILE"
        )

    def body(self) -> ComposeResult:
        yield self._canvas

    def _read_parts(self) -> None:
        session = self.session
        self._parts = parts_of(session)
        ready = not any(part.lacking for part in self._parts)
        if self._warned() or (ready and session.outlook.warnings):
            left, count = len(session.unexplained()), len(session.outlook.warnings)
            words = _("{count}, each with its reason")
            words = _("{left} of {count} still without a reason") if left else words
            summary = words.format(count=count, left=left)
            self._parts.append(Part("warnings", _("Warnings"), summary, lacking=bool(left)))
        self._parts.append(Part("start", _("Start the run"), ""))

    def _warned(self) -> list[Deviation]:
        """Not about parts that are still to come."""
        session = self.session
        return [one for one in session.unexplained() if part_of(one, session) in session.draft.done]

    def _is_done(self, part: Part) -> bool:
        automatic = part.key in ("operator", "warnings")
        return not part.lacking and (automatic or part.key in self.session.draft.done)

    def _next_part(self) -> str:
        return next(part.key for part in self._parts if not self._is_done(part))

    def _came_back(self, key: str, accepted: object) -> None:
        if accepted:
            self.session.finish(key)
        with showing_errors(self.app):
            self._read_parts()
        if accepted or self._cursor not in [part.key for part in self._parts]:
            self._cursor = self._next_part()
        self.say(self.session.unsaved or "", "bad")

    def next_label(self) -> str:
        return _("Start the run") if self._cursor == "start" else _("Open")

    def hints(self) -> list[Hint]:
        at_start = self._cursor == "start"
        return [hint for hint in super().hints() if not (at_start and hint.key == "pagedown")]

    def action_move(self, by: int) -> None:
        keys = [part.key for part in self._parts]
        self._cursor = keys[(keys.index(self._cursor) + by) % len(keys)]
        self.refresh_frame()

    def action_next(self) -> None:
        if self._cursor != "start":
            self._open(self._cursor)
        elif self.gascal.presses.deliberate():
            self.action_start()

    def action_back(self) -> None:
        if self.is_active and not self._launcher.busy:
            self.dismiss()

    def _open(self, key: str) -> None:
        session, back = self.session, partial(self._came_back, key)
        if not self.is_active or self._launcher.busy:
            return
        if key == "operator":
            ask_operator(self, session, lambda: back(True))
        elif key == "lab":
            self.app.push_screen(kept(session, LabEditor(), key), back)
        elif key == "analyzer" and (known := self._analyzers_to_offer()):
            choices = [(title_of(one), f"{fit(title_of(one), 34)} {one.customer}") for one in known]
            pick = Pick(_("Analyzer"), [("", _("A new analyzer")), *choices])
            self.app.push_screen(pick, self._analyzer_chosen)
        else:
            self.app.push_screen(_PAGES[key](session).opened(), back)

    def _analyzers_to_offer(self) -> list[KnownAnalyzer]:
        """Only to an empty job, as the choice brings all of that analyzer's last set-up."""
        draft, procedure = self.session.draft, self.session.procedure
        if draft.done or draft.typed or draft.job.channels:
            return []
        return [one for one in recent_analyzers() if suits(procedure, one)]

    def _analyzer_chosen(self, title: str | None) -> None:
        with showing_errors(self.app):
            if title:
                self.session.take_up(ANALYZERS.get(title))
                self.session.save()
                self._came_back("analyzer", True)
            elif title is not None:
                form = AnalyzerForm(self.session).opened()
                self.app.push_screen(form, partial(self._came_back, "analyzer"))

    def action_start(self) -> None:
        if not self.is_active:
            return
        self._read_parts()
        if lacking := next((part for part in self._parts if part.lacking), None):
            self._cursor = lacking.key
            self._open(lacking.key)
        elif self.session.outlook.problem:
            raise self.session.outlook.problem
        else:
            self._launcher.start(self.session)

    def action_save(self) -> None:
        if self.is_active:
            save_as_file(self.app, self.session)

    def refresh_frame(self) -> None:
        super().refresh_frame()
        width, height = self.app.size
        warned = self._warned()
        flagged = {part_of(warning, self.session) for warning in warned}
        cautions = {p.key: p.caution for p in self._parts if p.caution and self._is_done(p)}
        flagged |= cautions.keys()
        lines: list[Line] = [] if len(self._parts) + 8 > height else [[]]
        for part in self._parts:
            here = part.key == self._cursor
            mark, tone = self._mark(part, flagged)
            lines.append(
                [
                    (" > " if here else "   ", "accent"),
                    (mark, tone),
                    (fit(f" {part.label}", 21), "bar" if here else "strong"),
                    (fit(f" {part.summary}", width - 28), ""),
                ]
            )
        lines.append([])
        room = height - len(lines) - (3 if self._said else 2)
        problem: GascalError | None = self.session.outlook.problem
        if problem and self.session.job.channels and self.session.job.standards:
            lines += paragraph(problem, width - 1, "bad", " ! ")
        else:
            latest = self.session.draft.done[::-1]
            warned.sort(key=lambda warning: latest.index(part_of(warning, self.session)))
            stale = _("{id} differs from the register. Check it against its certificate.")
            texts: list[object] = [stale.format(id=id) for id in self.session.outlook.outdated]
            texts += cautions.values()
            lines += warning_lines([*texts, *(warning.text for warning in warned)], width, room)
        self._canvas.show(lines)

    def _mark(self, part: Part, flagged: set[str]) -> tuple[str, Tone]:
        if part.key == "start":
            return "   ", ""
        if part.key in flagged or (part.key == "warnings" and part.lacking):
            return "[!]", "warn"
        return ("[x]", "good") if self._is_done(part) else ("[ ]", "muted")
