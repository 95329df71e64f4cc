"""One small table, and the ways to save it."""

import csv
import io
import zipfile
from datetime import date
from pathlib import Path

from openpyxl import Workbook

from gascal_tui.procedures.series import Series

EXAMPLES = Path(__file__).parents[2] / "examples" / "sheets"
TODAY = date.today()
HEADER = "item,component,unit,full_scale,resolution,reference,U_rel,humidity,1,2,3\n"
CLEAN = HEADER + (
    "indication_error,SO2,umol/mol,100,0.01,20.2,2,,22.41,22.35,22.52\n"
    "indication_error,NO,mg/m3,1340,0.1,1072,1.5,,1081.5,1079,1083.25\n"
    "indication_error,CO2,%,5,0.001,1,2,,1.004,1.012,0.998\n"
    "moisture,SO2,umol/mol,100,0.01,75,2,20.4,59.1,58.84,59.32\n"
    "drift_zero,SO2,umol/mol,100,0.01,0,,,0.1,-0.95,\n"
)
CURVE = HEADER + (
    "curve,NH3-N,mg/L,,0.00001,0,2,,0.0004,,\n"
    "curve,NH3-N,mg/L,,0.00001,1,2,,0.1102,,\n"
    "curve,NH3-N,mg/L,,0.00001,2,2,,0.2209,,\n"
)


def _row(item, channel, reference, U_rel, readings, **more):
    head = dict(zip(("component", "unit", "full_scale", "resolution"), channel, strict=True))
    return Series(item=item, **head, reference=reference, U_rel=U_rel, readings=readings, **more)


_SO2 = ("SO2", "umol/mol", 100, 0.01)
SERIES = [
    _row("indication_error", _SO2, 20.2, 2, [22.41, 22.35, 22.52]),
    _row("indication_error", ("NO", "mg/m3", 1340, 0.1), 1072, 1.5, [1081.5, 1079, 1083.25]),
    _row("indication_error", ("CO2", "%", 5, 0.001), 1, 2, [1.004, 1.012, 0.998]),
    _row("moisture", _SO2, 75, 2, [59.1, 58.84, 59.32], humidity=20.4),
    _row("drift_zero", _SO2, 0, None, [0.1, -0.95]),
]


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def delimited(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def with_cell(place, value, text=CLEAN):
    """`place` is as in a spreadsheet: I2."""
    rows = rows_of(text)
    rows[int(place[1:]) - 1][ord(place[0]) - ord("A")] = value
    return delimited(rows)


def workbook(text=CLEAN):
    book = Workbook()
    fill(book.active, text)
    return book


def fill(worksheet, text):
    for row in rows_of(text):
        worksheet.append([_typed(cell) for cell in row])


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_part(content, name, change):
    """The workbook with one of its parts rewritten."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return file.getvalue()
