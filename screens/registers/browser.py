"""The registers side by side: look, add, change and remove."""

from datetime import date
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.job import Customer, Equipment, Standard
from gascal_tui.records.lab import load_lab
from gascal_tui.records.registers.book import ANALYZERS, REGISTERS, Register, registers_dir
from gascal_tui.records.registers.entries import Entry, KnownAnalyzer, holds_words, key_of, title_of
from gascal_tui.records.registers.tables import header_of, is_expired, row_of
from screens.base import BaseScreen
from screens.canvas import Canvas, Line
from screens.dialogs import Ask, Confirm
from screens.forms.kept import Typed
from screens.forms.screen import showing_errors
from screens.registers.channels import ChannelsScreen
from screens.registers.editors import (
    LAB_LABELS,
    AnalyzerEditor,
    CustomerEditor,
    Editor,
    EquipmentEditor,
    LabEditor,
)
from screens.registers.standard import StandardEditor
from screens.rows import Row, Rows

_TABS: list[Register[Any] | None] = [*REGISTERS.values(), None]  # the last is the lab
_EDITORS: dict[str, tuple[type[Editor[Any]], Entry]] = {
    "analyzers": (AnalyzerEditor, KnownAnalyzer()),
    "customers": (CustomerEditor, Customer()),
    "standards": (StandardEditor, Standard(id="")),
    "equipment": (EquipmentEditor, Equipment(id="")),
}


def ask_search(search: str) -> Ask:
    return Ask(_("Show only what holds these words:"), value=search, required=False)


class RegistersScreen(BaseScreen[None]):
    DEFAULT_CSS = "RegistersScreen #tabs { height: 2; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,tab", "turn(1)", N_("Next register"), key_display="→"),
        Binding("left,shift+tab", "turn(-1)", show=False),
        Binding("a", "add", N_("Add")),
        Binding("x", "remove", N_("Remove")),
        Binding("c", "channels", N_("Components")),
        Binding("h", "history", N_("History")),
        Binding("slash", "search", N_("Search")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._tabs, self._table = Canvas(id="tabs"), Rows()
        self._register = _TABS[0]
        self._entries: list[Any] = []
        self._search = ""
        self._typed: Typed = {}

    def heading(self) -> str:
        return _("Registers")

    def corner(self) -> str:
        return f"/ {self._search}" if self._search else ""

    def help_text(self) -> str:
        return _(
            "What you type in a job is remembered here, and offered the next time. A change here"
            " never alters a record. The registers are TOML files in {path}; your comments in"
            " them are kept."
        ).format(path=registers_dir())

    def body(self) -> ComposeResult:
        yield self._tabs
        yield self._table

    def on_screen_resume(self) -> None:
        self._load()

    def _load(self) -> None:
        tabs: Line = []
        for register in _TABS:
            name = _(register.title) if register else _("Laboratory")
            tabs.append(
                (f" [{name}]", "accent") if register is self._register else (f"  {name} ", "")
            )
        self._tabs.show([tabs])
        self._entries = []
        try:
            self._fill()
            self.say("")
        except GascalError as error:
            self._table.fill([], [])
            self.say(error, "bad")
        self.refresh_bindings()

    def _fill(self) -> None:
        if self._register is None:
            lab = load_lab()
            self._table.fill([], [Row([_(t), getattr(lab, key)]) for key, t in LAB_LABELS.items()])
            return
        today = date.today()
        self._entries = [
            e for e in self._register.load() if holds_words(row_of(e, today), self._search)
        ]
        rows = [Row(row_of(e, today), "bad" if is_expired(e, today) else "") for e in self._entries]
        empty = _("Nothing matches.") if self._search else _("Nothing is listed yet.")
        self._table.fill(header_of(self._register.name), rows, empty)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("channels", "history"):
            return self._register is ANALYZERS and bool(self._entries)
        if action == "remove":
            return bool(self._entries)
        return action not in ("add", "search") or self._register is not None

    def next_label(self) -> str:
        return _("Edit") if self._entries or self._register is None else _("Add")

    def action_turn(self, by: int) -> None:
        self._register = _TABS[(_TABS.index(self._register) + by) % len(_TABS)]
        self._search, self._table.cursor = "", 0
        self._load()

    def action_next(self) -> None:
        if self._register is None:
            self.app.push_screen(LabEditor().keeping(self._typed, "lab"))
        elif self._entries:
            editor = _EDITORS[self._register.name][0](
                self._entries[self._table.cursor], listed=True
            )
            self.app.push_screen(editor.keeping(self._typed, editor.form_name))
        else:
            self.action_add()

    def action_add(self) -> None:
        assert self._register
        kind, blank = _EDITORS[self._register.name]
        editor = kind(blank, listed=False)
        self.app.push_screen(editor.keeping(self._typed, editor.form_name), self._added)

    def _added(self, entry: Entry | None) -> None:
        if entry:
            self._search = ""
            self._load()
            keys = [key_of(other) for other in self._entries]
            self._table.move_to(keys.index(key_of(entry)) if key_of(entry) in keys else 0)

    def action_remove(self) -> None:
        register, title = self._register, title_of(self._entries[self._table.cursor])

        def answered(yes: bool | None) -> None:
            if yes and register:
                with showing_errors(self.app):
                    register.remove(title)
                self._load()

        question = _("Remove {title}?").format(title=title)
        self.app.push_screen(Confirm(question, _("Remove"), destructive=True), answered)

    def action_channels(self) -> None:
        self.app.push_screen(ChannelsScreen(self._entries[self._table.cursor]))

    def action_history(self) -> None:
        from screens.history import HistoryScreen

        self.app.push_screen(HistoryScreen(self._entries[self._table.cursor]))

    def action_search(self) -> None:
        def answered(search: str | None) -> None:
            self._search = self._search if search is None else search
            self._load()

        self.app.push_screen(ask_search(self._search), answered)
