"""The columns that the inner pages and the record forms are made of."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.labels import outcome_text, quantity_label
from gascal_tui.procedures.limits import limit_of
from gascal_tui.procedures.rows import CORRECTION, SPAN_CHECK
from gascal_tui.procedures.series import Result, Series
from gascal_tui.reports.blocks import Cell, Row, Table
from gascal_tui.reports.fitting import table
from gascal_tui.reports.grid import Column, Grid, Readings, Spec, Whole
from gascal_tui.reports.measured import Entry, indicated, limit
from gascal_tui.reports.subject import NONE, Subject, number, reference_of

EXPANDED = "U\u00a0(k\u00a0=\u00a02)"


def _has_set_values(grid: Grid) -> bool:
    return grid.item.method == "linearity" or grid.item.name in (CORRECTION, SPAN_CHECK)


def reference(grid: Grid) -> Column:
    if grid.subject.procedure.standards.kind == "solution":
        title = _("Solution concentration")
    elif _has_set_values(grid):
        title = _("Set value")
    else:
        title = _("Gas concentration")
    return Column(grid.of(title), lambda _entry, row: reference_of(row), 1.3)


def readings(grid: Grid, timed: bool = False) -> Readings:
    signal = grid.subject.procedure.signal
    if signal:
        return Readings(_("Absorbance") if signal == "absorbance" else signal, timed)
    title = _("Measured value") if _has_set_values(grid) else _("Analyzer's indication")
    return Readings(grid.of(title), timed)


def mean(grid: Grid, quantity: str, title: str = "", *, by_point: bool = False) -> Column:
    def text(entry: Entry, row: Series) -> str:
        return indicated(row, entry.result(quantity, row if by_point else None))

    return Column(grid.of_signal(title or _("Mean value")), text, 1.1)


def result(grid: Grid, quantity: str, unit: str | None = None, title: str = "") -> Whole:
    """`unit` is by default the channel's."""
    title = grid.of(title or quantity_label(quantity), unit)
    return Whole(title, lambda entry: entry.shown(quantity), 1.35)


def point(grid: Grid, quantity: str, unit: str | None = None) -> Column:
    title = grid.of(quantity_label(quantity), unit)
    return Column(title, lambda entry, row: entry.shown(quantity, row), 1.15)


def errors(grid: Grid) -> list[Spec]:
    if grid.item.error_in_full_scale:
        return [point(grid, "error", FULL_SCALE)]
    return [point(grid, "error"), point(grid, "relative_error", "%")]


def error_U(grid: Grid) -> Column:
    if grid.item.method == "linearity":
        title = grid.of(_("{U} of the relative error").format(U=EXPANDED), "%")
        return Column(title, lambda entry, row: entry.U("relative_error", row), 1.4)
    unit = FULL_SCALE if grid.item.error_in_full_scale else None
    title = grid.of(_("{U} of the error").format(U=EXPANDED), unit)
    return Column(title, lambda entry, row: entry.U("error", row), 1.4)


def limit_title(subject: Subject) -> str:
    return _("Limit") if subject.procedure.gives_verdict else _("Reference limit")


def outcome(subject: Subject, found: Result | None) -> Cell:
    within = found.within_limit if found else None
    text = str(outcome_text(subject.procedure, within)) or NONE
    return Cell(text, style="fail" if within is False else "")


def judged(grid: Grid, quantity: str) -> list[Spec]:
    """Its limit, and its outcome only where the procedure gives a verdict."""
    subject = grid.subject
    stated = Whole(limit_title(subject), lambda e: limit(subject, e, e.result(quantity)), 1.35)
    if not subject.procedure.gives_verdict:
        return [stated]
    return [stated, Whole(_("Conclusion"), lambda e: outcome(subject, e.result(quantity)))]


def point_limit(subject: Subject, entry: Entry, quantity: str) -> str:
    return limit(subject, entry, next((r for r in entry.results if r.quantity == quantity), None))


def points_judged(grid: Grid, quantity: str) -> list[Spec]:
    subject = grid.subject
    if not subject.procedure.gives_verdict:
        return []
    title = _("Maximum permissible error") if quantity == "error" else _("Limit")
    return [
        Whole(title, lambda entry: point_limit(subject, entry, quantity), 1.45),
        Column(
            _("Conclusion"), lambda entry, row: outcome(subject, entry.result(quantity, row)), 1.1
        ),
    ]


def wet(grid: Grid) -> list[Spec]:
    return [
        Column(grid.of(_("Dry concentration")), lambda _entry, row: reference_of(row), 1.3),
        Column(grid.of(_("Water"), "%"), lambda _entry, row: number(row.humidity), 0.75),
        Column(
            grid.of(_("Wet concentration")), lambda entry, _row: entry.shown("wet_reference"), 1.3
        ),
    ]


def numbered() -> Column:
    def place(entry: Entry, row: Series) -> str:
        return str(next(n for n, other in enumerate(entry.rows, 1) if other is row))

    return Column(_("No."), place, 0.55)


def value(subject: Subject, found: Result | None) -> str:
    return subject.amount(found.reported, found.unit) if found else _("not measured")


def figures(grid: Grid, *quantities: str) -> Table:
    """A line for each of these results of each component, with its limit."""
    subject = grid.subject
    verdict = subject.procedure.gives_verdict
    head = [*[_("Component")] * grid.named, _("Quantity"), _("Result"), limit_title(subject)]
    rows: list[Row] = []
    for entry in grid.measured.entries:
        name = Cell(subject.component(entry.component), down=len(quantities))
        for index, quantity in enumerate(quantities):
            found = entry.result(quantity)
            rows.append(
                [
                    *[name] * (grid.named and index == 0),
                    *(_figure_name(quantity), value(subject, found), _bound(grid, entry, found)),
                    *[outcome(subject, found)] * verdict,
                ]
            )
    return table([head + [_("Conclusion")] * verdict], rows, *[1] * grid.named, 2.4, 1.3, 1.8)


def _figure_name(quantity: str) -> str:
    """In full, as the forms have them."""
    names = {
        "intercept_criterion": _("Intercept criterion |min × (a₁ − 1) + a₀|"),
        "slope": _("Slope a₁"),
        "intercept": _("Intercept a₀"),
        "see": _("Standard error of the estimate, SEE"),
        "r_squared": _("Coefficient of determination r²"),
    }
    return names.get(quantity) or quantity_label(quantity)


def _bound(grid: Grid, entry: Entry, found: Result | None) -> str:
    """A limit in percent of the highest set value is also given in the result's unit."""
    subject = grid.subject
    text = limit(subject, entry, found)
    if found is None or grid.item.method != "linearity":
        return text
    own = limit_of(
        subject.procedure, grid.item, found.quantity, entry.component, subject.job.options
    )
    if own is None or own.relative is None:
        return text
    highest = max(row.reference or 0.0 for row in entry.rows if row.readings)
    return f"{text} ({subject.amount(number(highest * own.relative / 100), found.unit)})"


def influence(grid: Grid) -> tuple[list[Spec], str, Whole]:
    """The columns of its reference, the result's quantity, and the result's column."""
    moist = grid.item.method == "moisture"
    quantity = "moisture_influence" if moist else f"{grid.item.name}_influence"
    before: list[Spec] = wet(grid) if moist else [reference(grid)]
    return before, quantity, result(grid, quantity, "%", str(grid.item.title))


def error_notes(grid: Grid, repeatabilities: list[Entry]) -> Iterator[str]:
    """The largest error, and limits that have no column."""
    subject = grid.subject
    for entry in grid.measured.entries:
        if largest := entry.result("max_error"):
            yield _("Largest indication error of {component}: {value}").format(
                component=subject.component(entry.component), value=value(subject, largest)
            )
    if subject.procedure.gives_verdict:
        return
    for quantity, entries in (("error", grid.measured.entries), ("repeatability", repeatabilities)):
        alike: dict[str, list[str]] = {}
        for entry in entries:
            if (text := point_limit(subject, entry, quantity)) != NONE:
                alike.setdefault(text, []).append(subject.component(entry.component))
        named = [f"{text} ({', '.join(names)})" for text, names in alike.items()]
        if alike:
            yield _("{quantity}, reference limit: {limits}").format(
                quantity=quantity_label(quantity),
                limits="; ".join(named if len(alike) > 1 else alike),
            )
