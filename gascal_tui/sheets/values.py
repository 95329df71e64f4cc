"""Numbers out of cells. The other cells of the table show what 1,234 means."""

from dataclasses import dataclass

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, marks_shown, parse_number, plain_form
from gascal_tui.sheets.grid import Cell, Grid, Special

LARGEST = 1e12

_NO_NUMBER = {
    "formula": N_("The formula {text} has no stored value. Open the workbook and save it again."),
    "error": N_("The cell shows the error {text}. Type the number."),
    "date": N_("The cell holds a date or a time. Format it as a number and type the value again."),
    "percent": N_(
        "The cell is formatted as a percentage ({text}), and stores a hundredth of what it shows. "
        "Format it as a number and type the value again."
    ),
}


@dataclass(frozen=True)
class Notation:
    decimal: str = "."
    thousands: str = ""

    def number(self, cell: Cell, *, percent_sign: bool = False) -> float:
        """`percent_sign` lets text end in %, which is then only its unit."""
        if isinstance(cell, Special):
            raise BadInput(_NO_NUMBER[cell.kind], text=excerpt(cell.text))
        if isinstance(cell, str):
            text = plain_form(cell).removesuffix("%") if percent_sign else cell
            cell = parse_number(text or cell, decimal=self.decimal, thousands=self.thousands)
        if abs(cell) >= LARGEST:
            raise BadInput(N_("“{text}” is too large. Check the value."), text=f"{cell:g}")
        return cell

    def percent(self, cell: Cell, doubtful_below: float) -> float:
        """A very small number with no sign may be a fraction that lost its percent format."""
        if isinstance(cell, Special) and cell.kind == "percent":
            return parse_number(cell.text.removesuffix("%"))
        value = self.number(cell, percent_sign=True)
        if 0 < value < doubtful_below and "%" not in plain_form(str(cell)):
            raise BadInput(
                N_("{small:g} could mean {small:g}% or {large:g}%. Write it with its % sign."),
                small=value,
                large=value * 100,
            )
        return value


def notation_of(grid: Grid) -> Notation:
    decimals, thousands, commas = set(), set(), False
    for _row, cells in grid.rows():
        for cell in cells.values():
            if not isinstance(cell, str):
                continue
            has_comma = "," in cell or "，" in cell
            if has_comma or ("." in cell and "." not in decimals):
                decimal, grouping = marks_shown(cell)
                decimals.add(decimal)
                thousands.add(grouping)
                commas = commas or (has_comma and cell.strip()[-1].isdigit())
    # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
    by_comma = "," in decimals or (commas and grid.delimiter == ";" and "," not in thousands)
    decimal = "," if by_comma and "." not in decimals else "."
    other = "." if decimal == "," else ","
    return Notation(decimal, other if other in thousands and other not in decimals else "")
