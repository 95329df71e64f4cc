"""Sync with the usual target, and see what is still unsent."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.records.sync.address import target_at
from gascal_tui.records.sync.exchange import Choices
from gascal_tui.records.sync.report import Outcome, Progress, Report
from gascal_tui.records.sync.session import Sync
from screens.base import BaseScreen, show_error
from screens.canvas import Line, paragraph
from screens.dialogs import Ask, Confirm
from screens.help import Prose

LISTED = 200


class SyncScreen(BaseScreen[None]):
    AUTO_FOCUS = "Prose"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "target", N_("Change the target")),
        Binding("a", "everything", N_("Pull all records")),
        Binding("m", "simulated", N_("Simulated")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._page = Prose(self._write)
        self._report: Report | None = None
        self._progress: Progress | None = None  # set while a sync is under way
        self._outcomes: list[Outcome] = []
        self._sync: Sync | None = None
        self._synced = self._simulated = False

    @property
    def _address(self) -> str:
        return self.gascal.settings.sync_target

    def heading(self) -> str:
        return ", ".join([_("Sync"), *[_("with simulated ones")] * self._simulated])

    def body(self) -> ComposeResult:
        yield self._page

    def help_text(self) -> str:
        return _(
            "Records and their traces go to the target, and each is read back before it counts as "
            "sent. Countersignatures and corrections come back once they verify. Nothing is "
            "deleted, and keys never leave this device. Sync again after any interruption.\n\n"
            "SSH cannot ask for a password here: use a key, and log in once with ssh to accept "
            "the host."
        )

    def next_label(self) -> str:
        if self._progress:
            return ""
        return _("Sync now") if self._address else _("Set the target")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        idle = bool(self._address and not self._progress)
        if action == "simulated":
            return idle and (self._simulated or bool(self._report and self._report.left_out))
        return idle or action not in ("target", "everything")

    def on_mount(self) -> None:
        if self._address:
            self._preview(self._address)

    def on_unmount(self) -> None:
        if self._sync:
            self._sync.cancel()

    def action_next(self) -> None:
        if not self._address:
            self.action_target()
        elif not self._progress:
            self._start(everything=False)

    def action_back(self) -> None:
        if not self._progress:
            self.dismiss()
        elif self._sync:
            self._sync.cancel()

    def action_target(self) -> None:
        question = _("A folder, user@host:path, or an rclone remote such as office:records")
        self.app.push_screen(
            Ask(question, title=_("Sync target"), value=self._address),
            lambda address: self._preview(address) if address else None,
        )

    def action_everything(self) -> None:
        self.app.push_screen(
            Confirm(_("Also copy every other device's records from the target to this device?")),
            lambda yes: self._start(everything=True) if yes else None,
        )

    def action_simulated(self) -> None:
        self._simulated, self._synced, self._outcomes = not self._simulated, False, []
        self._preview(self._address)

    def _preview(self, address: str) -> None:
        def shown(report: Report) -> None:
            if report.target != self._address:
                self.gascal.change_settings(sync_target=report.target)
                self._synced, self._outcomes = False, []
            if not (self._progress or self._synced):
                self._report = report
            self._redraw()

        choices = Choices(simulated=self._simulated)
        self.in_background(lambda: Sync(target_at(address), choices).preview(), shown)

    def _start(self, *, everything: bool) -> None:
        address, choices = self._address, Choices(everything=everything, simulated=self._simulated)
        self._progress, self._outcomes = Progress(0, 0, []), []
        self._redraw()

        def work() -> Report:
            self._sync = Sync(target_at(address), choices)
            return self._sync.run(lambda progress: self.call_later(self._advance, progress))

        def failed(error: Exception) -> None:
            self._end(None)
            show_error(self.app, error)

        self.in_background(work, self._end, failed)

    def _advance(self, progress: Progress) -> None:
        self._progress = progress
        self._outcomes += progress.outcomes
        self._page.rewrite()

    def _end(self, report: Report | None) -> None:
        self._progress = self._sync = None
        self._report, self._synced = report or self._report, report is not None
        self._redraw()

    def _redraw(self) -> None:
        self._page.rewrite()
        self.refresh_bindings()

    def _write(self, width: int) -> list[Line]:
        if not self._address:
            return [[], *paragraph(_("No sync target is set yet."), width)]
        target = _("Target: {target}").format(target=self._address)
        lines = [[], *paragraph(target, width, "strong"), [], *self._state(width), []]
        if self._report and self._report.notice:
            lines += paragraph(self._report.notice, width, "warn", "! ")
        if self._report and self._report.left_out:
            left_out = _("Simulated records left out: {count}. Press m to include them.")
            lines += paragraph(left_out.format(count=self._report.left_out), width, "muted", "  ")
        problems = [outcome for outcome in self._outcomes if outcome.is_problem]
        others = [outcome for outcome in self._outcomes if not outcome.is_problem]
        for outcome in problems[:LISTED]:
            lines += paragraph(outcome.text, width, "warn", "! ")
        if self._report and not self._progress:
            for record_id in self._report.unsent[:LISTED]:
                lines += paragraph(_("{id}: not sent yet.").format(id=record_id), width, "", "- ")
        for outcome in others[-LISTED:]:
            lines += paragraph(outcome.text, width, "", "  ")
        return lines

    def _state(self, width: int) -> list[Line]:
        report, progress = self._report, self._progress
        if progress and progress.total:
            doing = _("{done} of {total} records done. Esc stops.")
            return paragraph(doing.format(done=progress.done, total=progress.total), width)
        if progress:
            return paragraph(_("Looking at the target. Esc stops."), width)
        if report is None:
            return []
        if not self._synced:
            return paragraph(_("Still unsent: {count}.").format(count=len(report.unsent)), width)
        stopped = paragraph(report.stopped, width, "bad", "! ") if report.stopped else []
        return [*stopped, *paragraph(report.tally, width, "good" if report.ok else "warn")]
