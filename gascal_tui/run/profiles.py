"""Profiles by name or file: the built-in ones, and those saved on this device."""

import re
from pathlib import Path
from typing import Any

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir
from gascal_tui.common.text import Text, bilingual
from gascal_tui.common.tomlfile import convert, parse_toml, to_table, write_toml
from protocols.messages import ProfileError
from protocols.profile import FORMAT, Profile, builtin_profiles
from protocols.profile_checks import unknown_format
from protocols.samples import FLAG_NAMES

LIMIT = 200_000
_NAME = re.compile(r"\w[\w .+-]{0,59}(?<![ .])")


def profiles_dir() -> Path:
    return config_dir() / "profiles"


def profile_names() -> list[str]:
    """This device's own first, then the built-in ones."""
    saved = sorted(path.stem for path in profiles_dir().glob("*.toml"))
    return list(dict.fromkeys([*saved, *builtin_profiles()]))


def profile_path(name_or_path: str | Path) -> Path | None:
    """The file that a name or path stands for; None for a built-in profile."""
    name = str(name_or_path)
    if name.lower().endswith(".toml") or not _NAME.fullmatch(name):
        return Path(name).expanduser()
    saved = profiles_dir() / f"{name}.toml"
    if saved.is_file():
        return saved
    if name.lower() in builtin_profiles():
        return None
    if Path(name).is_file():
        return Path(name)
    raise BadInput(N_("There is no profile named {name}. `gascal profiles` lists them."), name=name)


def load_profile(name_or_path: str | Path) -> Profile:
    path = profile_path(name_or_path)
    if path is None:
        return builtin_profiles()[str(name_or_path).lower()]
    table = parse_toml(decode_text(read_limited(path, LIMIT), path), path)
    # Before the keys, which a newer format may have changed.
    if isinstance(found := table.get("format"), int) and found != FORMAT:
        raise _faulty(path, unknown_format(found))
    _share_keys(table)
    try:
        return convert(table, Profile, path)
    except BadInput as error:
        if isinstance(cause := getattr(error.__cause__, "__cause__", None), ProfileError):
            raise _faulty(path, cause) from error
        raise


def _share_keys(table: dict[str, Any]) -> None:
    """What all channels have in common may be written once at the top, or in each of them."""
    channels = table.get("channels")
    if not (isinstance(channels, list) and all(isinstance(row, dict) for row in channels)):
        return
    for key in ("function", "type", "order"):
        if channels and key in table:
            shared = table.pop(key)
            for row in channels:
                row.setdefault(key, shared)
    for row in channels:
        if "separator" in row and row["separator"] == table.setdefault(
            "separator", row["separator"]
        ):
            del row["separator"]


def _faulty(path: Path, cause: ProfileError) -> BadInput:
    return BadInput(N_("Profile {path}: {cause}"), path=path, cause=cause)


def check_profile_name(name: str) -> None:
    if not _NAME.fullmatch(name) or name.lower().endswith(".toml"):
        raise BadInput(
            N_("{name!r} cannot name a profile. Use letters, digits, - and _."), name=name
        )
    if name.lower() in builtin_profiles():
        raise BadInput(N_("{name} is a built-in profile. Choose another name."), name=name)


def profile_table(profile: Profile) -> dict[str, object]:
    """As it is saved: with the keys that people look for, also where they have their defaults."""
    table = {"format": FORMAT, **to_table(profile)}
    for row, channel in zip(table.get("channels", []), profile.channels, strict=True):
        row["unit"] = channel.unit
        if profile.family == "modbus":
            row.update(function=channel.function, type=channel.type, order=channel.order)
    if profile.protocol not in ("calcmet", "mks", "table", "modbus-tcp"):
        table.update(baud=profile.baud, framing=profile.framing)
    return table


def save_profile(name: str, profile: Profile) -> Path:
    check_profile_name(name)
    path = profiles_dir() / f"{name}.toml"
    write_toml(path, profile_table(profile))
    return path


def profile_title(profile: Profile) -> Text:
    return Text(profile.title, profile.title_zh)


def profile_evidence(profile: Profile) -> Text:
    return Text(profile.evidence, profile.evidence_zh)


def flag_text(flag: str) -> Text:
    return bilingual(FLAG_NAMES[flag]) if flag in FLAG_NAMES else Text(flag)
