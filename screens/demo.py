"""Picks a procedure to try on the simulator."""

from textual.app import ComposeResult

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, wording
from gascal_tui.procedures.library import load_procedure, procedure_names
from gascal_tui.run.control import start_demo
from screens.base import BaseScreen, show_error
from screens.rows import Row, Rows


def _title(name: str) -> Text:
    try:
        return load_procedure(name).title
    except GascalError as error:
        return wording(error)


class DemoScreen(BaseScreen[None]):
    def __init__(self) -> None:
        super().__init__()
        self._names = procedure_names()
        self._list = Rows()
        self._starting = False

    def heading(self) -> str:
        return _("Demo")

    def help_text(self) -> str:
        return _(
            "A demo is a real run against a simulated analyzer, with time sped up. Its record is"
            " marked as simulated and takes no certificate number."
        )

    def next_label(self) -> str:
        return _("Start the demo")

    def body(self) -> ComposeResult:
        yield self._list

    def on_mount(self) -> None:
        rows = [Row((name, str(_title(name)))) for name in self._names]
        self._list.fill((_("Procedure"), ""), rows)

    def action_next(self) -> None:
        if self._starting or not self.gascal.presses.deliberate():
            return
        self._starting = True
        self.say(_("Starting the simulator..."), "muted")
        name = self._names[self._list.cursor]
        self.in_background(lambda: start_demo(name), self.gascal.open_run, self._failed)

    def _failed(self, error: Exception) -> None:
        self._starting = False
        self.say("")
        show_error(self.app, error)
