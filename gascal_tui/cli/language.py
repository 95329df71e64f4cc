"""Chooses the language before any command's help is built."""

from gascal_tui.common.i18n import choose_language, set_language
from gascal_tui.common.settings import load_settings


def start_language() -> None:
    set_language(choose_language(""))
    set_language(choose_language(load_settings().language))
