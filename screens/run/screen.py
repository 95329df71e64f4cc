"""Shows a run and takes the operator's keys. The run decides what may be done; this only asks."""

import time
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.run.view import Action, ChannelView, Live, Offer, Outline
from screens.base import BaseScreen, Hint
from screens.canvas import Canvas, Line, paragraph
from screens.dialogs import Choose, Confirm
from screens.help import HelpScreen, Prose
from screens.run.channels import Channels
from screens.run.checklist import ChecklistScreen
from screens.run.commands import Commander
from screens.run.dashboard import Dashboard, alert_lines, progress
from screens.run.explain import explanation
from screens.run.link import ENDED, Link
from screens.run.offers import keyed_offers, next_offers, offer_hints, offer_label
from screens.run.outcomes import Outcomes, ResultsScreen

REACTION = 0.4  # seconds: an Enter this soon after the step changed was meant for the one before
WITH_RESULTS = ("results", "signed")


class RunScreen(BaseScreen[None]):
    AUTO_FOCUS = ""
    KEY_ROWS = 2
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c,C", "checklist"),
        Binding("o,O", "outcomes"),
        Binding("l,L", "app.language"),
        Binding("q,Q", "back"),
        Binding("up", "choose(-1)"),
        Binding("down,tab", "choose(1)"),
    ]

    def __init__(self, run_id: str, *, watch: bool = False, alone: bool = False) -> None:
        super().__init__()
        self._run_id, self._watching, self._alone = run_id, watch, alone
        self.live: Live | None = None
        self._outline: Outline | None = None
        self._outcomes = Outcomes()
        self._canvas = Canvas()
        self._results = Prose(self._outcomes.all_lines)
        self._results.display = False
        self._results_for: object = None
        self._component = ""
        self._moved_on = 0.0
        self._aside: Text | None = None
        self._commander = Commander(self, lambda command: self._link.send(command))

    def body(self) -> ComposeResult:
        self._follow_run(restart=not self._watching)
        yield self._canvas
        yield self._results

    def _follow_run(self, *, restart: bool) -> None:
        app, taken_over = self.gascal, bilingual("Another terminal has taken over this run.")
        self._link = Link(
            self._run_id,
            watch=self._watching,
            restart=restart,
            pace=self._pace,
            on_news=lambda: self.call_later(self._take_news),
            on_displaced=lambda: app.quit_regardless(str(taken_over)),
        )
        self._link.start()

    def _pace(self) -> float:
        """Seconds between updates. A demo's fast time would pass unseen at one a second."""
        if self.gascal.settings.low_bandwidth:
            return 2.0
        simulation = self._outline and self._outline.job.simulation
        return 0.25 if simulation and simulation.speed != 1 else 1.0

    def on_unmount(self) -> None:
        self._link.close()

    def _take_news(self) -> None:
        if update := self._link.newest():
            before, live = self.live, update.live
            self.live, self._outline = live, update.outline
            assert self._outline is not None
            self._outcomes.follow(self._outline)
            self._commander.follow(live)
            if before and live.bell > before.bell:
                self.app.bell()
            if before and live.turn != before.turn:
                self._aside = None
                if self._commander.answered != before.turn:
                    self._moved_on = time.monotonic()
            self.gascal.farewell = self._farewell(live, self._outline)
        self.refresh_frame()
        above = self.app.screen
        if isinstance(above, ChecklistScreen | ResultsScreen | HelpScreen):
            above.say(self._wanted_for(), "warn")

    def _wanted_for(self) -> object:
        """What must not stay hidden behind a screen that covers the run."""
        live = self.live
        if self._link.problem or live is None:
            return wording(self._link.problem or "")
        if live.alerts:
            return live.alerts[0]
        if live.phase in ("gas", "question") and self._may_act():
            return _("The run is waiting for you.")
        return ""

    def _farewell(self, live: Live, outline: Outline) -> str:
        if live.phase in ENDED:
            return outline.record
        return _("The run is not finished. Return to it with: gascal resume {id}").format(
            id=self._run_id
        )

    def heading(self) -> str:
        if self._outline is None:
            return self._run_id
        marks = [
            (self._outline.simulated, _("SIMULATED")),
            (self._outline.unattended, _("UNATTENDED")),
            (self._watching, _("WATCHING")),
        ]
        return " ".join(
            [*(f"[{mark}]" for holds, mark in marks if holds), str(self._outline.title)]
        )

    def corner(self) -> str:
        return progress(self.live) if self.live else ""

    def refresh_frame(self) -> None:
        super().refresh_frame()
        self._draw()

    def _draw(self) -> None:
        width, height = self.app.size
        live, outline = self.live, self._outline
        with_results = False
        if self._link.problem:
            lines = self._trouble(width)
        elif live is None or outline is None:
            lines = [[], *paragraph(_("Connecting to the run..."), width, lead=" ")]
        elif live.phase in (*WITH_RESULTS, "aborted"):
            with_results = live.phase in WITH_RESULTS
            lines = [*alert_lines(live, width), *paragraph(live.prompt, width - 1, "strong", " ")]
            lines += paragraph(outline.record, width - 1, "good", " ") if outline.record else []
            lines += paragraph(self._aside, width - 1, "warn", " ") if self._aside else []
            lines += self._outcomes.verdict_lines(width)
        else:
            procedure, frugal = self._outcomes.procedure, self.gascal.settings.low_bandwidth
            channels = Channels(live, procedure, outline.job, self._chosen(live), frugal)
            board = Dashboard(live, outline, channels, self._outcomes.latest_lines, self._aside)
            lines = board.lines(width, height - 1 - len(self._key_bar.lines))
        self._canvas.show(lines)
        self._show_results(len(lines) if with_results else None)

    def _show_results(self, under: int | None) -> None:
        """Layout is dear, so it is touched only when this changes."""
        wanted = None if under is None else (under, self._outcomes.version())
        if wanted != self._results_for:
            self._results_for = wanted
            self._canvas.styles.height = "1fr" if under is None else under
            self._results.display = under is not None
            self.set_focus(None if under is None else self._results)
            if under is not None:
                self._results.rewrite()

    def _trouble(self, width: int) -> list[Line]:
        headline = _("The run does not answer. Nothing is being measured.")
        return [
            [],
            *paragraph(headline, width - 1, "alarm", " "),
            [],
            *paragraph(wording(self._link.problem), width - 1, lead=" "),
        ]

    def _chosen(self, live: Live) -> ChannelView | None:
        if live.link == "none" and len(live.channels) <= 7:
            return None  # there is no value to enlarge, and no row to scroll to
        named = [channel for channel in live.channels if channel.component == self._component]
        return next(iter(named + [c for c in live.channels if c.active] + live.channels), None)

    def action_choose(self, by: int) -> None:
        if self.live and (chosen := self._chosen(self.live)):
            channels = self.live.channels
            self._component = channels[(channels.index(chosen) + by) % len(channels)].component
            self._draw()

    def _may_act(self) -> bool:
        ended = self.live is None or self.live.phase in ENDED
        return not (ended or self._watching or self._link.problem)

    def next_label(self) -> str:
        if self._link.problem:
            return _("Try again") if self._watching else _("Restart the run")
        if self.live and self.live.phase in ENDED:
            return _("Open the record") if self.live.phase == "signed" else _("Close")
        offers = next_offers(self.live) if self.live and self._may_act() else []
        if len(offers) > 1:
            return _("Remedy, or sign")
        return str(offers[0].label) if offers else ""

    def hints(self) -> list[Hint]:
        hints = [Hint("enter", self.next_label())] if self.next_label() else []
        if self.live and self._may_act():
            hints += offer_hints(self.live)
        under_way = bool(self.live and self.live.phase not in (*WITH_RESULTS, "aborted"))
        scrolls = bool(self.live and self.live.phase in WITH_RESULTS)
        return [
            *hints,
            Hint("c", _("Checklist"), self.live is not None, second_row=True),
            Hint("o", _("Results"), under_way),
            Hint("tab", _("Next component in big digits"), False)
            if under_way
            else Hint("↑ ↓", _("Scroll"), scrolls),
            Hint("l", self.gascal.language_label(), not self.gascal.ascii_only),
            Hint("escape", _("Leave")),
            Hint("question_mark", _("Help")),
        ]

    def help_lines(self, width: int) -> list[Line]:
        if self.live is None or self._outline is None:
            return []
        return explanation(self.live, self._outline, self._outcomes.procedure, width)

    def _meant(self) -> bool:
        """A doubled or held key takes one step, and never one whose prompt was not seen."""
        presses = self.gascal.presses
        unseen = presses.quiet and time.monotonic() - self._moved_on < REACTION
        meant = presses.deliberate() and not unseen
        self._aside = None if meant else bilingual("Too quick: read the step, then press again.")
        if not meant:
            self.refresh_frame()
        return meant

    def action_next(self) -> None:
        live, outline = self.live, self._outline
        if not (self.is_active and self.next_label()):
            return
        # An empty form does no harm, so it opens however quick the key was.
        harmless = live and live.primary and live.primary.action == "type" and self._may_act()
        if not (harmless or self._meant()):
            return
        if self._link.problem:
            self.live = None
            self._follow_run(restart=not self._watching)
            self.refresh_frame()
        elif live and outline and live.phase == "signed":
            self.gascal.open_record(Path(outline.record))
        elif live and live.phase == "aborted":
            self._leave()
        elif live and outline:
            self._take_up(next_offers(live), live, outline)

    def on_key(self, event: events.Key) -> None:
        live, outline = self.live, self._outline
        if not (live and outline and self._may_act() and self.is_active):
            return
        if live.phase == "typing" and live.primary and self.gascal.presses.starts_number:
            self._commander.carry_out(live.primary, live, outline, event.character or "")
        elif (offers := keyed_offers(live).get(event.key.lower())) and self._meant():
            self._take_up(offers, live, outline)

    def _take_up(self, offers: list[Offer], live: Live, outline: Outline) -> None:
        def chosen(offer: Offer | None) -> None:
            if offer:
                self._commander.carry_out(offer, live, outline)

        if len(offers) == 1:
            chosen(offers[0])
        else:
            labels = [(offer, offer_label(offer, live, outline)) for offer in offers]
            self.app.push_screen(Choose(_("Which one?"), labels), chosen)

    def _now(self) -> tuple[Outline, int | None]:
        assert self._outline is not None
        return self._outline, self.live.step if self.live else None

    def action_checklist(self) -> None:
        def asked(change: tuple[Action, int] | None) -> None:
            if change:
                self._commander.change(*change, self._now()[0])

        if self.live and self.is_active:
            self.app.push_screen(ChecklistScreen(self._now, may_change=self._may_act()), asked)

    def action_outcomes(self) -> None:
        if self.live and self.is_active:
            self.app.push_screen(ResultsScreen(self._outcomes))

    def action_back(self) -> None:
        if not self.is_active:
            return
        if not self._may_act():
            self._leave()
            return
        question = _(
            "Leave this screen? The run goes on by itself and keeps its timers; any open gas keeps"
            " flowing. Return from the home screen, or with gascal resume."
        )
        self.app.push_screen(
            Confirm(question, _("Leave")), lambda yes: self._leave() if yes else None
        )

    def _leave(self) -> None:
        if self._alone:
            self.app.exit()
        else:
            self.gascal.go_home()
