"""The raw record's plots: response, drift, residuals, the baseline and the whole trace."""

from collections.abc import Callable, Iterator

from gascal_tui.common.i18n import _
from gascal_tui.procedures.definition import FULL_SCALE
from gascal_tui.procedures.labels import quantity_label
from gascal_tui.procedures.limits import limit_of, rule_of
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.summary import fits
from gascal_tui.reports.blocks import Block, Plot, Plots
from gascal_tui.reports.chart import Line, Points, chart, stretches
from gascal_tui.reports.columns import limit_title
from gascal_tui.reports.measured import Entry, Measured
from gascal_tui.reports.subject import Subject, by_position


def item_plots(subject: Subject, each: Measured) -> Iterator[Block]:
    if draw := _BY_METHOD.get(each.item.method):
        entries = (entry for entry in each.entries if entry.results)
        if plots := [plot for entry in entries for plot in draw(subject, each, entry)]:
            yield Plots(plots, across=min(len(plots), 2))


def trace_plots(subject: Subject) -> Iterator[Block]:
    """All that the analyzer sent, with a dot on each reading."""
    samples, plots = subject.samples, []
    for name in samples.components:
        rows = [row for row in subject.record.series if row.attempt and not row.times]
        rows = [row for row in rows if row.component == name or subject.procedure.signal]
        rows = [row for row in rows if subject.reading_unit(row) != "s"]
        taken = [
            (reading.elapsed / 60, reading.value)
            for row in rows
            for reading in row.log
            if reading.elapsed is not None and not reading.struck
        ]
        trace = [(time / 60, value) for time, value in samples.between(name, 0, samples.end, 1000)]
        first, *rest = stretches(trace)
        lines = [Line(first, "line", _("Trace")), *(Line(points, "line") for points in rest)]
        lines.append(Line(taken, "dots", _("Reading"), 1))
        units = (channel.unit for channel in subject.job.channels if channel.component == name)
        y_label = _signal(subject, next(units, ""))
        title = y_label if subject.procedure.signal else subject.component(name)
        plots.append(chart(title, _("Minutes into the run"), y_label, lines))
    if plots:
        yield Plots(plots, across=1 if len(plots) < 4 else 2)


def _signal(subject: Subject, unit: str) -> str:
    signal = subject.procedure.signal
    return _("Absorbance") if signal == "absorbance" else signal or subject.unit(unit)


def _title(subject: Subject, entry: Entry, what: object) -> str:
    return f"{subject.component(entry.component)}  {what}"


def _level(points: Points, *levels: float, label: str = "", pen: int = 0) -> list[Line]:
    """Dashed lines right across these points, with one entry in the legend."""
    ends = min(x for x, _y in points), max(x for x, _y in points)
    return [
        Line([(x, level) for x in ends], "limit", "" if index else label, pen)
        for index, level in enumerate(levels)
    ]


def _response(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    rises = [reading for row in entry.rows for reading in row.log if not reading.struck]
    lines = []
    for pen, rise in enumerate(rises):
        if rise.gas_on is not None and (
            points := subject.samples.leading_to(entry.component, rise)
        ):
            lines.append(Line(points, "line", f"{rise.position + 1}: {rise.value:.2f} s", pen))
    if lines:
        levels = sorted({0.9 * rise.stable for rise in rises if rise.stable is not None})
        span = [point for line in lines for point in line.points]
        lines += _level(span, *levels, label=_("90 % of the stable value"))
        title = _title(subject, entry, each.item.title)
        yield chart(title, _("Seconds from gas on"), subject.unit(entry.unit), lines)


def _minutes(each: Measured, row: Series) -> dict[int, float]:
    """When each reading was really taken, where the log has them all; else when it was due."""
    real = {r.position: r.elapsed for r in row.log if r.elapsed is not None and not r.struck}
    due = {at: at * (each.item.interval or 0.0) / 60 for at in by_position(row)}
    if not real or real.keys() != due.keys():
        return due
    first = min(real)
    return {at: due[first] + (real[at] - real[first]) / 60 for at in due}


def _over_time(
    subject: Subject, each: Measured, entry: Entry, lines: list[Line], quantities: list[str]
) -> Iterator[Plot]:
    if points := [point for line in lines for point in line.points]:
        for pen, quantity in enumerate(quantities):
            bound = limit_of(
                subject.procedure, each.item, quantity, entry.component, subject.job.options
            )
            if bound and bound.max is not None:
                label = f"±{bound.max:g} {FULL_SCALE}"
                lines += _level(points, bound.max, -bound.max, label=label, pen=pen)
        yield chart(_title(subject, entry, each.item.title), _("Minutes"), FULL_SCALE, lines)


def _drift(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    rows = {subject.kinds[row.item].part: row for row in entry.rows}
    zeros, spans = (by_position(rows[part]) if part in rows else {} for part in ("zero", "span"))
    nets = {at: spans[at] - zeros[at] for at in spans if at in zeros}
    lines = []
    for pen, (part, values) in enumerate((("zero", zeros), ("span", nets))):
        if values:
            minutes, scale = _minutes(each, rows[part]), (rows[part].full_scale or 1.0) / 100
            start = values[min(values)]
            points = [(minutes[at], (values[at] - start) / scale) for at in sorted(values)]
            lines.append(Line(points, "both", quantity_label(f"{part}_drift"), pen))
    yield from _over_time(subject, each, entry, lines, ["zero_drift", "span_drift"])


def _stability(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    row = entry.rows[0]
    minutes, scale = _minutes(each, row), (row.full_scale or 1.0) / 100
    errors = {at: value - (row.reference or 0.0) for at, value in by_position(row).items()}
    line = Line(
        [(minutes[at], errors[at] / scale) for at in sorted(errors)],
        "both",
        quantity_label("error"),
    )
    yield from _over_time(subject, each, entry, [line], ["stability"])


def _baseline(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    for row in entry.rows:
        if row.times:
            minutes = [(time - row.times[0]) / 60 for time in row.times]
            line = Line(list(zip(minutes, row.readings, strict=True)), "line")
            title = _title(subject, entry, each.item.title)
            yield chart(title, _("Minutes"), _signal(subject, row.unit), [line])


def _fitted(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    for fit in fits(subject.procedure, entry.rows, entry.results):
        y_label = _signal(subject, entry.unit)
        if fit.of_signal:
            lines = [
                Line(fit.ends, "line", _("Fitted line")),
                Line(fit.points, "dots", _("Mean value"), 1),
            ]
            yield chart(_title(subject, entry, each.item.title), fit.unit, y_label, lines)
        else:
            yield from _errors(subject, each, entry)
        lines = [Line(fit.residuals, "dots"), *_level(fit.residuals, 0.0)]
        yield chart(_title(subject, entry, _("Residuals from the line")), fit.unit, y_label, lines)


def _errors(subject: Subject, each: Measured, entry: Entry) -> Iterator[Plot]:
    """Against the limit itself, with no guard band."""
    errors = [result for result in entry.results if result.quantity == "error"]
    points = sorted((result.reference or 0.0, result.value) for result in errors)
    lines = [Line(points, "dots", quantity_label("error"))]
    bound = limit_of(subject.procedure, each.item, "error", entry.component, subject.job.options)
    rule = rule_of(bound, entry.unit, entry.component, full_scale=entry.rows[0].full_scale)
    if rule.absolute or rule.relative:
        flat, share = rule.absolute or 0.0, (rule.relative or 0.0) / 100
        knee = [flat / share] if share and points[0][0] < flat / share < points[-1][0] else []
        edge = [(x, max(flat, share * x)) for x in (points[0][0], *knee, points[-1][0])]
        lines += [
            Line(edge, "limit", limit_title(subject)),
            Line([(x, -y) for x, y in edge], "limit"),
        ]
    unit = subject.unit(entry.unit)
    yield chart(_title(subject, entry, quantity_label("error")), unit, unit, lines)


_BY_METHOD: dict[str, Callable[[Subject, Measured, Entry], Iterator[Plot]]] = {
    "response_time": _response,
    "drift": _drift,
    "stability": _stability,
    "baseline": _baseline,
    "linearity": _fitted,
    "working_curve": _fitted,
}
