"""Who may sign: this device's keys, and those that it trusts."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import parse_date
from gascal_tui.records import keys, trust
from gascal_tui.records.model import ROLES
from gascal_tui.records.sshsig import key_fingerprint
from gascal_tui.records.words import key_row, key_titles, role_name, role_names, signer_line
from screens.base import BaseScreen
from screens.dialogs import Ask, Choose, Confirm
from screens.forms import Note, TextField
from screens.forms.screen import FormScreen, Values
from screens.records.places import ask_for_file, typed_path
from screens.rows import Row, Rows


class NewKeyScreen(FormScreen[str | None]):
    def heading(self) -> str:
        return _("New key")

    def rows(self) -> Iterable[Widget]:
        optional = _("Optional. An unattended run cannot type one.")
        yield TextField("name", _("Holder"), parse=keys.checked_new_name, required=True)
        yield TextField("passphrase", _("Passphrase"), password=True, hint=optional)
        yield TextField("again", _("Passphrase again"), password=True)

    def accept(self, values: Values) -> None:
        if values["again"] != values["passphrase"]:
            self.form.refuse("again", _("The two differ. Type it again."))
        elif not any(worker.node is self and worker.is_running for worker in self.workers):
            self.in_background(
                lambda: keys.create_key(values["name"], values["passphrase"]).name, self.dismiss
            )


class KeysScreen(BaseScreen[None]):
    DEFAULT_CSS = "KeysScreen > Note { margin: 0 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", N_("New key")),
        Binding("t", "trust", N_("Trust a key")),
        Binding("i", "import", N_("Import a list")),
        Binding("x", "export", N_("Export"), show=False),
        Binding("g", "grant", N_("Grant a role")),
        Binding("r", "retire", N_("Retire")),
        Binding("v", "revoke", N_("Revoke")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._keys: list[keys.KeyInfo] = []
        self._rows, self._detail = Rows(), Note()

    def heading(self) -> str:
        return _("Keys")

    def help_text(self) -> str:
        return _(
            "A key made here is trusted here as an operator's. To trust it elsewhere, export it "
            "and trust that file there, after comparing the fingerprint. The lab grants the roles "
            "of reviewer and approver. Retire a key when its holder leaves: what it signed before "
            "that day still verifies. Revoke one that was stolen or trusted by mistake: nothing "
            "that it signed verifies then."
        )

    def body(self) -> ComposeResult:
        yield self._rows
        yield self._detail

    def on_mount(self) -> None:
        self._load()

    def _load(self, said: str = "") -> None:
        self.say(said)
        self.in_background(keys.known_keys, self._show)

    def _show(self, known: list[keys.KeyInfo]) -> None:
        """The cursor goes to a key that is new, or else stays with its own."""
        before = [key.public_key for key in self._keys]
        after = [key.public_key for key in known]
        chosen = [key for key in after if key not in before] + before[self._rows.cursor :][:1]
        self._keys = known
        rows = [Row(key_row(key)[:-1], "" if key.in_use else "muted") for key in known]
        self._rows.fill(key_titles()[:-1], rows, _("No keys yet."))
        self._rows.move_to(next((after.index(key) for key in chosen if key in after), 0))
        self.on_rows_moved()
        self.refresh_bindings()

    def on_rows_moved(self) -> None:
        self._detail.say(f"{_('Fingerprint')}  {self._key.fingerprint}" if self._keys else "")

    @property
    def _key(self) -> keys.KeyInfo:
        return self._keys[self._rows.cursor]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._keys) or action not in ("export", "grant", "retire", "revoke")

    def next_label(self) -> str:
        return _("Export") if self._keys else _("New key")

    def action_next(self) -> None:
        if self._keys:
            self.action_export()
        else:
            self.action_new()

    def action_new(self) -> None:
        def made(name: str | None) -> None:
            self._load(_("Made a key for {name}.").format(name=name) if name else "")

        self.app.push_screen(NewKeyScreen(), made)

    def action_export(self) -> None:
        key = self._key

        def write(path: Path) -> None:
            self.in_background(
                lambda: keys.export_key(key, path),
                lambda _none: self.say(_("Saved as {path}").format(path=path)),
            )

        ask_for_file(self.app, key.file_name, write)

    def action_trust(self) -> None:
        def read(text: str) -> tuple[str, str]:
            name, public_key = keys.read_public_key(typed_path(text))
            return keys.checked_name(name), public_key

        question = _("The exported key's file:")
        self.app.push_screen(
            Ask(question, check=read), lambda text: self._grant(*read(text)) if text else None
        )

    def action_import(self) -> None:
        def read(text: str) -> list[trust.Signer]:
            return trust.people_in(typed_path(text))

        def confirm(text: str | None) -> None:
            if text:
                signers = read(text)
                listed = "\n".join(map(signer_line, signers))
                self._change(listed, _("Trust them all"), lambda: trust.adopt(signers))

        self.app.push_screen(Ask(_("Another device's allowed_signers file:"), check=read), confirm)

    def action_grant(self) -> None:
        self._grant(self._key.name, self._key.public_key)

    def _grant(self, name: str, public_key: str) -> None:
        def chosen(role: str | None) -> None:
            if role:
                said = _("{name} is trusted as {role}.").format(name=name, role=role_name(role))
                self.in_background(
                    lambda: trust.grant(name, public_key, [role]), lambda _none: self._load(said)
                )

        title = _("Trust {name} as").format(name=name)
        roles = [(str(role), role_name(role)) for role in ROLES]
        self.app.push_screen(Choose(title, roles, text=key_fingerprint(public_key)), chosen)

    def action_retire(self) -> None:
        key = self._key

        def confirm(text: str | None) -> None:
            if text:
                since = datetime.combine(parse_date(text), datetime.min.time()).astimezone()
                question = _("What {name} signs from {date} on will not verify.")
                self._change(
                    question.format(name=key.name, date=since.date()),
                    _("Retire"),
                    lambda: trust.retire(key.public_key, since),
                )

        tomorrow = str(date.today() + timedelta(days=1))
        question = _("The first day on which the key no longer counts:")
        self.app.push_screen(Ask(question, value=tomorrow, check=parse_date), confirm)

    def action_revoke(self) -> None:
        key = self._key

        def confirm(roles: tuple[str, ...] | None) -> None:
            if roles:
                question = _("Nothing that {name} ever signed as {role} will verify.")
                self._change(
                    question.format(name=key.name, role=role_names(roles)),
                    _("Revoke"),
                    lambda: trust.revoke(key.public_key, roles),
                )

        choices = dict.fromkeys([*((role,) for role in key.roles), key.roles])
        self.app.push_screen(Choose(_("Revoke"), [(r, role_names(r)) for r in choices]), confirm)

    def _change(self, warning: str, verb: str, work: Callable[[], None]) -> None:
        def answered(yes: bool | None) -> None:
            if yes:
                self.in_background(work, lambda _none: self._load())

        self.app.push_screen(Confirm(warning, verb, destructive=True), answered)
