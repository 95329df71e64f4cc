"""The form for a step's typed values."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from gascal_tui.procedures.labels import unit_label
from gascal_tui.run.view import Field
from screens.base import Hint
from screens.dialogs import Dialog
from screens.forms import Form, TextField


class TypedValues(Dialog[None]):
    """Stays open, with all that was typed, until the run has saved the values."""

    DEFAULT_CSS = """
    TypedValues Form.fitted > VerticalScroll { max-height: 12; }
    TypedValues Form > .hint { display: none; }
    """

    def __init__(
        self,
        title: object,
        prompt: object,
        fields: Sequence[Field],
        submit: Callable[["TypedValues", dict[str, str]], object],
    ) -> None:
        super().__init__(prompt, title)
        self._submit = submit
        units = [f" ({unit_label(field.unit)})" if field.unit else "" for field in fields]
        rows = [
            TextField(field.key, f"{field.label}{unit}")
            for field, unit in zip(fields, units, strict=True)
        ]
        self.form = Form(*rows, classes="fitted")

    def body(self) -> ComposeResult:
        yield self.form

    def hints(self) -> list[Hint]:
        label = _("Next field, then save") if len(self.form.fields) > 1 else _("Save")
        return [Hint("enter", label), Hint("escape", _("Cancel"))]

    def on_mount(self) -> None:
        self.form.go_to()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        self.complain("")
        if any(event.values.values()):
            self._submit(self, event.values)
        else:
            self.form.refuse(next(iter(self.form.fields)), _("Type a value, or press Esc."))
