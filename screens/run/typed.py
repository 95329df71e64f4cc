"""The form for a step's typed values."""

from collections.abc import Callable

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from gascal_tui.common.numbers import parse_number
from gascal_tui.run.view import Field, Live
from screens.base import Hint
from screens.dialogs import Dialog
from screens.forms import Form, TextField


def _checked(text: str) -> str:
    """The run reads the text itself, and has the last word."""
    parse_number(text)
    return text


def _label(field: Field) -> str:
    return f"{field.label} ({field.unit})" if field.unit else str(field.label)


class TypedValues(Dialog[None]):
    """Stays open, with all that was typed, until the run has saved the values."""

    DEFAULT_CSS = """
    TypedValues Form.fitted > VerticalScroll { max-height: 12; }
    TypedValues Form > .hint { display: none; }
    """

    def __init__(
        self,
        title: object,
        live: Live,
        submit: Callable[["TypedValues", dict[str, str]], object],
        typed: str = "",
    ) -> None:
        """`typed` is what the first field starts with."""
        super().__init__(live.prompt if live.phase == "typing" else "", title)
        self._submit = submit
        rows = [TextField(field.key, _label(field), parse=_checked) for field in live.fields]
        rows[0].line.select_on_focus = False  # the next digit would replace the first
        rows[0].set_text(typed)
        self._first = rows[0].line
        self.form = Form(*rows, classes="fitted")

    def body(self) -> ComposeResult:
        yield self.form

    def hints(self) -> list[Hint]:
        label = _("Next field, then save") if len(self.form.fields) > 1 else _("Save")
        return [Hint("enter", label), Hint("escape", _("Cancel"))]

    def on_mount(self) -> None:
        self.form.go_to()
        self._first.action_end()

    def select_typed(self) -> None:
        """What is typed next replaces a value that was questioned, and is not added to it."""
        self._first.select_on_focus = True
        if isinstance(field := self.form.current(), TextField):
            field.line.select_all()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        self.complain("")
        if any(event.values.values()):
            self._submit(self, event.values)
        else:
            self.form.refuse(next(iter(self.form.fields)), _("Type a value, or press Esc."))
