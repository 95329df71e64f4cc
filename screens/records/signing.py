"""Choosing a key and opening it, for the screens that sign."""

from collections.abc import Callable
from typing import Any, TypeVar

from gascal_tui.common.i18n import _
from gascal_tui.records.keys import Key, WrongPassphrase, load_key
from screens.base import BaseScreen, show_error
from screens.dialogs import AskPassphrase, Choose, Confirm

T = TypeVar("T")


def sign_with(
    screen: BaseScreen[Any],
    names: list[str],
    question: Callable[[str], str],
    work: Callable[[Key], T],
    done: Callable[[T], object],
) -> None:
    """Ask whose key, whether they mean it, and its passphrase; then do `work` in a thread."""
    app = screen.app

    def confirm(name: str | None) -> None:
        if name:
            dialog = Confirm(question(name), _("Sign"), destructive=True)
            app.push_screen(dialog, lambda yes: attempt(name, "") if yes else None)

    def attempt(name: str, passphrase: str) -> None:
        def failed(error: Exception) -> None:
            if not isinstance(error, WrongPassphrase):
                show_error(app, error)
                return
            dialog = AskPassphrase(name, title=error if passphrase else "")
            app.push_screen(dialog, lambda typed: attempt(name, typed) if typed else None)

        screen.in_background(lambda: work(load_key(name, passphrase)), done, failed)

    if len(names) == 1:
        confirm(names[0])
    else:
        app.push_screen(Choose(_("Whose key signs?"), [(name, name) for name in names]), confirm)
