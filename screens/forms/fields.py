"""Labelled one-line fields, each of which says why its value cannot be used."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Input, Static

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import parse_date, parse_number, parse_percent
from gascal_tui.common.text import printable
from gascal_tui.metrology.rounding import plain

LONGEST_TEXT = 500


class Note(Static):
    """Plain lines, which take no room while there are none."""

    DEFAULT_CSS = """
    Note { height: auto; }
    Note.heading { text-style: bold; }
    Note.warning { color: $text-warning; }
    Note.problem { color: $text-error; text-style: bold; }
    """

    def __init__(self, text: object = "", *, id: str | None = None, classes: str = "") -> None:
        super().__init__(markup=False, id=id, classes=classes)
        self.text = ""
        self.display = False
        self.say(text)

    def say(self, text: object) -> None:
        shown = printable(str(text), lines=True)
        if shown != self.text:
            self.text = shown
            self.update(shown)
            self.display = bool(shown)


class Line(Input):
    """An input that holds no control codes and does not blink."""

    def __init__(self, text: str, *, password: bool, offers: Sequence[str], empty: str) -> None:
        suggester = SuggestFromList(map(printable, offers), case_sensitive=False)
        super().__init__(
            text,
            placeholder=printable(empty),
            password=password,
            compact=True,
            max_length=LONGEST_TEXT,
            suggester=suggester if offers else None,
        )
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return printable(value)

    async def on_key(self, event: events.Key) -> None:
        # Left to bubble, a Backspace is obeyed after letters that came behind it in one packet.
        for binding in Input.BINDINGS:
            if isinstance(binding, Binding) and event.key in binding.key.split(","):
                event.stop()
                await self.run_action(binding.action)


class Field(Vertical):
    """A label, a control, and the reason when its value is refused."""

    DEFAULT_CSS = """
    Field, Field > Horizontal { height: auto; }
    Field .label { width: 24; padding-right: 1; }
    Field:focus-within .label { text-style: bold reverse; }
    Field Line, Field Selector { width: 1fr; height: 1; background: $surface; }
    Field > Note { padding-left: 2; }
    """

    def __init__(self, key: str, label: str, control: Widget, hint: str) -> None:
        super().__init__()
        self.key, self.label, self.control, self.hint = key, printable(label), control, hint
        self.caption = Static(self.label, markup=False, classes="label")
        self.problem = Note(classes="problem")

    def compose(self) -> ComposeResult:
        yield Horizontal(self.caption, self.control)
        yield self.problem

    @property
    def text(self) -> str:
        """As typed, whether or not it can be used."""
        raise NotImplementedError

    def set_text(self, text: str) -> None:
        raise NotImplementedError

    def read(self) -> Any:
        """The value. Raises a GascalError that says why there is none."""
        raise NotImplementedError

    def check(self) -> bool:
        try:
            self.read()
        except GascalError as error:
            self.problem.say(f"! {error}")
            return False
        self.problem.say("")
        return True


class TextField(Field):
    """`parse` turns the text into the value, or raises BadInput. Left empty, it gives `unset`."""

    unset: ClassVar[Any] = ""

    def __init__(
        self,
        key: str,
        label: str,
        value: str = "",
        *,
        parse: Callable[[str], Any] = str,
        required: bool = False,
        hint: str = "",
        placeholder: str = "",
        password: bool = False,
        suggestions: Sequence[str] = (),
    ) -> None:
        self.line = Line(value, password=password, offers=suggestions, empty=placeholder)
        self.parse, self.required = parse, required
        super().__init__(key, label, self.line, hint)

    @property
    def text(self) -> str:
        return self.line.value

    def set_text(self, text: str) -> None:
        self.line.value = text

    def read(self) -> Any:
        text = self.text if self.line.password else self.text.strip()
        if text:
            return self.parse(text)
        if self.required:
            raise BadInput(N_("This is needed. Type a value."))
        return self.unset


class NumberField(TextField):
    """A float, or an int when `whole`; None when left empty. In percent, 2% reads as 2."""

    unset = None

    def __init__(
        self,
        key: str,
        label: str,
        value: float | None = None,
        *,
        unit: str = "",
        positive: bool = False,
        low: float = -1e11,
        high: float = 1e11,
        whole: bool = False,
        **options: Any,
    ) -> None:
        def parse(text: str) -> float:
            number = parse_percent(text) if unit.startswith("%") else parse_number(text)
            if positive and number <= 0:
                raise BadInput(N_("Type a number above 0."))
            if number < low:
                raise BadInput(N_("Type {low:g} or more."), low=low)
            if number > high:
                raise BadInput(N_("Type {high:g} or less."), high=high)
            if whole and not number.is_integer():
                raise BadInput(N_("Type a whole number."))
            return int(number) if whole else number

        label = f"{label} ({unit})" if unit else label
        super().__init__(key, label, number_text(value), parse=parse, **options)


class DateField(TextField):
    unset = None

    def __init__(self, key: str, label: str, value: date | None = None, **options: Any) -> None:
        options.setdefault("placeholder", _("year-month-day"))
        super().__init__(key, label, str(value or ""), parse=parse_date, **options)


class PickField(TextField):
    """Enter, while it is empty, lists `choices`: each a text for the field, and its wording."""

    def __init__(
        self,
        key: str,
        label: str,
        value: str,
        choices: Callable[[], Sequence[tuple[str, str]]],
        **options: Any,
    ) -> None:
        options.setdefault("placeholder", _("type it, or press Enter for a list"))
        super().__init__(key, label, value, required=True, **options)
        self.choices = choices


def number_text(value: float | None) -> str:
    return "" if value is None else plain(value, 15)


class Selector(Static, can_focus=True):
    @dataclass
    class Turned(Message):
        selector: "Selector"

    def __init__(self, faces: list[str], index: int) -> None:
        super().__init__(faces[index], markup=False)
        self.faces, self.index = faces, index

    def show(self, index: int) -> None:
        if index != self.index:
            self.index = index
            self.update(self.faces[index])
            self.post_message(self.Turned(self))

    def on_key(self, event: events.Key) -> None:
        if by := {"space": 1, "right": 1, "left": -1}.get(event.key):
            event.stop()
            self.show((self.index + by) % len(self.faces))


class ChoiceField(Field):
    """One of `options`, each (value, wording), changed with Space or the arrow keys."""

    def __init__(
        self,
        key: str,
        label: str,
        options: Iterable[tuple[Any, object]],
        value: Any = None,
        *,
        hint: str = "",
    ) -> None:
        self.choices, wordings = zip(*options, strict=True)
        faces = [self.face(n, printable(str(words))) for n, words in enumerate(wordings)]
        self.selector = Selector(faces, self.choices.index(value) if value in self.choices else 0)
        super().__init__(key, label, self.selector, hint)

    def face(self, index: int, words: str) -> str:
        return f"< {words} >  {index + 1}/{len(self.choices)}"

    @property
    def text(self) -> str:
        return str(self.read())

    def set_text(self, text: str) -> None:
        texts = [str(choice) for choice in self.choices]
        if text in texts:
            self.selector.show(texts.index(text))

    def read(self) -> Any:
        return self.choices[self.selector.index]


class SwitchField(ChoiceField):
    def __init__(self, key: str, label: str, value: bool = False, *, hint: str = "") -> None:
        super().__init__(key, label, [(False, _("no")), (True, _("yes"))], value, hint=hint)

    def face(self, index: int, words: str) -> str:
        return f"[{' x'[index]}] {words}"
