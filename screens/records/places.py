"""Asking where a file goes."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from textual.app import App

from gascal_tui.common.i18n import _
from screens.dialogs import Ask, Confirm


def typed_path(text: str) -> Path:
    """As typed, or as a file manager pastes it, in quotes."""
    return Path(os.path.expanduser(text.strip("\"'"))).absolute()  # noqa: PTH111 - never raises


def ask_for_file(app: App[Any], name: str, write: Callable[[Path], None]) -> None:
    """A folder takes the file under `name`. One that exists is replaced only after a yes."""

    def answered(text: str | None) -> None:
        if not text:
            return
        path = typed_path(text)
        if os.path.isdir(path):  # noqa: PTH112
            path /= name
        if os.path.exists(path):  # noqa: PTH110
            question = _("{path} exists. Replace it?").format(path=path)
            confirm = Confirm(question, _("Replace"), destructive=True)
            app.push_screen(confirm, lambda yes: write(path) if yes else None)
        else:
            write(path)

    app.push_screen(Ask(_("Save as (a file or a folder):"), value=str(Path.cwd() / name)), answered)
