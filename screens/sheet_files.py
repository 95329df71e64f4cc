"""Choosing a file to read: one of the newest nearby, or any by its path."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from textual.app import App

from gascal_tui.common.decoding import read_limited
from gascal_tui.common.i18n import _
from gascal_tui.sheets.grid import LIMIT
from screens.dialogs import Ask, Choose
from screens.records.places import typed_path

OFFERED = 50


def choose_file(
    app: App[Any],
    title: str,
    endings: tuple[str, ...],
    chosen: Callable[[Path], None],
    folders: Sequence[Path] = (Path(),),
) -> None:
    def typed(text: str | None) -> None:
        if text and typed_path(text).is_dir():
            choose_file(app, title, endings, chosen, [typed_path(text)])
        elif text:
            chosen(typed_path(text))

    def check(text: str) -> None:
        if not os.path.isdir(typed_path(text)):  # noqa: PTH112 - never raises
            read_limited(typed_path(text), LIMIT)

    def ask(note: str = "") -> None:
        question = f"{note}\n{_('Type the path of a file, or of a folder to look in.')}".strip()
        app.push_screen(Ask(question, title=title, check=check), typed)

    def picked(choice: Path | str | None) -> None:
        if isinstance(choice, Path):
            chosen(choice)
        elif choice:
            ask()

    if files := _newest(folders, endings):
        choices: list[tuple[Path | str, str]] = [(path, path.name) for path in files]
        app.push_screen(Choose(title, [*choices, ("other", _("Another file…"))]), picked)
    else:
        ask(_("{folder} has no such file.").format(folder=folders[0].absolute()))


def _newest(folders: Sequence[Path], endings: tuple[str, ...]) -> list[Path]:
    changed = {}
    for folder in folders:
        with suppress(OSError):
            for path in folder.iterdir():
                # Excel's lock files begin with ~$.
                if path.name.lower().endswith(endings) and not path.name.startswith((".", "~$")):
                    with suppress(OSError):
                        changed[path.absolute()] = path.stat().st_mtime
    return sorted(changed, key=lambda path: (-changed[path], path))[:OFFERED]
