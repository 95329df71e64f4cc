"""Printing. Users' text never reaches the terminal as escape codes."""

import json
import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeVar

import click

from gascal_tui.common.i18n import _

Function = TypeVar("Function", bound=Callable[..., object])


def json_option(command: Function) -> Function:
    """A function, as this module is imported before the language is chosen."""
    return click.option("--json", "as_json", is_flag=True, help=_("Print JSON only."))(command)


def say(line: object = "", *, err: bool = False) -> None:
    from gascal_tui.common.text import printable

    click.echo(printable(str(line), lines=True), err=err)


def warn(line: object) -> None:
    say(line, err=True)


def say_json(value: object) -> None:
    click.echo(json.dumps(value, ensure_ascii=False, allow_nan=False, default=str))


def say_table(rows: Sequence[Sequence[object]]) -> None:
    """Columns that line up, Chinese being two cells wide."""
    from gascal_tui.common.text import printable

    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(cells_of, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (c + " " * (width - cells_of(c)) for c, width in zip(row, widths, strict=True))
        click.echo("  ".join(padded).rstrip())


def cells_of(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
