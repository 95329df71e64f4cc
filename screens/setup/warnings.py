"""Every departure from the procedure, and the operator's reason to go on regardless."""

from functools import partial
from typing import ClassVar, Self

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.series import Deviation
from screens.base import BaseScreen, titled
from screens.canvas import Canvas, Line, paragraph
from screens.dialogs import Ask
from screens.setup.session import Session


class WarningsScreen(BaseScreen[bool | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("a", "all", N_("One reason for the rest")),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._canvas = session, Canvas()
        self._warnings = session.outlook.warnings
        self._cursor = 0
        self._last = ""

    def opened(self) -> Self:
        return self

    def heading(self) -> str:
        return _("Warnings")

    def corner(self) -> str:
        return f"{self._cursor + 1}/{len(self._warnings)}"

    def help_text(self) -> str:
        return _(
            "Go back and mend these, or give a reason to go on. Each that remains is a deviation:"
            " the certificate prints it, with your reason."
        )

    def body(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._to_unexplained()

    def _to_unexplained(self) -> None:
        if left := self.session.unexplained():
            self._cursor = self._warnings.index(left[0])
        self.refresh_frame()

    def next_label(self) -> str:
        return _("Give a reason")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "all" or len(self.session.unexplained()) > 1

    def action_move(self, by: int) -> None:
        self._cursor = (self._cursor + by) % len(self._warnings)
        self.refresh_frame()

    def action_next(self) -> None:
        warning = self._warnings[self._cursor]
        self._ask([warning], warning.text)

    def action_all(self) -> None:
        left = self.session.unexplained()
        self._ask(left, _("For the {count} warnings that have none:").format(count=len(left)))

    def _ask(self, warnings: list[Deviation], text: object) -> None:
        if self.is_active:
            value = self.session.reason(warnings[0]) or self._last
            ask = Ask(text, title=_("Your reason to go on"), value=value)
            self.app.push_screen(ask, partial(self._given, warnings))

    def _given(self, warnings: list[Deviation], reason: str | None) -> None:
        if reason:
            self._last = reason
            self.session.explain(warnings, reason)
            if self.session.unexplained():
                self._to_unexplained()
            else:
                self.dismiss(True)

    def refresh_frame(self) -> None:
        super().refresh_frame()
        width, height = self.app.size
        head = [*paragraph(self.help_text(), width - 1, "muted", " "), []]
        lines: list[Line] = []
        end = 0
        for number, warning in enumerate(self._warnings):
            here, reason = number == self._cursor, self.session.reason(warning)
            lead = f" {'>' if here else ' '} {' ' if reason else '!'} "
            lines += paragraph(warning.text, width - 1, "bar" if here else "", lead)
            if reason:
                lines += paragraph(titled(_("Reason"), reason), width - 1, "good", " " * 7)
            end = len(lines) if here else end
        self._canvas.show(head + lines[max(0, end + len(head) + 3 - height) :])
