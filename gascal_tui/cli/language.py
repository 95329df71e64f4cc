"""Chooses the language before any command's help is built."""

import io
import os
import sys

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import choose_language, language, set_language
from gascal_tui.common.paths import config_dir
from gascal_tui.common.terminal import ascii_reason


def start_language() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy locale lacks µ and ₂
    stored, ascii_setting = _stored_choices()
    ascii_only = ascii_setting or (os.isatty(1) and bool(ascii_reason()))
    set_language(choose_language("en" if ascii_only else stored))
    if language() == "zh":
        from gascal_tui.cli.click_words import translate_click

        translate_click()


def _stored_choices() -> tuple[str, bool]:
    if not (config_dir() / "settings.toml").exists():
        return "", False  # and `gascal --help` is spared the TOML reader
    from gascal_tui.common.settings import load_settings

    try:
        settings = load_settings()
    except BadInput:
        # Whatever needs the settings says so; `doctor` and `settings --reset` must still start.
        return "", False
    return settings.language, settings.ascii
