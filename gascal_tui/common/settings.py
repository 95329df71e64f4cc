"""This device's preferences, in settings.toml."""

from pathlib import Path
from typing import Literal

from msgspec import Struct

from gascal_tui.common.paths import config_dir
from gascal_tui.common.tomlfile import read_toml, write_toml


class Settings(Struct, omit_defaults=True, forbid_unknown_fields=True):
    language: Literal["", "en", "zh"] = ""  # empty follows the locale
    theme: Literal["dark", "sunlight"] = "dark"
    ascii: bool = False
    low_bandwidth: bool = False
    mouse: bool = False
    operator: str = ""  # whose key signs by default
    sync_target: str = ""


def settings_path() -> Path:
    return config_dir() / "settings.toml"


def load_settings() -> Settings:
    path = settings_path()
    return read_toml(path, Settings) if path.exists() else Settings()


def save_settings(settings: Settings) -> None:
    write_toml(settings_path(), settings)
