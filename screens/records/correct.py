"""Correcting a record: change values in a list, give the reason, and sign the new record."""

from datetime import datetime
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.series import Strike
from gascal_tui.records.correctable import correctable
from gascal_tui.records.correction import correct, corrected, edited, effects
from gascal_tui.records.index import folded
from gascal_tui.records.keys import default_key_name, list_keys, signing_key
from gascal_tui.records.opened import Opened
from screens.base import BaseScreen
from screens.dialogs import Ask, Confirm
from screens.records.paged import PagedRows
from screens.records.signing import sign_with
from screens.rows import Row


class CorrectScreen(BaseScreen[Path | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "sign", N_("Sign the correction")),
        Binding("slash", "search", N_("Search")),
    ]

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened, self._rows = opened, PagedRows()
        self._all = self._values = list(correctable(opened.record))
        self._changes: dict[str, str] = {}
        self._search = ""

    def heading(self) -> str:
        record = self._opened.record
        title = _("Correct {id}").format(id=record.certificate_number or record.id)
        return f"{title}, “{self._search}”" if self._search else title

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
            Row([str(v.label), v.amount, self._changes[v.key] or "-"], "warn")
            if v.key in self._changes
            else Row([str(v.label), v.amount, ""])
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
            value.parse(typed)  # by itself first, for a refusal that names no key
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
                self._search, words = text, folded(text).split()
                self._values = [
                    v
                    for v in self._all
                    if all(word in folded(f"{v.key} {v.label} {v.shown}") for word in words)
                ]
                self._rows.move_to(0)
                self._fill()

        question = _("Words to look for; empty for all:")
        self.app.push_screen(Ask(question, value=self._search, required=False), asked)

    def action_sign(self) -> None:
        opened, changes = self._opened, dict(self._changes)
        names = [key.name for key in list_keys() if "operator" in key.roles]
        names = names or [signing_key(None).name]  # which raises, and says how to get a key
        names.sort(key=lambda name: name != default_key_name())
        draft = corrected(opened.record, opened.fingerprint, changes, names[0], "?")

        def explained(reason: str | None) -> None:
            if reason:
                sign_with(
                    self,
                    names,
                    lambda name: "\n".join(
                        [_question(opened, name), *effects(opened.record, draft)]
                    ),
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


def _question(opened: Opened, name: str) -> str:
    old = opened.record.certificate_number or opened.record.id
    return _("Sign as {name} a new record that supersedes {id}?").format(name=name, id=old)
