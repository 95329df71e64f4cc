"""Asks for a reason. Gloves type badly, so earlier and usual ones are an arrow key away."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.run.view import Action
from screens.base import Hint
from screens.canvas import Canvas, fit
from screens.dialogs import TEXT_WIDTH, Ask

OFFERED = 5
_TO_REDO = (
    N_("The wrong standard was used"),
    N_("The flow was not steady"),
    N_("A leak was found and mended"),
    N_("The value was mistyped"),
)
_TO_SKIP = (N_("Not requested by the customer"), N_("No suitable standard is at hand"))
_ACCEPTED = (N_("Checked, and accepted as it is"),)
_USUAL: dict[Action, tuple[str, ...]] = {
    "redo": _TO_REDO,
    "redo_item": _TO_REDO,
    "skip": _TO_SKIP,
    "skip_item": _TO_SKIP,
    "keep": _ACCEPTED + _TO_SKIP,
}


def _in_words(reason: str) -> None:
    """The next value, typed without looking, is no reason."""
    if not any(map(str.isalpha, reason)):
        raise BadInput(N_("Give the reason in words."))


class AskReason(Ask):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("down", "pick(1)"), Binding("up", "pick(-1)")]

    def __init__(self, why: object, title: object, earlier: Sequence[str], action: Action) -> None:
        super().__init__(f"{why}\n\n{_('Reason, for the record:')}", title=title, check=_in_words)
        usual = map(_, _USUAL.get(action, _ACCEPTED))
        self._action = action
        self._offered = ["", *dict.fromkeys([*earlier[::-1][:2], *usual])][: OFFERED + 1]
        self._picked = 0
        self._list = Canvas()
        self._list.styles.height = len(self._offered) - 1

    def body(self) -> ComposeResult:
        yield from super().body()
        self._show_list()
        yield self._list

    def hints(self) -> list[Hint]:
        enter, escape = super().hints()
        if self._action == "type":
            escape = Hint("escape", _("Correct the value"))
        return [enter, Hint("↑ ↓", _("Pick a reason")), escape]

    def _show_list(self) -> None:
        marks = [" >" if n == self._picked else "  " for n in range(len(self._offered))]
        rows = [fit(" ".join(row), TEXT_WIDTH) for row in zip(marks, self._offered, strict=True)]
        self._list.show([[(row, "muted")] for row in rows[1:]])

    def action_pick(self, by: int) -> None:
        field = self.query_one(Input)
        if field.value != self._offered[self._picked]:
            self._offered[0] = field.value  # what was typed comes round again
        self._picked = (self._picked + by) % len(self._offered)
        field.value = self._offered[self._picked]
        field.action_end()
        self._show_list()
