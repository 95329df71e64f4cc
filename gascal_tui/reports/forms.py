"""Each item as its specification's record form has it, with every reading: by the item's method."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.metrology.exact import difference
from gascal_tui.metrology.rounding import to_places
from gascal_tui.metrology.statistics import mean
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.labels import quantity_label
from gascal_tui.procedures.methods.spot_check import EARLIER
from gascal_tui.procedures.rows import CORRECTION, SPAN_CHECK
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.summary import shown_mean
from gascal_tui.reports import columns
from gascal_tui.reports.blocks import Block, Heading, Paragraph, Row, Table
from gascal_tui.reports.fitting import table
from gascal_tui.reports.grid import Column, Grid, Readings, Spec, Whole
from gascal_tui.reports.linearity import linearity, polynomial
from gascal_tui.reports.measured import Entry, Measured, all_measured, left_out, limit
from gascal_tui.reports.plots import item_plots
from gascal_tui.reports.subject import NONE, Subject, as_read, number


def record_forms(subject: Subject) -> Iterator[Block]:
    every = all_measured(subject)
    # A linearity's own form states the span gas.
    stated = {
        each.attempt for each in every if each.item.method == "linearity" and not each.is_empty
    }
    shown = [
        each for each in every if not (each.item.name == SPAN_CHECK and each.attempt in stated)
    ]
    for place, each in enumerate(shown, 1):
        yield Heading(f"{place}  {each.title(subject)}")
        if each.is_empty:
            yield Paragraph(_("Not measured."))
            continue
        yield from _form(Grid(subject, each), every)
        yield from item_plots(subject, each)
    if unsound := left_out(subject):
        yield Heading(_("Rows that gave no result"))
        rows = [
            [subject.row_name(row), ", ".join(f"{value:.10g}" for value in row.readings)]
            for row in unsound
        ]
        yield table([[_("Row"), _("Reading")]], rows, 1, 2)


def _form(grid: Grid, every: list[Measured]) -> Iterator[Block]:
    each = grid.measured
    if each.attempt == EARLIER or each.item.name == SPAN_CHECK:
        yield grid.table(columns.reference(grid), columns.readings(grid))
    elif each.item.method == "linearity":
        yield from linearity(grid, every, readings=True)
    elif each.item.method == "baseline":
        yield _baseline(grid)
    else:
        yield grid.table(*_specs(grid))
    if each.item.name == CORRECTION:
        yield from polynomial(grid.subject, each)
    elif each.item.method == "indication_error":
        yield from (Paragraph(note, "note") for note in _error_notes(grid))
    elif each.item.method == "blank":
        yield from _detection_limits(grid)
    elif each.item.method == "spot_check" and any(e.result("zero_drift") for e in each.entries):
        yield Heading(_("Drift since the earlier check"), 2)
        yield columns.figures(grid, "zero_drift", "span_drift")


def _specs(grid: Grid) -> list[Spec]:
    reference, readings = columns.reference(grid), columns.readings(grid)
    match grid.item.method:
        case "detection_limit":
            noise = columns.result(grid, "zero_noise", title=_("Standard deviation S₀"))
            found = columns.result(grid, "detection_limit")
            return [reference, readings, noise, found, *columns.judged(grid, "detection_limit")]
        case "repeatability":
            found = columns.result(grid, "repeatability", "%")
            middle = columns.mean(grid, "repeatability")
            return [reference, readings, middle, found, *columns.judged(grid, "repeatability")]
        case "moisture" | "interference":
            before, quantity, found = columns.influence(grid)
            middle = columns.mean(grid, quantity)
            return [*before, readings, middle, found, *columns.judged(grid, quantity)]
        case "response_time":
            times = Readings(grid.of(quantity_label("response_time"), "s"))
            found = columns.result(grid, "response_time", "s", _("Mean value"))
            return [reference, times, found, *columns.judged(grid, "response_time")]
        case "drift":
            return _drift(grid)
        case "stability":
            errors = Readings(grid.of(quantity_label("error"), FULL_SCALE), True, _in_full_scale)
            found = columns.result(grid, "stability", FULL_SCALE)
            timed = columns.readings(grid, timed=True)
            return [reference, timed, errors, found, *columns.judged(grid, "stability")]
        case "working_curve":
            return _curve(grid)
        case "blank":
            return [readings, Whole("s", lambda entry: entry.shown("blank_sd"))]
    quantity = "system_bias" if grid.item.method == "system_bias" else "error"
    specs: list[Spec] = [reference, readings]
    if grid.item.readings > 1:
        specs.append(columns.mean(grid, quantity, by_point=True))
    if quantity == "system_bias":
        specs.append(columns.point(grid, quantity, FULL_SCALE))
    else:
        specs += columns.errors(grid)
    if grid.item.method == "indication_error":
        specs.append(columns.error_U(grid))
    return specs + (columns.points_judged(grid, quantity) if grid.item.method else [])


def _error_notes(grid: Grid) -> Iterator[str]:
    yield from columns.error_notes(grid, [])
    rows = (row for entry in grid.measured.entries for row in entry.rows)
    if any(len(row.readings) > grid.item.readings for row in rows):
        words = _("The mean is of the first {count} readings. The uncertainty takes s from all.")
        yield words.format(count=grid.item.readings)


def _in_full_scale(row: Series, value: float) -> str:
    return to_places(100 * difference(value, row.reference or 0.0) / (row.full_scale or 1.0), 2)


def _drift(grid: Grid) -> list[Spec]:
    def quantity(row: Series) -> str:
        return f"{subject.kinds[row.item].part}_drift"

    subject = grid.subject
    specs: list[Spec] = [
        columns.reference(grid),
        columns.readings(grid, timed=True),
        Column(_("Quantity"), lambda _entry, row: quantity_label(quantity(row)), 1.7),
        Column(
            grid.of(_("Result"), FULL_SCALE), lambda entry, row: entry.shown(quantity(row)), 0.9
        ),
        Column(
            columns.limit_title(subject),
            lambda entry, row: limit(subject, entry, entry.result(quantity(row))),
            1.1,
        ),
    ]
    outcome = Column(
        _("Conclusion"), lambda entry, row: columns.outcome(subject, entry.result(quantity(row)))
    )
    return specs + [outcome] * subject.procedure.gives_verdict


def _curve(grid: Grid) -> list[Spec]:
    def middle(_entry: Entry, row: Series) -> str:
        return shown_mean(row, mean(row.readings)) if row.readings else NONE

    def figure(quantity: str, title: str) -> Whole:
        return Whole(title, lambda entry: columns.value(grid.subject, entry.result(quantity)), 1.25)

    return [
        columns.reference(grid),
        columns.readings(grid),
        Column(grid.of_signal(_("Mean value")), middle),
        figure("slope", _("Slope b")),
        figure("intercept", _("Intercept a")),
        figure("r", quantity_label("r")),
        *columns.judged(grid, "r"),
    ]


def _detection_limits(grid: Grid) -> Iterator[Block]:
    subject = grid.subject
    head = [_("Constituent measured"), _("Detection limit = 3s/b"), columns.EXPANDED]
    head += [columns.limit_title(subject), *[_("Conclusion")] * subject.procedure.gives_verdict]
    rows: list[Row] = []
    for entry in grid.measured.entries:
        found = entry.result("detection_limit")
        U = subject.amount(found.reported_U, found.unit) if found and found.reported_U else NONE
        row = [subject.component(entry.component), columns.value(subject, found), U]
        outcome = [columns.outcome(subject, found)] * subject.procedure.gives_verdict
        rows.append([*row, limit(subject, entry, found), *outcome])
    yield table([head], rows)


def _baseline(grid: Grid) -> Table:
    """Typed figures are readings too, and keep all their digits."""

    def source(entry: Entry) -> str:
        told = []
        for row in entry.rows:
            if row.times:
                words = _("{count} samples over {minutes} min")
                minutes = number(round((row.times[-1] - row.times[0]) / 60, 1))
                told.append(words.format(count=len(row.times), minutes=minutes))
            elif row.readings:
                value = as_read(grid.subject, row, row.readings[0])
                words = _("{name}, typed: {value}")
                told.append(words.format(name=grid.subject.title_of(row.item), value=value))
        return "\n".join(told) or NONE

    unit = "" if grid.subject.procedure.signal else None
    return grid.table(
        Whole(_("Recorded"), source, 2.2),
        columns.result(grid, "baseline_noise", unit),
        *columns.judged(grid, "baseline_noise"),
        columns.result(grid, "baseline_drift", unit),
        *columns.judged(grid, "baseline_drift"),
    )
