"""A screen that is one form."""

from collections.abc import Iterable
from typing import Any, TypeVar

from textual.app import ComposeResult
from textual.widget import Widget

from gascal_tui.common.i18n import _
from screens.base import BaseScreen, Hint, is_users_error, show_error
from screens.forms.form import Form

T = TypeVar("T")
Values = dict[str, Any]


class FormScreen(BaseScreen[T]):
    """Give `rows` and `accept`. An error that `accept` raises is shown, and the form stays."""

    DEFAULT_CSS = "FormScreen > Form { margin: 1 1 0 1; }"
    AUTO_FOCUS = ""
    form: Form

    def rows(self) -> Iterable[Widget]:
        raise NotImplementedError

    def accept(self, values: Values) -> None:
        raise NotImplementedError

    def changed(self) -> None:
        """Follow what is typed: show or hide fields, and warn."""

    def finish_label(self) -> str:
        return _("Save")

    def body(self) -> ComposeResult:
        self.form = Form(*self.rows())
        yield self.form

    def on_mount(self) -> None:
        self.changed()
        self.form.go_to()

    def hints(self) -> list[Hint]:
        last = self.form.current() is self.form.shown()[-1]
        return [
            Hint("enter", self.finish_label() if last else _("Next field")),
            Hint("pagedown", self.finish_label(), shown=not last),
            *super().hints(),
        ]

    def on_form_changed(self) -> None:
        self.changed()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if not self.is_active:
            return
        try:
            self.accept(event.values)
        except Exception as error:
            if not is_users_error(error):
                raise
            show_error(self.app, error)
