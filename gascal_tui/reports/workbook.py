"""A record as a workbook. Numbers are numbers, and text is never a formula."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from gascal_tui.common.i18n import _
from gascal_tui.procedures.labels import quantity_label, source_text
from gascal_tui.records import describe
from gascal_tui.reports import columns, particulars, standards
from gascal_tui.reports.measured import all_measured, limit
from gascal_tui.reports.rules import conclusion, result_notes
from gascal_tui.reports.signatories import function_of
from gascal_tui.reports.subject import Subject, sentences, xml_safe

Rows = Iterator[Sequence[object]]
_WIDEST = 70
_LONGEST = 32767  # characters in a cell
_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A


class Rounded(str):
    """A reported value: a number that shows just these digits."""


def write(subject: Subject) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = subject.record.software
    sheets = {
        _("Particulars"): _particulars(subject),
        _("Results"): _results(subject),
        _("Readings"): _readings(subject),
        _("Budgets"): _budgets(subject),
        _("Standards"): iter([standards.traced_titles(), *standards.traced(subject)]),
        _("Logged samples"): _logs(subject),
    }
    for title, rows in sheets.items():
        head, *body = rows
        if body:
            _add_sheet(book, subject, title, head, body)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _add_sheet(
    book: Workbook,
    subject: Subject,
    title: str,
    head: Sequence[object],
    body: Iterable[Sequence[object]],
) -> None:
    """The first row of every sheet says which record it is, and whether that is final."""
    sheet = book.create_sheet(title)
    banner = sheet.cell(1, 1)
    _fill(banner, "  |  ".join([particulars.numbered(subject), *subject.marks()]))
    banner.font = Font(bold=True, color="B3261E" if subject.states else "17324D")
    widths = [6] * len(head)
    for row, values in enumerate([head, *body], 2):
        for column, value in enumerate(values):
            _fill(cell := sheet.cell(row, column + 1), value)
            width = 12 if isinstance(value, float) else _width(str(value))
            widths[column] = max(widths[column], width)
            if width > _WIDEST or "\n" in str(value):
                cell.alignment = Alignment(wrap_text=True, vertical="top")
            if row == 2:
                cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E6EBF0")
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) + 2
    sheet.freeze_panes, sheet.print_title_rows = "A3", "1:2"
    sheet.page_setup.paperSize, sheet.page_setup.orientation = sheet.PAPERSIZE_A4, "landscape"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0


def _fill(cell: Cell, value: object) -> None:
    if isinstance(value, Rounded):
        cell.value = float(value)
        places = len(value.partition(".")[2])
        cell.number_format = "General" if "e" in value else f"{0:.{places}f}"
    elif isinstance(value, float | int):
        cell.value = value
    elif value:
        text = _CODE.sub("_x005F_", xml_safe(str(value)))
        cell.value = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
        cell.data_type = "s"
        cell.quotePrefix = text.startswith(tuple("=+-@"))  # text still, after an edit in Excel


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text[:200])


def _particulars(subject: Subject) -> Rows:
    record = subject.record
    yield [particulars.title(subject), subject.procedure.title]
    yield from [
        (_("Laboratory"), subject.lab_name),
        (_("Laboratory's address"), subject.lab_address),
        *particulars.identity(subject),
        (_("Date of issue"), subject.day(subject.issued)),
        (_("Technical basis"), particulars.specification(subject)),
        *((_("Note"), note) for note in particulars.basis(subject)),
        *particulars.conditions(subject),
        (_("Traceability"), sentences(standards.traceability(subject))),
        *([(_("Conclusion"), conclusion(subject))] if record.verdict else []),
        *((_("Departures from the method"), text) for text in particulars.deviations(subject)),
        *particulars.amendment(subject),
        *((_("Note"), note) for note in (*result_notes(subject), *particulars.conversion(subject))),
        *([(_("Remarks"), subject.job.notes)] if subject.job.notes else []),
    ]
    for signature in record.signatures:
        yield [function_of(subject, signature), signature.name]
        yield [_("Time"), signature.time.isoformat(" ", "seconds")]
    yield [_("Record id"), record.id]
    yield [_("Fingerprint"), subject.opened.fingerprint]


def _results(subject: Subject) -> Rows:
    verdict = subject.procedure.gives_verdict
    yield [
        *(_("Calibration item"), _("Component"), _("Quantity"), _("Reference value")),
        _("Unit of the reference"),
        *(_("Indicated value"), _("Result"), columns.EXPANDED, _("Unit of the result")),
        *(_("Unrounded result"), _("Unrounded U"), columns.limit_title(subject)),
        *[_("Conclusion")] * verdict,
    ]
    for each in all_measured(subject):
        for entry in each.entries:
            for result in entry.results:
                bound = limit(subject, entry, result)
                unit = "" if result.reference is None else subject.unit(entry.unit)
                yield [
                    *(each.title(subject), subject.component(entry.component)),
                    *(quantity_label(result.quantity), result.reference),
                    *(unit, result.indication),
                    *(Rounded(result.reported), result.reported_U and Rounded(result.reported_U)),
                    *(subject.unit(result.unit), result.value, result.U, bound),
                    *[columns.outcome(subject, result).text] * verdict,
                ]


def _readings(subject: Subject) -> Rows:
    """A struck value has a column of its own, so that no sum takes it in."""
    yield [
        *(_("Calibration item"), _("Stage"), _("Component"), _("Reference value")),
        *(_("Unit of the reference"), _("Identifier"), "#", _("Reading"), _("Struck value")),
        *(_("Unit of the reading"), _("Taken"), _("Time"), _("Note")),
    ]
    taken = describe.readings(subject.record)
    described = describe.reading_rows(subject.record, taken)
    for (_number, row, reading), (*_before, how, _time) in zip(taken, described, strict=True):
        values = (None, reading.value) if reading.struck else (reading.value, None)
        yield [
            *(subject.title_of(row.item), subject.stage(row.attempt)),
            *(subject.component(row.component), row.reference, subject.unit(row.unit)),
            *(row.standard, reading.position + 1, *values, subject.unit(subject.reading_unit(row))),
            *(how, reading.time and reading.time.isoformat(" ", "seconds")),
            "; ".join(describe.reading_notes(reading)),
        ]


def _budgets(subject: Subject) -> Rows:
    yield [
        *(_("Quantity"), _("Stage"), _("Component"), _("Reference value")),
        *(_("Source of uncertainty"), _("Standard uncertainty u"), _("Unit of u")),
        *(_("Sensitivity c"), _("Unrounded U"), _("Unit of the result")),
    ]
    for result in subject.record.results:
        for line in result.budget:
            yield [
                *(quantity_label(result.quantity), subject.stage(result.attempt)),
                *(subject.component(result.component), result.reference, source_text(line.source)),
                *(line.u, subject.unit(line.unit), line.sensitivity, result.U),
                subject.unit(result.unit),
            ]


def _logs(subject: Subject) -> Rows:
    yield [_("Calibration item"), _("Component"), _("Seconds"), _("Reading")]
    for row in subject.record.series:
        names = subject.title_of(row.item), subject.component(row.component)
        yield from ([*names, *sample] for sample in zip(row.times, row.readings, strict=False))
