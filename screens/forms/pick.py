"""A list to choose from, which narrows as one types."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input

from gascal_tui.common.i18n import _
from gascal_tui.records.registers.entries import holds_words
from screens.base import Hint
from screens.dialogs import Dialog, line_input
from screens.rows import Row, Rows

MOST_ROWS = 12


class Pick(Dialog[str | None]):
    """The value of one of the (value, wording) choices. If `free`, what is typed is one too."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", priority=True),
        Binding("down", "move(1)", priority=True),
    ]

    def __init__(
        self, title: str, choices: Sequence[tuple[str, str]], *, free: bool = False
    ) -> None:
        super().__init__("", title)
        self._choices, self._free = choices, free
        self._table, self._shown, self._typed = Rows(), list(choices), ""
        self._table.can_focus = False
        self._table.styles.height = max(2, min(len(choices) + free, MOST_ROWS))

    def body(self) -> ComposeResult:
        line = line_input()
        line.placeholder = _("type to search")
        yield line
        yield self._table

    def hints(self) -> list[Hint]:
        return [Hint("enter", _("Choose")), Hint("escape", _("Cancel"))]

    def on_mount(self) -> None:
        self._narrow("")

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._narrow(event.value.strip())

    def _narrow(self, typed: str) -> None:
        found = [one for one in self._choices if holds_words([one[1]], typed)]
        found.sort(key=lambda one: one[0] != typed)
        if self._free and typed and typed not in dict(found):
            # /dev/ttyUSB1 must not be taken for a listed /dev/ttyUSB10.
            is_path = any(mark in typed for mark in "/\\.") or typed.upper().startswith("COM")
            found.insert(0 if is_path else len(found), (typed, typed))
        if typed != self._typed:
            self._table.cursor = 0
        self._shown, self._typed = found, typed
        self._table.fill([], [Row([words]) for _value, words in found], _("Nothing matches."))

    def action_move(self, by: int) -> None:
        self._table.move_to(self._table.cursor + by)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self._shown and self.deliberate():
            self.answer(self._shown[self._table.cursor][0])
