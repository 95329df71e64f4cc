"""Sends the terminal only the cells that changed, as curses does.

Textual repaints whole widgets. Everything that it draws passes here, so this is also where ASCII
mode and NO_COLOR are made to hold for every screen.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import repeat

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.style import Style
from textual._compositor import ChopsUpdate, CompositorUpdate, LayoutUpdate
from textual.geometry import Size
from textual.strip import Strip

from gascal_tui.common.text import printable
from screens.ascii import to_ascii

Cell = tuple[str, str]  # a character and its SGR code; a wide character's second cell is empty
UNKNOWN: Cell = ("?", "?")
JUMP = 6  # unchanged cells that cost less to send again than to skip
Piece = tuple[int, int, Strip]
_ONE_CELL_EACH = re.compile("[ -~µ₀-₉─-▟]*")


@lru_cache(1024)
def _code(style: Style | None, console: Console, colours: bool) -> str:
    if style is None:
        return ""
    shown = style if colours else style.without_color
    return Strip.render_ansi(shown, console._color_system) if console._color_system else ""


@lru_cache(256)
def _letters(text: str, code: str, ascii_only: bool) -> tuple[Cell, ...]:
    if not text.isprintable():
        text = "".join(c for c in text if printable(c) == c)
    if ascii_only:
        text = to_ascii(text)
    if _ONE_CELL_EACH.fullmatch(text):
        return tuple(zip(text, repeat(code)))
    cells: list[Cell] = []
    for letter in text:
        width = cell_len(letter)
        if width:
            cells += [(letter, code), ("", code)][:width]
        elif cells:
            cells[-1] = (cells[-1][0] + letter, code)
    return tuple(cells)


def _pieces(update: LayoutUpdate | ChopsUpdate) -> Iterator[Piece]:
    if isinstance(update, LayoutUpdate):
        for y, strips in enumerate(update.strips, update.region.y):
            yield update.region.x, y, Strip.join(strips)
        return
    for y in dict.fromkeys(row for row, _start, _end in update.spans):
        for x, strip in update.chops[y].items():
            if strip is not None:
                yield x, y, strip


class Painter(CompositorUpdate):
    def __init__(self) -> None:
        self.ascii_only = False
        self.colours = True
        self.warning = ""  # covers the top line
        self._shown: dict[int, list[Cell]] = {}
        self._pending: LayoutUpdate | ChopsUpdate | None = None
        self._size = Size(0, 0)

    def forget(self) -> None:
        """What the terminal shows is no longer known."""
        self._shown.clear()

    def changes(self, update: RenderableType | None, size: Size) -> RenderableType | None:
        if not isinstance(update, LayoutUpdate | ChopsUpdate):
            return update
        if size != self._size:
            self.forget()
        self._pending, self._size = update, size
        return self

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from self._pending.__rich_console__(console, options) if self._pending else ()

    def render_segments(self, console: Console) -> str:
        width, height = self._size
        wanted: dict[int, list[Cell]] = {}
        for x, y, strip in _pieces(self._pending) if self._pending else ():
            if y < height and x < width:
                row = wanted.setdefault(y, list(self._shown.get(y) or [UNKNOWN] * width))
                cells = self._cells(strip, console)[: width - x]
                row[x : x + len(cells)] = cells
        if self.warning:
            wanted[0] = list(_letters(self.warning + " " * width, "7", self.ascii_only)[:width])
        sent: list[str] = []
        code = None
        for y, row in wanted.items():
            for start, end in _differences(self._shown.get(y) or [UNKNOWN] * width, row):
                sent.append(f"\x1b[{y + 1};{start + 1}H")
                for letter, its_code in row[start:end]:
                    if its_code != code:
                        code = its_code
                        sent.append(f"\x1b[0;{code}m" if code else "\x1b[m")
                    sent.append(letter)
            self._shown[y] = row
        return "".join(sent) + "\x1b[m" if sent else ""

    def _cells(self, strip: Strip, console: Console) -> list[Cell]:
        cells: list[Cell] = []
        for text, style, _control in strip:
            cells += _letters(text, _code(style, console, self.colours), self.ascii_only)
        return cells


def _differences(old: list[Cell], new: list[Cell]) -> list[tuple[int, int]]:
    """The stretches to send. None starts in the middle of a wide character."""
    stretches: list[tuple[int, int]] = []
    for x in [x for x, (was, now) in enumerate(zip(old, new, strict=True)) if was != now]:
        start = x - 1 if x and not new[x][0] else x
        last_end = stretches[-1][1] if stretches else 0
        if stretches and start - last_end <= JUMP and UNKNOWN not in new[last_end:x]:
            start = stretches.pop()[0]
        stretches.append((start, x + 1))
    return stretches
