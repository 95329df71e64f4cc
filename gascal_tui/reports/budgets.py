"""The uncertainty budget of each result that has a U, as tables."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.metrology.rounding import plain, to_significant
from gascal_tui.metrology.uncertainty import COVERAGE
from gascal_tui.procedures.labels import quantity_label, source_text
from gascal_tui.procedures.series import Result
from gascal_tui.reports.blocks import Block, Cell, Heading, Paragraph, Row
from gascal_tui.reports.columns import EXPANDED
from gascal_tui.reports.fitting import table
from gascal_tui.reports.measured import Entry, all_measured
from gascal_tui.reports.subject import Subject, reference_of


def budgets(subject: Subject) -> Iterator[Block]:
    head = [_("Point"), _("Source of uncertainty"), _("Standard uncertainty u")]
    head += [_("Sensitivity c"), "|c| u", _("Combined standard uncertainty"), EXPANDED]
    found = [
        (each, [(e, result) for e in each.entries for result in e.results if result.budget])
        for each in all_measured(subject)
    ]
    if any(results for _each, results in found):
        words = _(
            "The terms are independent, and combine as the root of the sum of their squares. "
            "|c| u is in the unit of the result. U is rounded from the unrounded sum."
        )
        yield Paragraph(words, "lead")
    for each, results in found:
        if results:
            quantity, title = quantity_label(results[0][1].quantity), each.title(subject)
            yield Heading(title if title.startswith(quantity) else f"{title}: {quantity}", 2)
            rows = [row for entry, result in results for row in _budget(subject, entry, result)]
            yield table([head], rows, 1.5, 1.8, 1.5, 0.9, 0.9, 1.4, 1.3, small=True)


def _budget(subject: Subject, entry: Entry, result: Result) -> Iterator[Row]:
    point = subject.component(entry.component)
    if result.reference is not None and (row := entry.row_of(result)):
        point += f" {subject.amount(reference_of(row), entry.unit)}"
    down = len(result.budget)
    combined = subject.amount(to_significant((result.U or 0.0) / COVERAGE, 3), result.unit)
    expanded = subject.amount(result.reported_U or "", result.unit)
    for index, line in enumerate(result.budget):
        cells: list[Cell | str] = [
            str(source_text(line.source)),
            subject.amount(to_significant(line.u, 3), line.unit),
            plain(line.sensitivity, 4),
            to_significant(abs(line.u * line.sensitivity), 3),
        ]
        if index == 0:
            cells = [
                Cell(point, down=down),
                *cells,
                Cell(combined, down=down),
                Cell(expanded, down=down),
            ]
        yield cells
