"""The two kinds of page that a job's parts have: a form, and a list to tick."""

from collections.abc import Sequence
from typing import ClassVar, Generic, Self, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from screens.base import BaseScreen, Hint
from screens.canvas import Canvas, Line, paragraph
from screens.forms.kept import KeptForm
from screens.rows import Row, Rows
from screens.setup.session import Session

T = TypeVar("T")
F = TypeVar("F", bound=KeptForm)  # type: ignore[type-arg]


def kept(session: Session, form: F, name: str) -> F:
    return form.keeping(session.draft.typed, name, session.save)


def warning_lines(texts: Sequence[object], width: int, room: int) -> list[Line]:
    """Whole warnings only, and how many more there are."""
    lines: list[Line] = []
    for number, text in enumerate(texts):
        more = paragraph(text, width - 1, "warn", " ! ")
        if len(lines) + len(more) + (number < len(texts) - 1) > room:
            rest = _("and {count} more: see Warnings").format(count=len(texts) - number)
            return [*lines, [(f" ! {rest}", "warn")]]
        lines += more
    return lines


class PartForm(KeptForm[bool | None]):
    """Gives True once the part is in the job."""

    part: ClassVar[str]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def opened(self) -> Self:
        return kept(self.session, self, self.part)

    def finish_label(self) -> str:
        return _("Done")


class TickList(BaseScreen[bool | None], Generic[T]):
    """Entries to use or leave out, then Add and Done. Each change is in the job at once."""

    DEFAULT_CSS = "TickList #panel { height: auto; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "tick", show=False),
        Binding("a", "add", N_("Add")),
        Binding("e", "edit", N_("Edit")),
        Binding("pagedown", "done", N_("Done")),
    ]
    can_add = True

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._table, self._panel = Rows(), Canvas(id="panel")
        self._entries = self.entries()  # their order holds while the page is open

    def opened(self) -> Self:
        return self

    def entries(self) -> list[T]:
        raise NotImplementedError

    def key(self, entry: T) -> str:
        raise NotImplementedError

    def header(self) -> Sequence[str]:
        raise NotImplementedError

    def row(self, entry: T) -> Row:
        raise NotImplementedError

    def ticked(self, entry: T) -> bool:
        raise NotImplementedError

    def tick(self, entry: T) -> None:
        """Use it, or leave it out."""
        raise NotImplementedError

    def edit(self, entry: T | None) -> None:
        """None is a new one."""
        raise NotImplementedError

    def panel(self, width: int) -> list[Line]:
        return []

    def complete(self) -> bool:
        """Whether Done is the likely next thing."""
        return any(map(self.ticked, self._entries))

    def helps(self, entry: T) -> bool:
        """Whether using it would bring the list nearer to complete."""
        return True

    def body(self) -> ComposeResult:
        yield self._table
        yield self._panel

    def on_mount(self) -> None:
        self.reload()
        self.lead_on()

    def lead_on(self) -> None:
        """To Done; or else to the first entry that would help, or to Add."""
        helping = (n for n, e in enumerate(self._entries) if not self.ticked(e) and self.helps(e))
        last = len(self._entries)
        self._table.move_to(last + 1 if self.complete() else next(helping, last))
        self.refresh_frame()

    def step_down(self) -> None:
        self._table.move_to(self._table.cursor + 1)
        self.refresh_frame()

    def on_resize(self) -> None:
        lines = self.panel(self.app.size.width)
        self._panel.styles.height = len(lines)
        self._panel.show(lines)

    def reload(self) -> None:
        places = {self.key(entry): n for n, entry in enumerate(self._entries)}
        self._entries = sorted(self.entries(), key=lambda e: places.get(self.key(e), len(places)))
        header = self.header()
        rows = [
            Row(("[x]" if self.ticked(entry) else "[ ]", *row.cells), row.tone)
            for entry, row in zip(self._entries, map(self.row, self._entries), strict=True)
        ]
        for label in [_("Add"), _("Done")][not self.can_add :]:
            rows.append(Row(("", label, *[""] * (len(header) - 1)), "accent"))
        self._table.fill(("", *header), rows)
        self.on_resize()
        self.refresh_frame()

    def _current(self) -> T | None:
        cursor = self._table.cursor
        return self._entries[cursor] if cursor < len(self._entries) else None

    def _on_add(self) -> bool:
        return self.can_add and self._table.cursor == len(self._entries)

    def on_rows_moved(self) -> None:
        self.refresh_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("edit", "tick"):
            return self._current() is not None
        return action != "add" or self.can_add

    def next_label(self) -> str:
        if (entry := self._current()) is not None:
            return _("Edit") if self.ticked(entry) else _("Use")
        return _("Add") if self._on_add() else _("Done")

    def hints(self) -> list[Hint]:
        enter, *others = super().hints()
        if (entry := self._current()) is not None and self.ticked(entry):
            others.insert(0, Hint("space", _("Leave out")))
        return [enter, *(hint for hint in others if hint.label != enter.label)]

    def action_next(self) -> None:
        """Enter never takes anything out of the job."""
        entry = self._current()
        if entry is None:
            (self.action_add if self._on_add() else self.action_done)()
        elif self.ticked(entry):
            self.action_edit()
        else:
            self.action_tick()
            if self.ticked(entry):
                self.step_down()

    def action_tick(self) -> None:
        if self.is_active and (entry := self._current()) is not None:
            self.tick(entry)
            self.reload()

    def action_add(self) -> None:
        if self.is_active:
            self.edit(None)

    def action_edit(self) -> None:
        if self.is_active:
            self.edit(self._current())

    def action_done(self) -> None:
        if self.is_active:
            self.dismiss(True)
