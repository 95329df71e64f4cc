"""This device's preferences. A change shows at once, and is saved."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import _
from gascal_tui.common.preferences import PREFERENCES, Preference
from screens.base import BaseScreen
from screens.canvas import Canvas, paragraph
from screens.dialogs import Ask
from screens.rows import Row, Rows


class SettingsScreen(BaseScreen[None]):
    DEFAULT_CSS = "SettingsScreen > Rows { height: 8; margin-top: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("space", "next", show=False)]

    def __init__(self) -> None:
        super().__init__()
        self._list, self._about = Rows(), Canvas()

    def heading(self) -> str:
        return _("Settings")

    def help_text(self) -> str:
        return _("These hold for this device. The command gascal settings changes them too.")

    def next_label(self) -> str:
        return _("Change")

    def body(self) -> ComposeResult:
        yield self._list
        yield self._about

    def _value(self, preference: Preference) -> object:
        return getattr(self.gascal.settings, preference.name)

    def refresh_frame(self) -> None:
        super().refresh_frame()
        self._list.fill((), [Row((_(one.label), self._words(one))) for one in PREFERENCES])
        about = _(PREFERENCES[self._list.cursor].about)
        self._about.show(paragraph(about, self.app.size.width - 1, "muted", " "))

    def _words(self, preference: Preference) -> str:
        value = self._value(preference)
        return next((_(c.label) for c in preference.choices if c.value == value), str(value or "-"))

    def on_rows_moved(self) -> None:
        self.refresh_frame()

    def action_next(self) -> None:
        preference = PREFERENCES[self._list.cursor]
        value = self._value(preference)

        def change(to: object) -> None:
            self.gascal.change_settings(**{preference.name: to})

        if values := [choice.value for choice in preference.choices]:
            change(values[(values.index(value) + 1) % len(values)])
        else:
            question = Ask(_(preference.about), value=str(value), required=False, check=change)
            self.app.push_screen(question)
