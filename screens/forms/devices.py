"""The two fields that say where a device is, and how it is read."""

from collections.abc import Sequence
from functools import partial

from gascal_tui.common.i18n import _
from gascal_tui.run.preview import checked_port, checked_profile, port_choices, profile_choices
from screens.forms.fields import PickField


def port_field(port: str, key: str = "port", found: Sequence[str] = ()) -> PickField:
    """`found` are ports where a search met an analyzer, which the system may not list."""

    def choices() -> list[tuple[str, str]]:
        return list(({one: one for one in found} | dict(port_choices())).items())

    hint = _(
        "A serial port (/dev/ttyUSB0, COM3), socket://HOST:PORT, listen://HOST:PORT, or the file"
        " that the instrument's software writes."
    )
    empty = _("type it, or press Enter for a list") if choices() else _("no serial port found")
    return PickField(
        key, _("Port"), port, choices, parse=checked_port, hint=hint, placeholder=empty
    )


def profile_field(profile: str, kind: str, key: str = "profile") -> PickField:
    return PickField(
        key,
        _("Profile"),
        profile,
        partial(profile_choices, kind),
        parse=partial(checked_profile, kind),
        hint=_("It says how to read the device: a profile's name, or a .toml file."),
    )
