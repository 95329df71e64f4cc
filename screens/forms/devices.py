"""The two fields that say where a device is, and how it is read."""

from functools import partial

from gascal_tui.common.i18n import _
from gascal_tui.run.preview import checked_port, checked_profile, port_choices, profile_choices
from screens.forms.fields import PickField


def port_field(port: str, key: str = "port") -> PickField:
    hint = _(
        "A serial port (/dev/ttyUSB0, COM3), socket://HOST:PORT, listen://HOST:PORT, or the file"
        " that the instrument's software writes."
    )
    empty = _("type it, or press Enter for a list") if port_choices() else _("no serial port found")
    return PickField(
        key, _("Port"), port, port_choices, parse=checked_port, hint=hint, placeholder=empty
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
