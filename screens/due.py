"""What is due or expiring, the most urgent first."""

from datetime import date
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.records.registers.book import ANALYZERS, EQUIPMENT, STANDARDS
from gascal_tui.records.registers.due import SOON, Due, State, due_list, due_table
from gascal_tui.records.registers.past import find_analyzer
from screens.base import BaseScreen
from screens.forms.kept import Typed
from screens.history import HistoryScreen
from screens.registers.editors import AnalyzerEditor, Editor, EquipmentEditor
from screens.registers.standard import StandardEditor
from screens.rows import Row, Rows
from screens.themes import Tone

_TONES: dict[State, Tone] = {"overdue": "bad", "failed": "bad", "soon": "warn", "unknown": "muted"}


class DueScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("e", "edit", N_("Edit"))]

    def __init__(self) -> None:
        super().__init__()
        self._table = Rows()
        self._found: list[Due] = []
        self._typed: Typed = {}

    def heading(self) -> str:
        return _("What is due or expiring")

    def corner(self) -> str:
        return str(date.today())

    def help_text(self) -> str:
        return _(
            "An analyzer is due when the interval of its procedure, or its own in the register,"
            " has passed since its last record; and at once after a fail. Standards and equipment"
            " are listed by their expiry. What comes within {days} days is marked."
        ).format(days=SOON)

    def body(self) -> ComposeResult:
        yield self._table

    def on_screen_resume(self) -> None:
        self.in_background(
            lambda: due_list(date.today()), self._loaded, lambda error: self.say(error, "bad")
        )

    def _loaded(self, found: list[Due]) -> None:
        self._found = found
        header, *rows = due_table(found)
        toned = [
            Row(row, _TONES.get(item.state, "")) for row, item in zip(rows, found, strict=True)
        ]
        self._table.fill(header, toned, _("Nothing in the registers has a date yet."))
        self.refresh_bindings()

    def on_rows_moved(self) -> None:
        self.refresh_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._found) or action not in ("edit", "next")

    def next_label(self) -> str:
        if not self._found:
            return ""
        return _("History") if self._found[self._table.cursor].of_analyzer else _("Edit")

    def action_next(self) -> None:
        item = self._found[self._table.cursor]
        if item.of_analyzer:
            self.app.push_screen(HistoryScreen(find_analyzer(item.title)))
        else:
            self.action_edit()

    def action_edit(self) -> None:
        item = self._found[self._table.cursor]
        editor: Editor[Any]
        if item.of_analyzer:
            listed = ANALYZERS.find(item.title) is not None
            editor = AnalyzerEditor(find_analyzer(item.title), listed=listed)
        elif item.kind == "standard":
            editor = StandardEditor(STANDARDS.get(item.title), listed=True)
        else:
            editor = EquipmentEditor(EQUIPMENT.get(item.title), listed=True)
        self.app.push_screen(editor.keeping(self._typed, editor.form_name))
