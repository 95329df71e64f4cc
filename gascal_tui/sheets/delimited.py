"""CSV and its kin. The line that begins the table shows the delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from gascal_tui.common.decoding import decode_text
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import plain_form
from gascal_tui.common.text import Text
from gascal_tui.sheets.grid import Cell, Grid, Row

# A comma comes after the others, since between those it is a decimal mark.
DELIMITERS = "\t;；|,， "
_TITLE_LINES = 2000
_LONGEST_TITLE = 100_000


def read_delimited(content: bytes, name: str, begins: Callable[[list[str]], bool]) -> list[Grid]:
    text = decode_text(content, name, western=True)
    titles: list[str] = []
    for line in islice(io.StringIO(text), _TITLE_LINES):
        for delimiter in DELIMITERS if len(line) < _LONGEST_TITLE else "":
            if delimiter in line and begins(list(map(str, _loose_cells(line, delimiter).values()))):
                body = text[sum(map(len, titles)) :]
                if '" ' in body and delimiter != " ":
                    body = re.sub(f'(?m)" +(?=[{delimiter}]|$)', '"', body)
                return [Grid(Text(name), partial(_rows, titles, body, delimiter, name), delimiter)]
        titles.append(line)
    return []


def _loose_cells(line: str, delimiter: str) -> dict[int, Cell]:
    """One line by itself, so that a title's stray quote cannot swallow the table."""
    fields = csv.reader([line[:_LONGEST_TITLE]], delimiter=delimiter, skipinitialspace=True)
    return _cells(next(fields, []))


def _cells(fields: list[str]) -> dict[int, Cell]:
    return {column: text for column, text in enumerate(fields, 1) if text and plain_form(text)}


def _rows(titles: list[str], body: str, delimiter: str, name: str) -> Iterator[Row]:
    for number, line in enumerate(titles, 1):
        if cells := _loose_cells(line, delimiter):
            yield number, cells
    number = len(titles)
    lines = (found[0] for found in re.finditer(".*\n|.+", body))
    try:
        for fields in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            number += 1
            if fields and (cells := _cells(fields)):
                yield number, cells
    except csv.Error as error:
        raise BadInput(
            N_("{path}, row {row}: a quote is not closed, or a cell is too long. Mend that row."),
            path=name,
            row=number + 1,
        ) from error
