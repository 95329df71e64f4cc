"""A document as plain data. document.typ draws it, and never reads any of it as markup."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct


class Cell(Struct, frozen=True):
    text: str = ""
    across: int = 1  # columns spanned
    down: int = 1  # rows spanned
    style: Literal["", "group", "strong", "fail", "struck", "left"] = ""
    was: Sequence[str] = ()  # struck values, drawn above the one that counts


Row = Sequence[Cell | str]


class Heading(Struct, tag=True):
    text: str
    level: int = 1


class Title(Struct, tag=True):
    text: str
    above: str = ""
    below: str = ""


class Paragraph(Struct, tag=True):
    text: str
    style: Literal["", "note", "lead", "boxed"] = ""


class Numbered(Struct, tag=True):
    entries: list[str]


class Fields(Struct, tag=True):
    """Labelled values in a ruled form, `across` of them to a row."""

    pairs: list[tuple[str, str]]
    across: int = 2


class Table(Struct, tag=True):
    """`widths` are shares of the page, but a column is never narrower than its `pieces`."""

    widths: list[float]
    pieces: list[list[str]]
    head: list[Row]
    rows: list[Row]
    small: bool = False


class Section(Struct):
    title: str
    body: Table | str


class Form(Struct, tag=True):
    """An inner page: items down the left, each with its results in a table to the right."""

    head: tuple[str, str]
    sections: list[Section]


class Columns(Struct, tag=True):
    """A long, narrow table that runs down two columns."""

    table: Table


class Signatory(Struct):
    role: str
    name: str
    details: list[str]


class Signatures(Struct, tag=True):
    people: list[Signatory]


class Cover(Struct, tag=True):
    """A page of its own: who issues it, what it is about, and who signed."""

    issuer: str
    issuer_lines: list[str]
    title: str
    subtitle: str
    lines: list[str]
    pairs: list[tuple[str, str]]
    signatures: Signatures
    closing: list[str]


class Curve(Struct):
    """Points as shares of the plot's width and height, from its lower left corner."""

    points: list[tuple[float, float]]
    style: Literal["line", "dots", "both", "limit"]
    label: str
    pen: int


class Plot(Struct):
    title: str
    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    curves: list[Curve]


class Plots(Struct, tag=True):
    plots: list[Plot]
    across: int = 2


class Ending(Struct, tag=True):
    """The last notes, kept together, and the mark that nothing follows."""

    notes: list[str]
    mark: str


class NewPage(Struct, tag=True):
    """Unless most of this one is still free."""


Block = (
    Heading
    | Title
    | Paragraph
    | Numbered
    | Fields
    | Table
    | Form
    | Columns
    | Signatures
    | Cover
    | Plots
    | Ending
    | NewPage
)


class Part(Struct):
    """Pages that are numbered together: a certificate, or the permit that follows it."""

    number: str
    blocks: list[Block]


class Document(Struct):
    title: str
    language: str
    marks: list[str]  # on every page: draft, simulated, superseded
    watermark: list[str]
    page_of: str  # with {page} and {pages}
    footer: str
    parts: list[Part]
