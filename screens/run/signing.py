"""Finds out who signs, making the device's first key if need be, and asks once more."""

from collections.abc import Callable

from gascal_tui.common.i18n import _
from gascal_tui.records.keys import default_key_name, list_keys, same_name
from gascal_tui.run.view import Outline
from screens.base import BaseScreen
from screens.dialogs import Choose, Confirm
from screens.records.keys import NewKeyScreen
from screens.results import verdict_sentence


def choose_signer(screen: BaseScreen[None], outline: Outline, sign: Callable[[str], None]) -> None:
    """`sign` gets the key's name. It is empty for a demo, which has a key of its own."""
    app = screen.app

    def confirm(name: str) -> None:
        facts = [
            _("Sign as {name}?").format(name=name) if name else _("Sign this simulated record?"),
            verdict_sentence(outline.verdict),
            _("Deviations: {count}.").format(count=len(outline.deviations)),
            _("A signed record cannot be changed."),
        ]
        question = Confirm("\n".join(filter(None, facts)), _("Sign"))
        app.push_screen(question, lambda yes: sign(name) if yes else None)

    def chosen(name: str | None) -> None:
        if name:
            confirm(name)

    if outline.simulated:
        confirm("")
        return
    names = [key.name for key in list_keys()]
    wanted = outline.job.operator or default_key_name() or ""
    if usual := next((name for name in names if same_name(name, wanted)), None):
        confirm(usual)
    elif names:
        app.push_screen(Choose(_("Who signs?"), [(name, name) for name in names]), chosen)
    else:
        making = NewKeyScreen()
        making.say(_("This device has no key to sign with yet. Make yours now."), "warn")
        app.push_screen(making, chosen)
