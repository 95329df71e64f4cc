"""The certificate's results, after the specifications' inner pages: by each item's method."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.labels import quantity_label
from gascal_tui.procedures.rows import AS_FOUND, CORRECTION, SPAN_CHECK
from gascal_tui.reports import columns
from gascal_tui.reports.blocks import Block, Cell, Form, Heading, Row, Section, Table
from gascal_tui.reports.fitting import table
from gascal_tui.reports.grid import Grid, Whole
from gascal_tui.reports.linearity import linearity, polynomial
from gascal_tui.reports.measured import Entry, Measured, all_measured, limit
from gascal_tui.reports.subject import Subject, reference_of

# A solution's results are a few figures for each component, and its form lists them so.
_BY_COMPONENT = {
    "baseline": ("baseline_noise", "baseline_drift"),
    "working_curve": ("r",),
    "repeatability": ("repeatability",),
    "blank": ("detection_limit",),
}


def inner_pages(subject: Subject) -> Iterator[Block]:
    """The first and the last attempt. Those between are in the raw record."""
    every = all_measured(subject)
    corrections = [each for each in every if each.item.name == CORRECTION]
    shown = [
        each
        for each in every
        if each.item.name not in (SPAN_CHECK, CORRECTION)
        and each.attempt in (1, subject.last_attempt)
    ]
    if any(each.item.method in ("working_curve", "blank") for each in shown):
        listed = [each for each in shown if each.item.method in _BY_COMPONENT]
        shown = [each for each in shown if each not in listed]
        for attempt in sorted({each.attempt for each in listed}):
            yield from _by_component(subject, [each for each in listed if each.attempt == attempt])
    sections: list[Section] = []
    for each in shown:
        if each.item.method == "linearity":
            yield from _form(subject, sections)
            sections = []
            if corrections and each.attempt == subject.last_attempt:
                yield Heading(corrections[-1].title(subject), 2)
                yield from polynomial(subject, corrections[-1])
            yield Heading(each.title(subject), 2)
            yield from linearity(Grid(subject, each), every, readings=False)
        elif not any(_partner(subject, other, shown) is each for other in shown):
            sections += _sections(subject, each, _partner(subject, each, shown))
    yield from _form(subject, sections)


def _form(subject: Subject, sections: list[Section]) -> Iterator[Block]:
    if sections:
        head = (
            (_("Check item"), _("Check Results"))
            if subject.is_check
            else (_("Calibration item"), _("Calibration Results"))
        )
        yield Form(head, sections)


def _partner(subject: Subject, errors: Measured, shown: list[Measured]) -> Measured | None:
    """The repeatability that shares the error's table, where it can be read unambiguously there."""
    same = [each for each in shown if each.attempt == errors.attempt]
    methods = [each.item.method for each in same]
    if errors.item.method != "indication_error" or subject.procedure.gives_verdict:
        return None
    if methods.count("indication_error") != 1 or methods.count("repeatability") != 1:
        return None
    other = same[methods.index("repeatability")]
    measured = [
        [entry.component for entry in each.entries if entry.rows] for each in (errors, other)
    ]
    return other if measured[0] and measured[0] == measured[1] else None


def _sections(subject: Subject, each: Measured, partner: Measured | None) -> Iterator[Section]:
    grid, title = Grid(subject, each), each.title(subject)
    if each.is_empty:
        yield Section(title, _("not measured"))
    elif each.item.method == "indication_error":
        if partner:
            title = _("{one} / {other}").format(one=each.item.title, other=partner.title(subject))
        yield Section(title, _indication_error(grid, partner))
    else:
        yield Section(title, _table(grid))
    if any(entry.result("zero_drift") for entry in each.entries) and each.item.method != "drift":
        yield Section(
            _("Drift since the earlier check"), columns.figures(grid, "zero_drift", "span_drift")
        )


def _table(grid: Grid) -> Table:
    reference, shown = columns.reference(grid), _("Analyzer's indication")
    match grid.item.method:
        case "detection_limit":
            found = columns.result(grid, "detection_limit")
            return grid.table(found, *columns.judged(grid, "detection_limit"))
        case "repeatability":
            found = columns.result(grid, "repeatability", "%")
            return grid.table(reference, found, *columns.judged(grid, "repeatability"))
        case "response_time":
            found = columns.result(grid, "response_time", "s")
            return grid.table(reference, found, *columns.judged(grid, "response_time"))
        case "stability":
            found = columns.result(grid, "stability", FULL_SCALE)
            return grid.table(reference, found, *columns.judged(grid, "stability"))
        case "moisture" | "interference":
            before, quantity, found = columns.influence(grid)
            mean = columns.mean(grid, quantity, shown)
            return grid.table(*before, mean, found, *columns.judged(grid, quantity))
        case "drift":
            return columns.figures(grid, "zero_drift", "span_drift")
        case "baseline":
            return columns.figures(grid, "baseline_noise", "baseline_drift")
        case "system_bias":
            mean = columns.mean(grid, "system_bias", shown, by_point=True)
            bias = columns.point(grid, "system_bias", FULL_SCALE)
            return grid.table(reference, mean, bias, *columns.points_judged(grid, "system_bias"))
    mean = columns.mean(grid, "error", shown, by_point=True)
    judged = [] if grid.item.name == AS_FOUND else columns.points_judged(grid, "error")
    return grid.table(reference, mean, *columns.errors(grid), *judged)


def _indication_error(grid: Grid, partner: Measured | None) -> Table:
    def repeatability(entry: Entry) -> str:
        own = next(other for other in others if other.component == entry.component)
        at = _("at {reference}").format(reference=reference_of(own.rows[0]))
        return f"{own.shown('repeatability')}\n({at})"

    others = partner.entries if partner else []
    specs = [
        columns.reference(grid),
        columns.mean(grid, "error", _("Analyzer's indication"), by_point=True),
        *columns.errors(grid),
        *(
            [Whole(grid.of(quantity_label("repeatability"), "%"), repeatability, 1.45)]
            * bool(partner)
        ),
        columns.error_U(grid),
        *columns.points_judged(grid, "error"),
    ]
    found = grid.table(*specs)
    notes = columns.error_notes(grid, others)
    if text := "\n".join(notes):
        found.rows.append([Cell(text, across=len(found.widths), style="left")])
    return found


def _by_component(subject: Subject, listed: list[Measured]) -> Iterator[Block]:
    order = list(_BY_COMPONENT)
    listed = sorted(listed, key=lambda each: order.index(each.item.method))
    verdict = subject.procedure.gives_verdict
    head = [Cell(_("Metrological characteristic"), across=2), Cell(_("Calibration Results"))]
    head += [Cell(columns.limit_title(subject)), *[Cell(_("Conclusion"))] * verdict]
    for component in dict.fromkeys(e.component for each in reversed(listed) for e in each.entries):
        name = Cell(subject.component(component), across=2 + verdict, style="strong")
        rows: list[Row] = [[Cell(_("Constituent measured"), across=2), name]]
        for each in listed:
            own = [entry for entry in each.entries if entry.component == component]
            for entry in (own or each.entries[:1]) if each.item.method == "baseline" else own:
                rows += _characteristic(subject, each, entry)
        yield table([head], rows, 1.1, 1.1, 2.6, 1.3)


def _characteristic(subject: Subject, each: Measured, entry: Entry) -> Iterator[Row]:
    quantities = _BY_COMPONENT[each.item.method]
    for index, quantity in enumerate(quantities):
        found = entry.result(quantity)
        text = columns.value(subject, found)
        if found and quantity == "r":
            text = f"r = {text}"
        if found and found.reported_U:
            U = subject.amount(found.reported_U, found.unit)
            text += "\n" + _("Expanded uncertainty (k = 2): {U}").format(U=U)
        if len(quantities) == 1:
            lead = [Cell(each.title(subject), across=2)]
        else:
            lead = [Cell(each.title(subject), down=len(quantities))] * (index == 0)
            lead.append(Cell(quantity_label(quantity)))
        outcome = [columns.outcome(subject, found)] * subject.procedure.gives_verdict
        yield [*lead, text, limit(subject, entry, found), *outcome]
