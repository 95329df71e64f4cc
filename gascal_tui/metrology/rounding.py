"""Rounding for display, by GB/T 8170: once, in decimal, and a half goes to the even digit."""

import math
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from typing import Literal

from gascal_tui.metrology.exact import DIGITS, as_decimal

Mode = Literal["nearest", "up", "cut"]
_MODES = {"nearest": ROUND_HALF_EVEN, "up": ROUND_UP, "cut": ROUND_DOWN}
_WIDE = Context(prec=700)  # room for any float at any place


def to_interval(value: float, interval: Decimal, mode: Mode = "nearest") -> str:
    """The multiple of `interval`, which may be 0.5 or 20 as well as a power of ten."""
    steps = _WIDE.divide(as_decimal(value), interval).quantize(Decimal(1), _MODES[mode], _WIDE)
    rounded = _WIDE.multiply(steps, interval)
    return f"{rounded.copy_abs() if rounded.is_zero() else rounded:f}"


def to_places(value: float, places: int, mode: Mode = "nearest") -> str:
    """Negative places round to tens, hundreds and so on."""
    return to_interval(value, Decimal(1).scaleb(-places), mode)


def significant_places(value: float, digits: int, mode: Mode = "nearest") -> int:
    """The last place of `digits` significant digits, after any carry: 0.992 goes up to 1.0."""
    if value == 0:
        return digits - 1
    places = digits - 1 - as_decimal(value).adjusted()
    return digits - 1 - Decimal(to_places(value, places, mode)).adjusted()


def to_significant(value: float, digits: int, mode: Mode = "nearest") -> str:
    return to_places(value, significant_places(value, digits, mode), mode)


def to_places_keeping_side(
    value: float, places: int, within: Callable[[float], bool | None], mode: Mode = "nearest"
) -> str:
    """Add digits until the printed value is on the same side of its limit as the value."""
    last = max(places, DIGITS - 1 - as_decimal(value).adjusted())
    for tried in range(places, last):
        if within(float(printed := to_places(value, tried, mode))) == within(value):
            return printed
    return to_places(value, last, mode)


def places_of(number: float) -> int:
    """The decimals that a resolution or a reading has: 2 for 0.05, none for 10."""
    return max(0, -int(as_decimal(number).normalize().as_tuple().exponent))


def plain(value: float, digits: int = 6) -> str:
    """A setting or a reference, with no exponent and no trailing zeros."""
    places = max(0, significant_places(value, digits))
    return f"{Decimal(to_places(value, places)).normalize(_WIDE):f}"


def at_resolution(value: float, resolution: float | None) -> str:
    """A live value, with the decimals of the analyzer's display."""
    if not math.isfinite(value):
        return ""
    return to_places(value, places_of(resolution)) if resolution else plain(value)
