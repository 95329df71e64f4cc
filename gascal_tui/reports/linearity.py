"""The form of a linearity, and of the polynomial that corrected it."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.procedures.explain import why_outside
from gascal_tui.procedures.limits import limit_of, rule_of
from gascal_tui.procedures.rows import SPAN_CHECK
from gascal_tui.reports import columns
from gascal_tui.reports.blocks import Block, Paragraph
from gascal_tui.reports.fitting import table
from gascal_tui.reports.grid import Column, Grid, Readings
from gascal_tui.reports.measured import Measured
from gascal_tui.reports.subject import Subject, as_read, reference_of, sentences

LINE = ("intercept_criterion", "slope", "intercept", "see", "r_squared")


def linearity(grid: Grid, every: list[Measured], *, readings: bool) -> Iterator[Block]:
    """Its one form serves as the record and as the inner page."""
    subject, own = grid.subject, grid.measured
    if own.is_empty:
        yield Paragraph(_("Not measured."))
        return
    spans = [each for each in every if (each.item.name, each.attempt) == (SPAN_CHECK, own.attempt)]
    if span := sentences(_span_gas(subject, spans)):
        yield Paragraph(span, "lead")
    measured: list[Column | Readings] = [columns.readings(grid)] if readings else []
    if not readings or grid.item.readings > 1:
        title = _("Mean value") if readings else _("Measured value")
        measured.append(columns.mean(grid, "error", title, by_point=True))
    yield grid.table(
        columns.numbered(),
        columns.reference(grid),
        *measured,
        *columns.errors(grid),
        columns.error_U(grid),
        *columns.points_judged(grid, "error"),
    )
    yield from (Paragraph(note, "note") for note in columns.error_notes(grid, []))
    yield columns.figures(grid, *LINE)
    if reasons := list(_guard_band_fails(subject, own)):
        yield Paragraph("\n".join(reasons), "note")


def _span_gas(subject: Subject, spans: list[Measured]) -> Iterator[str]:
    for row in (row for each in spans for entry in each.entries for row in entry.rows):
        if row.readings:
            yield _("Span gas: set value {set}, measured value {measured}.").format(
                set=subject.amount(reference_of(row), row.unit),
                measured=subject.amount(as_read(subject, row, row.readings[0]), row.unit),
            )


def _guard_band_fails(subject: Subject, own: Measured) -> Iterator[str]:
    """A point that fails with an error inside the limit would look like a mistake."""
    procedure, options = subject.procedure, subject.job.options
    for entry in own.entries if procedure.gives_verdict else []:
        bound = limit_of(procedure, own.item, "error", entry.component, options)
        for row in entry.rows:
            found = entry.result("error", row)
            bare = rule_of(bound, row.unit, row.component, row.reference, row.full_scale)
            if found and found.within_limit is False and bare.holds(found.value):
                yield _("At {reference}: {reason}").format(
                    reference=subject.amount(reference_of(row), row.unit),
                    reason=why_outside(procedure, found, entry.results, options),
                )


def polynomial(subject: Subject, correction: Measured) -> Iterator[Block]:
    for entry in correction.entries:
        found = [r for r in entry.results if r.quantity.startswith("coefficient_")]
        if found:
            terms = ["a₀", "a₁x", "a₂x²", "a₃x³", "a₄x⁴", "a₅x⁵"][: len(found)]
            words = _(
                "Corrected value = {polynomial}, where x is the measured {component} in {unit}."
            )
            yield Paragraph(
                words.format(
                    polynomial=" + ".join(terms),
                    component=subject.component(entry.component),
                    unit=subject.unit(entry.unit),
                ),
                "lead",
            )
            yield table([[term[:2] for term in terms]], [[r.reported for r in found]])
