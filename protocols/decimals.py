"""Numbers in a table, whose decimal mark depends on the computer that wrote it."""

import re
import unicodedata
from collections.abc import Sequence

from protocols.values import parse_number

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"(?:[-+]?\d*|[\d:]+:\d\d)([.,])\d+(?:[eE][-+]?\d+)?")
_WITH_GROUPS = re.compile(r"([-+]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")


def _plain(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")


class Decimals:
    """Learns the mark from the rows under one header, unless the profile states it."""

    def __init__(self, stated: str, separator: str) -> None:
        self._stated = stated
        self._separator = separator
        self._shown: set[str] = set()  # marks seen where they can only be decimal
        self._in_row: set[str] = set()

    def number(self, cell: str) -> float | None:
        cell = _plain(cell)
        if found := _WITH_GROUPS.fullmatch(cell):
            whole, grouping, mark, decimals = found.groups("")
            if self._stated == "auto":
                is_grouped = bool(mark) or grouping in " '"
            else:
                is_grouped = grouping != self._stated and mark in ("", self._stated)
            if is_grouped:
                return float(f"{whole.replace(grouping, '')}.{decimals}")
        if self._stated == "," and "." in cell:
            return None
        return parse_number(cell, comma=self._stated != ".")

    def learn(self, row: Sequence[str]) -> None:
        self._in_row = set()
        for cell in map(_plain, row):
            if grouped := _GROUPED.fullmatch(cell):
                self._in_row.add(grouped[1])
            elif (found := _WITH_GROUPS.fullmatch(cell)) and found[3]:
                self._shown.add(found[3])
            # Programs write 10:05:21.000 under every locale, but 10:05:21,000 only under one.
            elif (found := _DECIMAL.fullmatch(cell)) and (found[1] == "," or ":" not in cell):
                self._shown.add(found[1])

    def is_ambiguous(self, cell: str) -> bool:
        """Whether 1,234 or 1.234, in the row last learnt from, may as well be over a thousand."""
        if self._stated != "auto" or not (found := _GROUPED.fullmatch(_plain(cell))):
            return False
        marks = self._shown | self._in_row
        if found[1] == ".":
            return "," in marks and "." not in self._shown
        return "." in marks or not ("," in self._shown or self._separator == ";")
