"""Results that a later release computes differently, and the releases that had them wrong.

A change to an evaluation adds a row here. Records from the releases that it names then still
verify, with its notice, as long as they differ in those quantities alone.
"""

import re

from msgspec import Struct

from gascal_tui.common.text import Text


class Erratum(Struct, frozen=True, kw_only=True):
    first: str  # the first release that had the fault
    fixed: str  # the first that did not
    quantities: tuple[str, ...]  # may hold "verdict" and "deviations"
    text: Text


ERRATA: list[Erratum] = []


def release(software: str) -> tuple[int, ...]:
    """The numbers in "gascal 1.2.3", for comparing."""
    found = re.search(r"\d{1,9}(\.\d{1,9})*", software)
    return tuple(map(int, found[0].split("."))) if found else ()


def erratum_for(software: str, quantity: str) -> Erratum | None:
    for erratum in ERRATA:
        affected = release(erratum.first) <= release(software) < release(erratum.fixed)
        if affected and quantity in erratum.quantities:
            return erratum
    return None
