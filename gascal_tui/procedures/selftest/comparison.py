"""A printed figure beside the computed one, and whether they agree."""

from decimal import Decimal
from typing import NamedTuple

from gascal_tui.common.text import Text
from gascal_tui.metrology.exact import as_decimal
from gascal_tui.metrology.rounding import to_places

MISSING = "-"


class Comparison(NamedTuple):
    what: str  # in symbols, which read the same in both languages
    printed: str
    computed: str
    agrees: bool
    allowance: Text = Text()  # why the two may differ, where they may


class Example(NamedTuple):
    procedure: str  # empty where the figures are no specification's
    source: Text
    comparisons: list[Comparison]


def _places(printed: str) -> int:
    return len(printed.partition(".")[2])


def to_its_digits(what: str, printed: str, value: float | None) -> Comparison:
    computed = MISSING if value is None else to_places(value, _places(printed))
    return Comparison(what, printed, computed, computed == printed)


def as_reported(what: str, printed: str, reported: str | None) -> Comparison:
    """As a certificate would print it."""
    return Comparison(what, printed, reported or MISSING, reported == printed)


def at_most_above(
    what: str, printed: str, value: float | None, percent: str, allowance: Text
) -> Comparison:
    """For a figure that its source rounded up along the way."""
    if value is None:
        return Comparison(what, printed, MISSING, False, allowance)
    above = 100 * (Decimal(printed) - as_decimal(value))
    agrees = 0 <= above <= Decimal(percent) * as_decimal(value)
    return Comparison(what, printed, to_places(value, _places(printed) + 1), agrees, allowance)


def to_a_last_digit(what: str, printed: str, value: float, allowance: Text) -> Comparison:
    """For a figure whose source is itself off, by less than one in its last place."""
    places = _places(printed)
    agrees = abs(Decimal(printed) - as_decimal(value)) < Decimal(1).scaleb(-places)
    return Comparison(what, printed, to_places(value, places + 2), agrees, allowance)
