"""A readings sheet, as series. What is ambiguous or impossible is refused by row and column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, plain_form
from gascal_tui.common.text import bilingual
from gascal_tui.common.tomlcheck import suggestion
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import UNITS, normal_unit
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.rows import RowKind, find_row, row_kinds
from gascal_tui.procedures.series import Series
from gascal_tui.sheets.columns import HEADINGS, Header, is_header, read_header
from gascal_tui.sheets.grid import FORMULA_STARTS, Cell, Grid, Special, text_of
from gascal_tui.sheets.values import notation_of

_BLANK = re.compile(r"[-/—]+")  # how a form's unused box is struck through
_COMMENT = re.compile(r"#(?![0-9]*$|[A-Z/0]+[!?]$|N/A$)")
_NUMERIC = re.compile(r"[-+.,]*[0-9][-+0-9.,eE% ]*")
_DESCRIBING = [field for field in HEADINGS if field != "item"]  # the unit before its numbers
_SECONDS = ("s", "sec", "秒")
_ABOVE_ZERO = ("full_scale", "resolution", "k")
_DOUBTFUL_PERCENT = {"U_rel": 0.1, "humidity": 1.0}


@dataclass(slots=True)
class Line:
    """A series, and where it stands."""

    series: Series
    grid: Grid
    header: Header
    row: int

    def refusal(self, field: str, cause: object) -> BadInput:
        """`field` is one of the series', or "readings"."""
        if field == "readings":
            return self.refusal_at(min(self.header.readings), cause)
        if column := self.header.columns.get(field):
            return self.refusal_at(column, cause)
        return self.grid.refusal(self.row, max(self.header.headings) + 1, cause, field)

    def refusal_at(self, column: int, cause: object) -> BadInput:
        return self.grid.refusal(self.row, column, cause, self.header.headings.get(column, ""))


def read_lines(procedure: Procedure, grid: Grid) -> list[Line]:
    """The rows that have readings."""
    lines = list(_Reader(procedure, grid).lines())
    by_component: dict[str, list[Line]] = {}
    for line in lines:
        spelled = by_component.setdefault(line.series.component.casefold(), [])
        spelled.append(line)
        line.series.component = spelled[0].series.component
    for same in by_component.values():
        _share_channel(same)
    return [line for line in lines if line.series.readings]


def _share_channel(lines: list[Line]) -> None:
    """A component has one unit and one full scale, which need not be repeated on every row."""
    used = [line for line in lines if line.series.readings]
    for field in ("unit", "full_scale", "resolution"):
        stated = [line for line in used if getattr(line.series, field)]
        stated = stated or [line for line in lines if getattr(line.series, field)]
        values = [getattr(line.series, field) for line in stated]
        other = next((i for i, value in enumerate(values) if value != values[0]), None)
        if other and field != "resolution" and used:  # a display may lose a digit as it rises
            cause = bilingual(
                "Row {row} gives {component} {value} here. Use one value for each component.",
                row=stated[0].row,
                component=stated[0].series.component,
                value=text_of(values[0]),
            )
            raise stated[other].refusal(field, cause)
        for line in used if values and not other else ():
            setattr(line.series, field, values[0])
    if used and not used[0].series.unit:
        raise used[0].refusal("unit", bilingual("Give the component's unit, such as umol/mol."))


class _Reader:
    def __init__(self, procedure: Procedure, grid: Grid) -> None:
        self.procedure, self.grid = procedure, grid
        self.notation = notation_of(grid)
        self.kinds: dict[str, RowKind | None] = {}
        self.merged = {(column, top): bottom for column, top, bottom in grid.merged}
        self.spanning: dict[int, tuple[Cell, int]] = {}

    def lines(self) -> Iterator[Line]:
        header = None
        for row, cells in self.grid.rows():
            if _is_comment(cells):
                continue
            kind = header and self._kind(cells.get(header.columns["item"]))
            if not kind and is_header([text_of(cell) for cell in cells.values()]):
                header = read_header(self.grid, row, cells)
            elif header is None:
                self._refuse_readings(row, cells)
            elif line := self._line(header, row, self._unmerged(header, row, cells)):
                yield line

    def _refuse_readings(self, row: int, cells: dict[int, Cell]) -> None:
        """Sorting a sheet together with its header leaves rows where only titles belong."""
        if sum(bool(_NUMERIC.fullmatch(plain_form(text_of(c)))) for c in cells.values()) >= 2:
            for column in (column for column, cell in cells.items() if self._kind(cell)):
                cause = bilingual("These readings stand above the header. Move them below it.")
                raise self.grid.refusal(row, column, cause)

    def _unmerged(self, header: Header, row: int, cells: dict[int, Cell]) -> dict[int, Cell]:
        """A cell that is merged over several rows describes each of them."""
        cells = dict(cells) if self.merged else cells
        for column in header.columns.values() if self.merged else ():
            if column in cells:
                self.spanning[column] = cells[column], self.merged.get((column, row), row)
            elif column in self.spanning and row <= self.spanning[column][1]:
                cells[column] = self.spanning[column][0]
        return cells

    def _kind(self, cell: Cell | None) -> RowKind | None:
        text = plain_form(text_of(cell))
        if text not in self.kinds:
            kind = find_row(self.procedure, text) if 0 < len(text) < 200 else None
            self.kinds[text] = kind if kind and kind.on_sheet else None
        return self.kinds[text]

    def _line(self, header: Header, row: int, cells: dict[int, Cell]) -> Line | None:
        line = Line(Series(item="", component="", unit=""), self.grid, header, row)
        written = text_of(cells.get(header.columns["item"]))
        kind = self._kind(written)
        if kind is None:
            if self._is_remark(header, cells):
                return None
            if not written:
                raise line.refusal("item", bilingual("Name the item on every row."))
            names = [kind.name for kind in row_kinds(self.procedure) if kind.on_sheet]
            cause = bilingual(
                "“{text}” is not an item of {procedure}. {advice}",
                text=excerpt(written),
                procedure=self.procedure.name,
                advice=suggestion(written, names),
            )
            raise line.refusal("item", cause)
        if extra := cells.keys() - header.headings.keys():
            cause = bilingual("This cell has no heading. Add one, or look for a stray comma.")
            raise line.refusal_at(min(extra), cause)
        line.series.item = kind.name
        for field in _DESCRIBING:
            cell = cells.get(header.columns.get(field, 0))
            if cell is not None and not _is_blank(cell):
                try:
                    setattr(line.series, field, self._value(field, cell, kind, line.series.unit))
                except BadInput as error:
                    raise line.refusal(field, error) from error
        line.series.readings = self._readings(line, cells)
        if line.series.readings and not line.series.component:
            raise line.refusal("component", bilingual("Name the component."))
        if line.series.U_rel == 0:
            if line.series.reference:
                raise line.refusal("U_rel", bilingual("It must be above 0."))
            line.series.U_rel = None
        return line

    def _is_remark(self, header: Header, cells: dict[int, Cell]) -> bool:
        """A title, a note or a signature line, as against readings under a mistyped item."""
        texts = [plain_form(text_of(cell)) for cell in cells.values()]
        lumped = any(len(re.findall(r"[,;\t]\s*-?[0-9]", text[:500])) > 2 for text in texts)
        return not lumped and not any(
            _NUMERIC.fullmatch(plain_form(text_of(cell)))
            and not re.fullmatch(r"[0-9]{4}[-.][0-9]+[-.][0-9]+", text_of(cell))
            and getattr(cell, "kind", "") != "date"
            for column, cell in cells.items()
            if column in header.readings or column == header.columns.get("reference")
        )

    def _value(self, field: str, cell: Cell, kind: RowKind, unit: str) -> Any:
        if field in ("component", "standard", "unit"):
            if isinstance(cell, Special) and cell.kind != "percent":
                self.notation.number(cell)
            text = plain_form(text_of(cell))
            if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
                text = text[1:]
            if field == "unit":
                return self._unit(text, kind)
            return normal_component(text[:100]) if field == "component" else text
        if field in _DOUBTFUL_PERCENT:
            value = self.notation.percent(cell, _DOUBTFUL_PERCENT[field])
            if value >= 100:
                raise BadInput(N_("It must be below 100%."))
        else:
            value = self.notation.number(cell, percent_sign=unit == "%" and field != "k")
        if value <= 0 and field in _ABOVE_ZERO:
            raise BadInput(N_("It must be above 0."))
        if value < 0:
            raise BadInput(N_("It cannot be negative."))
        return value

    def _unit(self, text: str, kind: RowKind) -> str:
        """Empty where it is the readings' own unit, and says nothing of the component's."""
        if text.lower() in _SECONDS and kind.item.method == "response_time":
            return ""
        try:
            unit = normal_unit(text[:100])
        except ValueError:
            raise BadInput(
                N_("“{text}” is not a known unit. {advice}"),
                text=excerpt(text),
                advice=suggestion("", ["ppm", *UNITS]),
            ) from None
        return "" if unit == "Abs" and self.procedure.signal else unit

    def _readings(self, line: Line, cells: dict[int, Cell]) -> list[float]:
        numbers = line.header.readings
        filled = sorted(
            (numbers[column], column, cell)
            for column, cell in cells.items()
            if column in numbers and not _is_blank(cell)
        )
        readings = []
        for expected, (number, column, cell) in enumerate(filled, 1):
            if number != expected:
                empty = next((c for c, n in numbers.items() if n == expected), column)
                cause = bilingual(
                    "Reading {missing} is missing, but reading {later} is there. Close the gap.",
                    missing=expected,
                    later=number,
                )
                raise line.refusal_at(empty, cause)
            try:
                readings.append(self.notation.number(cell, percent_sign=line.series.unit == "%"))
            except BadInput as error:
                raise line.refusal_at(column, error) from error
        return readings


def _is_comment(cells: dict[int, Cell]) -> bool:
    """A lone # heads a column of row numbers, #1 is one of them, and #REF! is a broken cell."""
    first = next(iter(cells.values()))
    return isinstance(first, str) and bool(_COMMENT.match(plain_form(first)))


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_BLANK.fullmatch(plain_form(cell)))
