"""What every screen has: a title line, a line of keys, `?` for help, Esc back, Enter next."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar, cast

from rich.cells import cell_len
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import Screen

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import printable, wording
from screens.canvas import Canvas, Line, fit, line_width, paragraph, shown
from screens.themes import Tone

if TYPE_CHECKING:
    from screens.app import GascalApp

T = TypeVar("T")
R = TypeVar("R")
_KEY_NAMES = {
    "enter": "Enter",
    "escape": "Esc",
    "question_mark": "?",
    "slash": "/",
    "pagedown": "PgDn",
    "pageup": "PgUp",
}


class Hint(NamedTuple):
    key: str  # as Textual names it
    label: str
    shown: bool = True  # in the line of keys; the help lists them all
    second_row: bool = False  # it starts that row, if the keys before it have not

    @property
    def name(self) -> str:
        return _KEY_NAMES.get(self.key) or (self.key.title() if len(self.key) > 1 else self.key)


def plain(text: object) -> Content:
    """Users' text for any widget: no markup is read in it, and no escape code obeyed."""
    return Content(shown(text, lines=True))


def titled(what: object, which: object) -> str:
    """Joined by the language's own colon."""
    return _("{item}: {step}").format(item=what, step=which)


def is_users_error(error: BaseException) -> bool:
    """Whether it is for the user to read and mend, as against a fault of the program."""
    return isinstance(error, OSError) or hasattr(error, "template")


def show_error(app: App[Any], error: object) -> None:
    """An error of ours, a protocol's, an OSError or a Text, in a box that Enter closes."""
    from screens.dialogs import Notice

    app.push_screen(Notice(wording(error), title=_("That did not work"), problem=True))


class KeyBar(Canvas):
    """The keys of this screen. With the mouse on, each is also a button."""

    DEFAULT_CSS = "KeyBar { dock: bottom; height: 1; }"
    _places: Sequence[tuple[int, int, int, str]] = ()

    def show_keys(self, hints: Sequence[Hint], width: int, above: list[Line], least: int) -> None:
        """Two rows at most. What does not fit gives way to Esc and `?`."""
        first = [
            hint for hint in hints if hint.shown and hint.key not in ("escape", "question_mark")
        ]
        last = [hint for hint in hints if hint.shown and hint not in first]
        while len(rows := self._flow(first + last, width, len(above))) > 2 and first:
            first.pop()
        lines = [*above, *rows, *[[]] * (least - len(rows))]
        if len(lines) != len(self.lines):
            self.styles.height = len(lines)
        self.show(lines)

    def _flow(self, hints: Sequence[Hint], width: int, top: int) -> list[Line]:
        rows: list[Line] = [[]]
        places = []
        for hint in hints:
            size = cell_len(f" {hint.name} {hint.label}")
            full = line_width(rows[-1]) + size > width
            if rows[-1] and (full or (hint.second_row and len(rows) == 1)):
                rows.append([])
            start = line_width(rows[-1])
            places.append((top + len(rows) - 1, start, start + size, hint.key))
            tone: Tone = "strong" if hint.key == "enter" else ""
            rows[-1] += [(f" {hint.name}", "accent"), (f" {hint.label} ", tone)]
        self._places = places
        return rows

    def on_click(self, event: events.Click) -> None:
        for row, start, end, key in self._places:
            if row == event.y and start <= event.x < end:
                self.app.simulate_key(key)


class BaseScreen(Screen[T]):
    """Give `heading`, `body` and BINDINGS, whose descriptions are marked with N_.

    Enter runs `action_next`, under the name that `next_label` gives. The body has 22 rows of
    80x24, less one when the keys need two rows. `check_action` hides a key; call `refresh_frame`
    when the heading or the keys have changed.
    """

    DEFAULT_CSS = "BaseScreen > #title-bar { dock: top; height: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "next", show=False),
        Binding("escape", "back", N_("Back")),
        Binding("question_mark", "help", N_("Help")),
    ]
    KEY_ROWS: ClassVar[int] = 1
    _said: tuple[str, Tone] | None = None
    _bars: tuple[Canvas, KeyBar] | None = None

    @property
    def gascal(self) -> "GascalApp":
        return cast("GascalApp", self.app)

    @property
    def _key_bar(self) -> KeyBar:
        assert self._bars is not None
        return self._bars[1]

    def heading(self) -> str:
        return ""

    def corner(self) -> str:
        """The right end of the title line."""
        return ""

    def body(self) -> ComposeResult:
        yield from ()

    def help_text(self) -> str:
        return ""

    def next_label(self) -> str:
        """What Enter does now; empty when it does nothing."""
        return ""

    def action_next(self) -> None:
        """Enter, unless the focused widget takes it."""

    def action_back(self) -> None:
        self.dismiss()

    def action_help(self) -> None:
        from screens.help import HelpScreen

        self.app.push_screen(HelpScreen(self.heading(), self.help_lines, self.hints()))

    def help_lines(self, width: int) -> list[Line]:
        return paragraph(self.help_text(), width) if self.help_text() else []

    def compose(self) -> ComposeResult:
        self._bars = Canvas(id="title-bar"), KeyBar()
        yield self._bars[0]
        yield from self.body()
        yield self._bars[1]

    def on_mount(self) -> None:
        self.bindings_updated_signal.subscribe(self, lambda _screen: self.refresh_frame())
        self.refresh_frame()

    def on_resize(self) -> None:
        self.refresh_frame()

    def hints(self) -> list[Hint]:
        """Enter, then the keys that work where the focus is."""
        hints = {"next": Hint("enter", self.next_label())} if self.next_label() else {}
        for key, (node, binding, enabled, _tooltip) in self.active_bindings.items():
            ours = not type(node).__module__.startswith("textual.") and node is not self.app
            listed = binding.show or node is self
            repeats = key == "enter" and "next" in hints
            built_in = binding.action.startswith(("app.focus_", "screen.copy_"))
            if ours and listed and enabled and binding.description and not (repeats or built_in):
                hint = Hint(binding.key_display or key, _(binding.description), binding.show)
                hints.setdefault(binding.action, hint)
        order = {"enter": -1, "escape": 1, "question_mark": 2}
        return sorted(hints.values(), key=lambda hint: order.get(hint.key, 0))

    def refresh_frame(self) -> None:
        if self._bars is None or not self.is_attached:
            return
        title, keys = self._bars
        width, corner = self.app.size.width, printable(self.corner())
        left = fit(f" {self.heading()}", width - cell_len(corner) - 2)
        title.show([[(f"{left} {corner} ", "bar")]])
        said = paragraph(self._said[0], width, self._said[1], " ")[:3] if self._said else []
        keys.show_keys(self.hints(), width, said, self.KEY_ROWS)

    def say(self, text: object, tone: Tone = "good") -> None:
        """A message above the keys, until the next one. An empty text clears it."""
        self._said = (str(text), tone) if text else None
        self.refresh_frame()

    def in_background(
        self,
        work: Callable[[], R],
        done: Callable[[R], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Do `work` in a thread and `done` here. A user's error is shown, or goes to `failed`."""
        app = self.app

        def finish(result: R) -> None:
            done(result)  # Textual would await what it returns, which `dismiss` forbids

        def attempt() -> None:
            try:
                self.call_later(finish, work())
            except Exception as error:
                if not is_users_error(error):
                    raise
                self.call_later(failed or (lambda problem: show_error(app, problem)), error)

        self.run_worker(attempt, thread=True)
