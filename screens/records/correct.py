"""Correcting a record: change values in a list, give the reason, and sign the new record."""

from datetime import datetime
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.series import Strike
from gascal_tui.records.correctable import correctable
from gascal_tui.records.correction import correct, edited
from gascal_tui.records.keys import list_keys, signing_key
from gascal_tui.records.opened import Opened
from screens.base import BaseScreen
from screens.dialogs import Ask, Confirm
from screens.records.signing import sign_with
from screens.rows import Row, Rows


class CorrectScreen(BaseScreen[Path | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "sign", N_("Sign the correction")),
        Binding("slash", "search", N_("Search")),
    ]

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened, self._rows = opened, Rows()
        self._all = self._values = list(correctable(opened.record))
        self._changes: dict[str, str] = {}

    def heading(self) -> str:
        record = self._opened.record
        return _("Correct {id}").format(id=record.certificate_number or record.id)

    def corner(self) -> str:
        return _("{count} changed").format(count=len(self._changes))

    def help_text(self) -> str:
        return _(
            "A correction is a new record with a new number. It cites the old one and says what "
            "changed, who changed it and why; its results are computed again, and it needs a new "
            "review. The old record stays, and shows as superseded."
        )

    def body(self) -> ComposeResult:
        yield self._rows

    def on_mount(self) -> None:
        self._fill()

    def _fill(self) -> None:
        rows = [
            Row([str(v.label), v.shown, self._changes[v.key] or "-"], "warn")
            if v.key in self._changes
            else Row([str(v.label), v.shown, ""])
            for v in self._values
        ]
        self._rows.fill(["", _("In the record"), _("Corrected")], rows, _("None."))
        self.refresh_frame()

    def next_label(self) -> str:
        return _("Change") if self._values else ""

    def action_next(self) -> None:
        if not self._values:
            return
        value = self._values[self._rows.cursor]

        def check(typed: str) -> None:
            trial = Strike(reason="", by="", time=datetime.now())
            edited(self._opened.record, {**self._changes, value.key: typed}, trial)

        def typed(text: str | None) -> None:
            if text == value.shown:
                self._changes.pop(value.key, None)
            elif text is not None:
                self._changes[value.key] = text
            self._fill()

        now = self._changes.get(value.key, value.shown)
        self.app.push_screen(Ask(value.label, value=now, required=False, check=check), typed)

    def action_search(self) -> None:
        def asked(text: str | None) -> None:
            if text is not None:
                words = text.casefold().split()
                self._values = [
                    value
                    for value in self._all
                    if all(
                        w in f"{value.key} {value.label} {value.shown}".casefold() for w in words
                    )
                ]
                self._rows.move_to(0)
                self._fill()

        self.app.push_screen(Ask(_("Words to look for; empty for all:"), required=False), asked)

    def action_sign(self) -> None:
        opened, changes = self._opened, dict(self._changes)
        names = [key.name for key in list_keys() if "operator" in key.roles]
        names = names or [signing_key(None).name]  # which raises, and says how to get a key
        question = _("Sign as {name} a new record that supersedes {id}?")

        def explained(reason: str | None) -> None:
            if reason:
                sign_with(
                    self,
                    names,
                    lambda name: question.format(name=name, id=opened.record.id),
                    lambda key: correct(opened.path, changes, key, reason),
                    self.dismiss,
                )

        self.app.push_screen(Ask(_("Why is the record corrected?")), explained)

    def action_back(self) -> None:
        if not self._changes:
            self.dismiss()
            return
        dialog = Confirm(_("Leave, and lose these changes?"), _("Leave"), destructive=True)
        self.app.push_screen(dialog, self._leave)

    def _leave(self, yes: bool | None) -> None:
        if yes:
            self.dismiss()
