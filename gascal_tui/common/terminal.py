"""What kind of terminal this is."""

import os
import sys

from gascal_tui.common.i18n import N_

SMALLEST = (80, 24)  # at which every screen is whole
_SERIAL_DEVICES = ("/dev/ttyS", "/dev/ttyAMA", "/dev/ttyUSB", "/dev/ttyACM", "/dev/ttyGS")


def has_terminal() -> bool:
    """Textual reads standard input and draws on standard error."""
    return os.isatty(0) and os.isatty(2) and os.environ.get("TERM") != "dumb"


def ascii_reason() -> str:
    """Why this terminal can be trusted with nothing but ASCII; empty when it can show more.

    GASCAL_ASCII=1 or 0 overrules the guess.
    """
    if forced := os.environ.get("GASCAL_ASCII"):
        return "" if forced == "0" else N_("GASCAL_ASCII is set")
    if os.name != "posix":
        return ""
    kind = os.environ.get("TERM", "")
    if kind == "linux":
        return N_("the Linux console has no Chinese and few signs")
    on_serial_line = os.isatty(0) and os.ttyname(0).startswith(_SERIAL_DEVICES)
    if on_serial_line or kind.startswith(("vt1", "vt2", "vt3", "vt4", "vt5", "ansi")):
        return N_("it is a serial terminal")
    # Python takes the C locale for UTF-8, so the variables themselves are asked too.
    named = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
    encoding = (sys.__stderr__.encoding if sys.__stderr__ else "").lower()
    if (
        encoding != "utf-8"
        or named in ("C", "POSIX")
        or ("." in named and "utf" not in named.lower())
    ):
        return N_("the locale is not UTF-8")
    return ""
