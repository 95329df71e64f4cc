"""Fields in a column, and the keys that lead through them."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from rich.cells import cell_len
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, Static

from gascal_tui.common.text import printable
from screens.forms.fields import Field, PickField, Selector
from screens.forms.pick import Pick

WIDEST_LABEL = 34


class Form(Vertical):
    """Enter checks a field and goes on. After the last one, or on PgDn, it submits them all.

    Children that are no fields, such as notes, stand between them. A hidden field has no value.
    """

    DEFAULT_CSS = """
    Form { height: 1fr; }
    Form > VerticalScroll { height: 1fr; scrollbar-size-vertical: 1; }
    Form > .hint { height: auto; min-height: 2; max-height: 4; color: $text-muted; }
    Form.fitted, Form.fitted > VerticalScroll { height: auto; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"key('{key}')", show=False, priority=True)
        for key in ("enter", "down", "up", "tab", "shift+tab", "pagedown")
    ]

    @dataclass
    class Submitted(Message):
        form: "Form"
        values: dict[str, Any]

    @dataclass
    class Changed(Message):
        form: "Form"
        key: str

    def __init__(self, *rows: Widget, id: str | None = None, classes: str = "") -> None:
        super().__init__(id=id, classes=classes)
        self.rows = rows
        self.fields = {row.key: row for row in rows if isinstance(row, Field)}
        self.hint = Static(markup=False, classes="hint")
        widest = max((cell_len(field.label) for field in self.fields.values()), default=0)
        for field in self.fields.values():
            field.caption.styles.width = min(widest, WIDEST_LABEL) + 2

    def compose(self) -> ComposeResult:
        yield VerticalScroll(*self.rows, can_focus=False)
        yield self.hint

    def shown(self) -> list[Field]:
        return [field for field in self.fields.values() if field.display]

    def values(self) -> dict[str, Any] | None:
        """Every value by its key; or None, with the first refused field in focus."""
        refused = [field for field in self.shown() if not field.check()]
        if refused:
            self.go_to(refused[0].key)
            return None
        return {field.key: field.read() for field in self.shown()}

    def texts(self) -> dict[str, str]:
        """What has been typed so far, without passphrases."""
        return {k: f.text for k, f in self.fields.items() if not getattr(f.control, "password", 0)}

    def restore(self, texts: Mapping[str, str]) -> None:
        for key in texts.keys() & self.fields.keys():
            self.fields[key].set_text(texts[key])

    def refuse(self, key: str, reason: object) -> None:
        """Refuse a value for a cause that only the caller knows."""
        self.fields[key].problem.say(f"! {reason}")
        self.go_to(key)

    def go_to(self, key: str | None = None) -> None:
        """Put the focus on a field, by default the first."""
        field = self.shown()[0] if key is None else self.fields[key]
        self.screen.set_focus(field.control, scroll_visible=False)
        self.call_after_refresh(field.scroll_visible, animate=False)

    def current(self) -> Field | None:
        return next((f for f in self.shown() if f.control is self.screen.focused), None)

    async def action_key(self, key: str) -> None:
        """A slow link delivers keys in a burst: let the field take its letters before going on."""
        caught_up = asyncio.Event()
        if (field := self.current()) and field.control.call_later(caught_up.set):
            with suppress(TimeoutError):
                await asyncio.wait_for(caught_up.wait(), 5)
        if key == "enter":
            self.accept()
        elif key == "pagedown":
            self.submit()
        else:
            self.move(1 if key in ("down", "tab") else -1)

    def move(self, by: int) -> None:
        fields, field = self.shown(), self.current()
        if field is not None:
            if field.text.strip():
                field.check()
            self.go_to(fields[(fields.index(field) + by) % len(fields)].key)

    def submit(self) -> None:
        if (values := self.values()) is not None:
            self.post_message(self.Submitted(self, values))

    def accept(self) -> None:
        field = self.current()
        if isinstance(field, PickField) and not field.text.strip() and (found := field.choices()):
            self.app.push_screen(Pick(field.label, found, free=True), partial(self._picked, field))
        elif field is self.shown()[-1]:
            self.submit()
        elif field is not None and field.check():
            self.move(1)

    def _picked(self, field: Field, text: str | None) -> None:
        if text:
            field.set_text(text)
            self.accept()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if field := self.current():
            self.hint.update(printable(field.hint, lines=True))

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.announce(event.input)

    def on_selector_turned(self, event: Selector.Turned) -> None:
        self.announce(event.selector)

    def announce(self, control: Widget) -> None:
        for field in self.fields.values():
            if field.control is control:
                self.post_message(self.Changed(self, field.key))
