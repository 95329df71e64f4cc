"""Lines of toned text, measured in terminal cells: cheap to draw, and never read as markup."""

import re
from collections.abc import Sequence
from functools import lru_cache

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual.events import Resize
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from gascal_tui.common.text import printable
from screens.ascii import spell_signs
from screens.themes import Tone, tone_style

Span = tuple[str, Tone]
Line = list[Span]

# A Chinese character with the punctuation that may not start a line, a word, or a space.
_WORD = re.compile(r"[（“]?[\u3400-\u9fff][，。；：、）？！”]*|[^\s\u3400-\u9fff]+|\s+")


def shown(text: object, *, lines: bool = False) -> str:
    return spell_signs(printable(str(text), lines=lines))


def fit(text: object, width: int, *, right: bool = False) -> str:
    """Exactly `width` cells; what is cut off ends in an ellipsis."""
    whole = shown(text)
    spare = width - cell_len(whole)
    if spare < 0:
        return set_cell_size(whole, width - 1) + "…" if width > 0 else ""
    return " " * spare + whole if right else whole + " " * spare


def wrap(text: object, width: int) -> list[str]:
    """Break between words, or between Chinese characters."""
    width, rows = max(width, 2), []
    for paragraph in shown(text, lines=True).split("\n"):
        row, used = "", 0
        for word in _WORD.findall(paragraph):
            for piece in word if cell_len(word) > width else [word]:
                size = cell_len(piece)
                if used + size > width:
                    rows.append(row.rstrip())
                    row, used = "", 0
                    if piece.isspace():
                        continue
                row, used = row + piece, used + size
        rows.append(row.rstrip())
    return rows


def paragraph(text: object, width: int, tone: Tone = "", lead: str = "") -> list[Line]:
    """Wrapped lines that hang from `lead`."""
    indent = cell_len(lead)
    rows = wrap(text, width - indent)
    return [[((" " * indent if n else lead) + row, tone)] for n, row in enumerate(rows)]


def line_width(line: Line) -> int:
    return sum(cell_len(text) for text, _tone in line)


def beside(left: Sequence[Line], right: Sequence[Line], column: int) -> list[Line]:
    """Two blocks side by side; the right one starts at `column`."""
    rows: list[Line] = []
    for n in range(max(len(left), len(right))):
        row = left[n] if n < len(left) else []
        rest = right[n] if n < len(right) else []
        rows.append([*row, (" " * (column - line_width(row)), ""), *rest])
    return rows


@lru_cache(256)
def _drawn(line: tuple[Span, ...], theme: str, width: int) -> Strip:
    strip = Strip([Segment(printable(text), tone_style(theme, tone)) for text, tone in line])
    return strip.adjust_cell_length(width, tone_style(theme, ""))


def _strip(widget: Widget, lines: Sequence[Line], row: int, width: int) -> Strip:
    return _drawn(tuple(lines[row]) if row < len(lines) else (), widget.app.theme, width)


class _Lines(Widget):
    """Shows lines, which a subclass may write for its size in `on_resize`."""

    lines: Sequence[Line] = ()
    _written_for = Size(0, 0)

    def on_resize(self) -> None:
        self._written_for = self.size

    def render_line(self, y: int) -> Strip:
        return _strip(self, self.lines, y + self.scroll_offset.y, self.size.width)

    def render_lines(self, crop: Region) -> list[Strip]:
        size = self.size
        # Textual sends no Resize to a widget whose place was looked up before it was laid out.
        if self._written_for != size:
            self._written_for = size
            self.post_message(Resize(self.outer_size, self.virtual_size))
        if size != self.outer_size:
            return super().render_lines(crop)
        # With no border or padding to add, Textual's styling would only double a key's cost.
        top = self.scroll_offset.y
        strips = (_strip(self, self.lines, top + y, size.width) for y in crop.line_range)
        return [strip.crop(crop.x, crop.right) for strip in strips]


class Canvas(_Lines):
    """Shows the lines that it is given, and redraws only those that changed."""

    DEFAULT_CSS = "Canvas { height: 1fr; }"

    def show(self, lines: Sequence[Line]) -> None:
        before, self.lines = self.lines, lines
        width = self.size.width
        changed = [
            Region(0, row, width, 1)
            for row in range(max(len(before), len(lines)))
            if before[row : row + 1] != lines[row : row + 1]
        ]
        if changed:
            self.refresh(*changed)


class Page(_Lines, ScrollView, can_focus=True):
    """Lines that scroll by the arrow and page keys. A subclass writes them for a width."""

    # Textual takes styles from the first base only, so ScrollView's overflow is said again.
    DEFAULT_CSS = "Page { height: 1fr; overflow-x: hidden; overflow-y: auto; }"

    def write(self, width: int) -> Sequence[Line]:
        raise NotImplementedError

    def rewrite(self) -> None:
        if self.size.width:
            self.lines = self.write(self.size.width - 1)  # the last column is the scroll bar's
            self.virtual_size = Size(self.size.width - 1, len(self.lines))
            self.refresh()

    def on_resize(self) -> None:
        self.rewrite()
