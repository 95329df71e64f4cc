"""The settings as the user sees them, for the command and the screen alike."""

from typing import NamedTuple

from gascal_tui.common.i18n import N_


class Choice(NamedTuple):
    word: str  # as typed on the command line
    value: object
    label: str


class Preference(NamedTuple):
    name: str  # a field of Settings
    label: str
    about: str
    choices: tuple[Choice, ...] = ()  # none for free text


_SWITCH = (Choice("off", False, N_("off")), Choice("on", True, N_("on")))
PREFERENCES = (
    Preference(
        "language",
        N_("Language"),
        N_("Of the screens and the commands. GASCAL_LANG overrules it."),
        (
            Choice("auto", "", N_("as the locale")),
            Choice("zh", "zh", N_("Chinese")),
            Choice("en", "en", N_("English")),
        ),
    ),
    Preference(
        "theme",
        N_("Theme"),
        N_("Sunlight is bold black on white. NO_COLOR turns all colour off."),
        (Choice("dark", "dark", N_("dark")), Choice("sunlight", "sunlight", N_("sunlight"))),
    ),
    Preference(
        "ascii",
        N_("ASCII only"),
        N_("English and plain characters. The Linux console and serial terminals get it anyway."),
        _SWITCH,
    ),
    Preference(
        "low_bandwidth",
        N_("Low bandwidth"),
        N_("For links down to 9600 baud: live values every 2 s, and the trend as a word."),
        _SWITCH,
    ),
    Preference(
        "mouse",
        N_("Mouse"),
        N_("Makes the listed keys clickable, from the next start."),
        _SWITCH,
    ),
    Preference("operator", N_("Usual operator"), N_("The name of the key that signs by default.")),
    Preference(
        "sync_target",
        N_("Sync target"),
        N_("Where records are sent: a folder, user@host:path or an rclone remote."),
    ),
)
