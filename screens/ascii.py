"""Any line as ASCII of the same width, for the Linux console and serial terminals."""

import re
import unicodedata
from functools import cache

from rich.cells import cell_len

_LOOKALIKES = {
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("─━═╌−–—‐⁻", "-"),
    **dict.fromkeys("│┃║▏▕▎▍", "|"),
    **dict.fromkeys("●•◆■", "*"),
    **dict.fromkeys("·…░", "."),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("→▶►›", ">"),
    **dict.fromkeys("←◀◄‹", "<"),
    **dict.fromkeys("↑▲", "^"),
    **dict.fromkeys("↓▼✓√", "v"),
    **dict.fromkeys("×✗", "x"),
    **dict.fromkeys("○◇", "o"),
    **dict(zip("▁▂▃▄▅▆▇", "_..--''", strict=True)),
    "°": " ",
    "℃": "C",
    "Δ": "d",
    "≈": "~",
    "±": "~",
    "≤": "<",
    "≥": ">",
}
_SPELLED = {"±": "+/-", "≤": "<=", "≥": ">="}
_SPELLABLE = re.compile("[±≤≥]")
_ascii_only = False


@cache
def ascii_letter(letter: str) -> str:
    """As many ASCII characters as the letter has cells."""
    if letter.isascii():
        return letter
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    drawn = "+" if "─" <= letter <= "╿" else "#" if "▀" <= letter <= "▟" else ""
    width = cell_len(letter)
    return (_LOOKALIKES.get(letter) or bare or drawn or "?" * width)[:width].ljust(width)


def set_ascii(only: bool) -> None:
    global _ascii_only
    _ascii_only = only


def spell_signs(text: str) -> str:
    """In ASCII mode, before a text is laid out, so that it gets the room that it needs."""
    if not _ascii_only:
        return text
    return _SPELLABLE.sub(lambda sign: _SPELLED[sign[0]], text).replace("…", "...")


def to_ascii(text: str) -> str:
    """A sign that matters is spelled out where spaces to its right can make room."""
    if text.isascii():
        return text
    while sign := _SPELLABLE.search(text):
        spelled, rest = _SPELLED[sign[0]], text[sign.end() :]
        gap = " " * len(spelled)
        if gap in rest:
            text = text[: sign.start()] + spelled + rest.replace(gap, " ", 1)
        else:
            text = text[: sign.start()] + _LOOKALIKES[sign[0]] + rest
    return "".join(map(ascii_letter, text))
