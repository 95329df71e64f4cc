"""Digits five or seven rows high, to be read from the cylinder rack."""

from functools import lru_cache

_SPACINGS = ((3, 2), (3, 1), (2, 2), (2, 1), (1, 1))  # cells to a stroke, and between digits
_GLYPHS = {
    "0": "###|# #|# #|# #|###",
    "1": " # |## | # | # |###",
    "2": "###|  #|###|#  |###",
    "3": "###|  #|###|  #|###",
    "4": "# #|# #|###|  #|  #",
    "5": "###|#  |###|  #|###",
    "6": "###|#  |###|# #|###",
    "7": "###|  #|  #|  #|  #",
    "8": "###|# #|###|# #|###",
    "9": "###|# #|###|  #|###",
    "-": "  |  |##|  |  ",
    ".": " | | | |#",
    ":": " |#| |#| ",
}


@lru_cache(32)
def big(text: str, width: int, *, tall: bool = False) -> tuple[str, ...]:
    """As wide as fits. What cannot be drawn whole stays plain text: a cut number would mislead."""
    order = (0, 1, 1, 2, 3, 3, 4) if tall else range(5)
    if text and set(text) <= _GLYPHS.keys():
        for stretch, gap in _SPACINGS[0 if tall else 2 :]:
            rows = [
                (" " * gap)
                .join(
                    _GLYPHS[letter].split("|")[row].replace(" ", " " * stretch) for letter in text
                )
                .replace("#", "█" * stretch)
                for row in order
            ]
            if len(rows[0]) <= width:
                return tuple(rows)
    return tuple(text if row == 2 else "" for row in order)
