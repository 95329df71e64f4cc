"""The doctor's findings."""

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from gascal_tui.run.doctor import CHECKS, STATUS_WORDS, Finding, examine
from screens.base import BaseScreen
from screens.canvas import Line, beside, fit, paragraph
from screens.help import Prose
from screens.themes import Tone

_TONES: dict[str, Tone] = {"ok": "good", "warning": "warn", "problem": "bad"}


class DoctorScreen(BaseScreen[None]):
    def __init__(self) -> None:
        super().__init__()
        self._found: list[tuple[str, Finding]] = []
        self._page = Prose(self._write)

    def heading(self) -> str:
        return _("Doctor")

    def help_text(self) -> str:
        return _(
            "Checks the ports, the clock, the disk, the keys and the terminal, and changes nothing."
            " A problem will stop a job; a warning may. Each says how to mend it."
        )

    def next_label(self) -> str:
        return _("Check again")

    def body(self) -> ComposeResult:
        yield self._page

    def on_mount(self) -> None:
        self.action_next()

    def action_next(self) -> None:
        self.say(_("Checking..."), "muted")
        self.in_background(examine, self._show)

    def _show(self, found: list[tuple[str, Finding]]) -> None:
        self._found = found
        self._page.rewrite()
        self.say("")

    def _write(self, width: int) -> list[Line]:
        lines: list[Line] = [[]]
        for key, finding in self._found:
            head: Line = [
                (fit(_(CHECKS[key][0]), 10), "strong"),
                (_(STATUS_WORDS[finding.status]), _TONES[finding.status]),
            ]
            words = paragraph(finding.text, width - 19)
            words += paragraph(finding.remedy, width - 19, "accent") if finding.remedy else []
            lines += beside([head], words, 19)
        return lines
