"""Tables whose columns are wide enough that no number runs into its neighbour."""

import re
from collections.abc import Iterable, Iterator, Sequence

from gascal_tui.reports.blocks import Cell, Row, Table

# A line may break at a space, and within Chinese, though a short term reads better whole.
_HAN = "\u3000-\u9fff\uff00-\uffef"
_PIECE = re.compile(f"[^ \n{_HAN}]+|(?<![{_HAN}])[{_HAN}]{{1,6}}(?![{_HAN}])")
_BREAKS_ANYWHERE = 26  # characters, as in document.typ
_CANDIDATES = 3  # letters differ in width, so the longest need not be the widest


def table(head: Sequence[Row], rows: Iterable[Row], *widths: float, small: bool = False) -> Table:
    """Columns past the last of `widths` have a share of 1."""
    count = sum(1 if isinstance(cell, str) else cell.across for cell in head[0])
    body, shares = list(rows), [*widths, *[1.0] * (count - len(widths))]
    return Table(shares, _longest_pieces([*head, *body], count), list(head), body, small)


def _longest_pieces(rows: Sequence[Row], count: int) -> list[list[str]]:
    pieces: list[set[str]] = [set() for _column in range(count)]
    for column, cell in _placed(rows):
        if cell.across == 1:
            found = _PIECE.findall("\n".join([cell.text, *cell.was]))
            pieces[column].update(piece for piece in found if len(piece) < _BREAKS_ANYWHERE)
    return [sorted(own, key=_by_length)[-_CANDIDATES:] for own in pieces]


def _placed(rows: Sequence[Row]) -> Iterator[tuple[int, Cell]]:
    """Each cell with its first column. Cells from above may reach down into a row."""
    free_from: dict[int, int] = {}
    for line, row in enumerate(rows):
        column = 0
        for given in row:
            cell = Cell(given) if isinstance(given, str) else given
            while free_from.get(column, 0) > line:
                column += 1
            yield column, cell
            free_from |= dict.fromkeys(range(column, column + cell.across), line + cell.down)
            column += cell.across


def _by_length(piece: str) -> tuple[int, str]:
    return len(piece) + len(re.findall(f"[{_HAN}]", piece)), piece
