"""Questions in a box: `app.push_screen(Confirm(...), callback)`. Esc always declines."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from gascal_tui.common.i18n import _
from gascal_tui.common.text import wording
from screens.base import Hint, KeyBar, is_users_error, plain

if TYPE_CHECKING:
    from screens.app import GascalApp

T = TypeVar("T")
K = TypeVar("K")
TEXT_WIDTH = 72  # inside the box


class Dialog(ModalScreen[T]):
    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > Vertical {
        width: 78; max-width: 100%; height: auto; max-height: 100%;
        border: solid $primary; background: $background; padding: 0 2;
    }
    Dialog.problem > Vertical { border: solid $error; }
    Dialog .dialog-title { text-style: bold; }
    Dialog .dialog-text { height: auto; max-height: 50vh; }
    Dialog .dialog-problem { color: $error; text-style: bold; min-height: 1; }
    Dialog OptionList { height: auto; max-height: 50vh; }
    Dialog KeyBar { dock: none; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "next"), Binding("escape", "back")]

    def __init__(self, text: object, title: object = "") -> None:
        super().__init__()
        self._text, self._title = text, title

    def compose(self) -> ComposeResult:
        with Vertical():
            if self._title:
                yield Static(plain(self._title), classes="dialog-title")
            if self._text:
                with VerticalScroll(classes="dialog-text"):
                    yield Static(plain(self._text))
            yield from self.body()
            yield Static(classes="dialog-problem")
            yield KeyBar()

    def body(self) -> ComposeResult:
        yield from ()

    def hints(self) -> list[Hint]:
        raise NotImplementedError

    def on_mount(self) -> None:
        self.query_one(KeyBar).show_keys(self.hints(), TEXT_WIDTH, [], 1)

    def complain(self, problem: object) -> None:
        self.query_one(".dialog-problem", Static).update(plain(wording(problem)))

    def answer(self, result: T) -> None:
        """Once only, however many keys are already on their way."""
        if self.is_active:
            self.dismiss(result)

    def deliberate(self) -> bool:
        return cast("GascalApp", self.app).presses.deliberate()

    def action_back(self) -> None:
        if self.is_active:
            self.dismiss()


class Notice(Dialog[None]):
    """Something to read."""

    def __init__(self, text: object, *, title: object = "", problem: bool = False) -> None:
        super().__init__(text, title)
        self.set_class(problem, "problem")

    def hints(self) -> list[Hint]:
        return [Hint("enter", _("Close"))]

    def action_next(self) -> None:
        self.answer(None)


class Confirm(Dialog[bool]):
    """True for yes. Enter is a yes too, unless the act is `destructive`: that takes the y key."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("y,Y", "yes"), Binding("n,N", "back")]

    def __init__(
        self, question: object, yes: object = "", *, title: object = "", destructive: bool = False
    ) -> None:
        super().__init__(question, title)
        self._yes, self._destructive = str(yes) or _("Yes"), destructive
        self.set_class(destructive, "problem")

    def hints(self) -> list[Hint]:
        return [Hint("y" if self._destructive else "enter", self._yes), Hint("escape", _("Cancel"))]

    def action_next(self) -> None:
        if self._destructive:
            self.complain(_("Enter does not confirm this. Press y, or Esc."))
        elif self.deliberate():
            self.answer(True)
        else:
            self.complain(_("Too quick: read the question, then press again."))

    def action_yes(self) -> None:
        self.answer(True)

    def action_back(self) -> None:
        self.answer(False)


class Ask(Dialog[str | None]):
    """One line of text, or None. `check` raises BadInput to refuse it in place."""

    AUTO_FOCUS = "Input"

    def __init__(
        self,
        question: object,
        *,
        title: object = "",
        value: str = "",
        required: bool = True,
        secret: bool = False,
        check: Callable[[str], object] | None = None,
    ) -> None:
        super().__init__(question, title)
        self._value, self._required, self._secret, self._check = value, required, secret, check

    def body(self) -> ComposeResult:
        yield line_input(self._value, secret=self._secret)

    def hints(self) -> list[Hint]:
        return [Hint("enter", _("OK")), Hint("escape", _("Cancel"))]

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        text = event.value if self._secret else event.value.strip()
        if self._required and not text:
            self.complain(_("Type an answer, or press Esc."))
        elif text != self._value or self.deliberate():
            try:
                if self._check:
                    self._check(text)
            except Exception as error:
                if not is_users_error(error):
                    raise
                self.complain(error)
            else:
                self.answer(text)


class AskPassphrase(Ask):
    def __init__(
        self, key_name: str, *, title: object = "", check: Callable[[str], object] | None = None
    ) -> None:
        question = _("Passphrase of the key of {name}:").format(name=key_name)
        super().__init__(question, title=title, secret=True, check=check)


class Choose(Dialog[K | None]):
    """The value of one of the (value, label) choices, or None."""

    AUTO_FOCUS = "OptionList"

    def __init__(
        self, title: object, choices: Sequence[tuple[K, object]], *, text: object = ""
    ) -> None:
        super().__init__(text, title)
        self._choices = choices

    def body(self) -> ComposeResult:
        labels: list[Content] = [plain(label) for _value, label in self._choices]
        yield OptionList(*labels, compact=True)

    def hints(self) -> list[Hint]:
        return [Hint("enter", _("Choose")), Hint("escape", _("Cancel"))]

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if self.deliberate():
            self.answer(self._choices[event.option_index][0])


def line_input(value: str = "", *, secret: bool = False) -> Input:
    """A blinking cursor would cost more than all the rest of a slow link's traffic."""
    field = Input(value, password=secret, compact=True, max_length=500, classes="line-input")
    field.cursor_blink = False
    return field
