"""A screen that is one form."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from textual.app import App, ComposeResult
from textual.widget import Widget

from gascal_tui.common.i18n import _
from screens.base import BaseScreen, Hint, is_users_error, show_error
from screens.forms.fields import ChoiceField
from screens.forms.form import Form

T = TypeVar("T")
Values = dict[str, Any]


@contextmanager
def showing_errors(app: App[Any]) -> Iterator[None]:
    """For handlers and callbacks; an action's errors are shown anyway."""
    try:
        yield
    except Exception as error:
        if not is_users_error(error):
            raise
        show_error(app, error)


class FormScreen(BaseScreen[T]):
    """Give `rows` and `accept`, and push `ready()`. An error that `accept` raises is shown."""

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

    def first_key(self) -> str | None:
        """The field that the focus starts in, if not the first."""
        return None

    def body(self) -> ComposeResult:
        yield self.form if hasattr(self, "form") else self.ready().form

    def on_mount(self) -> None:
        self.changed()
        self.form.go_to(self.first_key())

    def hints(self) -> list[Hint]:
        last = self.form.current() in self.form.shown()[-1:]  # none once it has closed
        return [
            Hint("enter", self.finish_label() if last else _("Next field")),
            Hint("pagedown", self.finish_label(), shown=not last),
            Hint("space", _("Change"), shown=isinstance(self.form.current(), ChoiceField)),
            *super().hints(),
        ]

    def on_form_changed(self) -> None:
        self.changed()
        self.refresh_frame()

    def on_descendant_focus(self) -> None:
        self.refresh_frame()

    def ready(self) -> Self:
        """Build the form now, so that a register that cannot be read stops no more than this."""
        self.form = Form(*self.rows())
        return self

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if self.is_active:
            with showing_errors(self.app):
                self.accept(event.values)
