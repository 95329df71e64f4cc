"""The empty sheet as a workbook: boxes where readings go, and fit to print as a paper form."""

import io
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Border, Font, PatternFill, Side
from openpyxl.worksheet.properties import PageSetupProperties

from gascal_tui.sheets.grid import column_letters

_LINE = Side(style="thin", color="999999")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_HEADING = PatternFill("solid", fgColor="DDE5EE")
_TO_FILL = PatternFill("solid", fgColor="FFF9DB")


def as_workbook(
    table: Sequence[Sequence[str | float | None]], counts: list[int], title: str
) -> bytes:
    """`counts` holds the number of readings that each row under the header takes."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = title[:31]
    first = table[0].index("1") + 1
    for row, (values, count) in enumerate(zip(table, [0, *counts], strict=True), 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column, value if value != "" else None)
            cell.border = _BOX
            if value and isinstance(value, str):
                cell.data_type = "s"  # never a formula
            if row == 1:
                cell.font, cell.fill = Font(bold=True), _HEADING
            elif first <= column < first + count:
                cell.fill = _TO_FILL
    for column, values in enumerate(zip(*table, strict=True), 1):
        widest = max(_width(str(value or "")) for value in values)
        sheet.column_dimensions[column_letters(column)].width = max(widest + 2, 9)
    sheet.freeze_panes = "C2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _width(text: str) -> int:
    return sum(1 if letter.isascii() else 2 for letter in text)
