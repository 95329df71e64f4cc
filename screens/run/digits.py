"""Digits five or seven rows high, to be read from the cylinder rack."""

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


def big(text: str, width: int, ink: str = "█", *, tall: bool = False) -> list[str]:
    """As wide as fits. What cannot be drawn whole stays plain text: a cut number would mislead."""
    order = (0, 1, 1, 2, 3, 3, 4) if tall else range(5)
    if text and set(text) <= _GLYPHS.keys():
        for stretch in range(3 if tall else 2, 0, -1):
            rows = [
                " ".join(
                    _GLYPHS[letter].split("|")[row].replace(" ", " " * stretch) for letter in text
                ).replace("#", ink * stretch)
                for row in order
            ]
            if len(rows[0]) <= width:
                return rows
    return [text if row == 2 else "" for row in order]
