"""A table with a cursor, drawn as plain lines."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual import events
from textual.message import Message

from screens.canvas import Canvas, Line, fit, shown
from screens.themes import Tone


class Row(NamedTuple):
    cells: Sequence[str]
    tone: Tone = ""


def column_widths(rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """What each column needs; the widest give way until all fit, two cells apart."""
    widths = [
        min(max(cell_len(shown(cell)) for cell in column), width)
        for column in zip(*rows, strict=True)
    ]
    while widths and sum(widths) + 2 * (len(widths) - 1) > width and max(widths) > 1:
        widths[widths.index(max(widths))] -= 1
    return widths


def aligned(cells: Sequence[str], widths: Sequence[int]) -> str:
    return "  ".join(fit(cell, width) for cell, width in zip(cells, widths, strict=True))


class Rows(Canvas, can_focus=True):
    class Moved(Message):
        pass

    def __init__(self) -> None:
        super().__init__()
        self.cursor = self._top = 0
        self._header: Sequence[str] = ()
        self._rows: Sequence[Row] = ()
        self._empty = ""
        self._widths: list[int] = []

    def fill(self, header: Sequence[str], rows: Sequence[Row], empty: str = "") -> None:
        """`empty` is said when there are no rows."""
        self._header, self._rows, self._empty = header, rows, empty
        self.on_resize()

    def on_resize(self) -> None:
        cells = [row.cells for row in self._rows] + ([self._header] if self._header else [])
        self._widths = column_widths(cells, self.size.width - 3)
        self.move_to(self.cursor)

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self._rows) - 1))
        if not self._rows:
            self.show([[], [(f"   {self._empty}", "muted")]])
            return
        lines: list[Line] = []
        if self._header:
            lines.append([(f"   {aligned(self._header, self._widths)}", "muted")])
        room = self.size.height - len(lines)
        overflows = len(self._rows) > room
        room = max(room - overflows, 1)
        self._top = min(max(self._top, self.cursor - room + 1), self.cursor) if overflows else 0
        for n, row in enumerate(self._rows[self._top : self._top + room], self._top):
            here, text = n == self.cursor, aligned(row.cells, self._widths)
            lines.append(
                [(" > " if here else "   ", "accent"), (text, "bar" if here else row.tone)]
            )
        if overflows:
            lines.append([(f"   {self.cursor + 1}/{len(self._rows)} …", "muted")])
        self.show(lines)

    def on_key(self, event: events.Key) -> None:
        places = {"up": self.cursor - 1, "down": self.cursor + 1, "home": 0, "end": len(self._rows)}
        if event.key in places:
            event.stop()
            self.move_to(places[event.key])
            self.post_message(self.Moved())

    def on_click(self, event: events.Click) -> None:
        self.move_to(self._top + event.y - bool(self._header))
        self.post_message(self.Moved())
