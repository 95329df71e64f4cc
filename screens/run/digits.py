"""Digits five rows high, to be read from the cylinder rack."""

HEIGHT = 5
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


def big(text: str, width: int, ink: str = "█") -> list[str]:
    """As wide as fits. What cannot be drawn whole stays plain text: a cut number would mislead."""
    if text and set(text) <= _GLYPHS.keys():
        for stretch in (2, 1):
            rows = [
                " ".join(
                    _GLYPHS[letter].split("|")[row].replace(" ", " " * stretch) for letter in text
                ).replace("#", ink * stretch)
                for row in range(HEIGHT)
            ]
            if len(rows[0]) <= width:
                return rows
    return ["", "", text, "", ""]
