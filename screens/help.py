"""What `?` shows: a screen's explanation, and every key."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from screens.base import BaseScreen, Hint
from screens.canvas import Line, Page, beside, fit

Writer = Callable[[int], list[Line]]


class Prose(Page):
    """A page whose lines a function writes for the width."""

    DEFAULT_CSS = "Prose { margin-left: 1; }"

    def __init__(self, writer: Writer) -> None:
        super().__init__()
        self._writer = writer

    def write(self, width: int) -> list[Line]:
        return self._writer(width)


class HelpScreen(BaseScreen[None]):
    def __init__(self, subject: str, explain: Writer, keys: Sequence[Hint]) -> None:
        super().__init__()
        self._subject, self._explain, self._keys = subject, explain, keys

    def heading(self) -> str:
        return _("Help: {subject}").format(subject=self._subject)

    def body(self) -> ComposeResult:
        yield Prose(self._write)

    def _write(self, width: int) -> list[Line]:
        hints = [hint for hint in self._keys if hint.key != "↑ ↓"]
        hints += [Hint("↑ ↓", _("Move or scroll")), Hint("ctrl+c", _("Quit"))]
        half = min(width // 2, 50)
        keys: list[Line] = [
            [(fit(hint.name, 7), "accent"), (fit(hint.label, half - 8), "")] for hint in hints
        ]
        middle = (len(keys) + 1) // 2
        columns = beside(keys[:middle], keys[middle:], half)
        return [*self._explain(width), [], [(_("Keys on this screen"), "strong")], *columns]

    def hints(self) -> list[Hint]:
        return [Hint("enter", _("Back")), Hint("↑ ↓", _("Move or scroll"))]

    def action_next(self) -> None:
        self.dismiss()

    def action_help(self) -> None:
        self.dismiss()
