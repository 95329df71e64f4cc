"""A table's cells, whichever kind of file held them. Empty cells and rows take no room."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, wording

LIMIT = 20_000_000
FORMULA_STARTS = ("=", "+", "-", "@")  # a CSV file puts ' before such text


class Special(NamedTuple):
    """A workbook's cell that is neither plain text nor a plain number."""

    kind: Literal["percent", "date", "error", "formula"]
    text: str = ""
    value: float = 0.0  # a date's days


Cell = str | float | Special
Row = tuple[int, dict[int, Cell]]  # rows and columns count from 1


@dataclass
class Grid:
    name: Text  # the file, and the worksheet if it has several
    rows: Callable[[], Iterable[Row]]
    delimiter: str = ""
    title: str = ""  # the worksheet's
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, top row, bottom row

    def refusal(self, row: int, column: int, cause: object, heading: str = "") -> BadInput:
        place = f"{column_letters(column)} ({heading})" if heading else column_letters(column)
        return BadInput(
            N_("{path}, row {row}, column {column}: {cause}"),
            path=self.name,
            row=row,
            column=place,
            cause=wording(cause),
        )


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters


def text_of(cell: Cell | None) -> str:
    if isinstance(cell, Special):
        return cell.text
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def read_grids(
    content: bytes, name: str, begins: Callable[[list[str]], bool], worksheets: Sequence[str] = ()
) -> list[Grid]:
    """The tables that have a row which `begins` accepts. The content tells the kind of file."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadInput(
            N_("{path} is an old or password-protected workbook. Save it as xlsx or CSV."),
            path=name,
        )
    if not content.startswith(b"PK\x03\x04"):
        from gascal_tui.sheets.delimited import read_delimited

        return read_delimited(content, name, begins)
    from gascal_tui.sheets.workbook import read_workbook

    return [
        grid
        for grid in read_workbook(content, name, worksheets)
        if any(begins([text_of(cell) for cell in cells.values()]) for _, cells in grid.rows())
    ]
