"""An evaluation as a page: the verdict, what is outside its limit, tables, plots and budgets."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.textplot import Curve, plot
from gascal_tui.metrology.rounding import plain, to_significant
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.explain import decision_rule, limit_text, method_notes, why_outside
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import (
    component_text,
    outcome_text,
    quantity_label,
    source_text,
    stage_text,
    unit_label,
    with_unit,
)
from gascal_tui.procedures.rows import find_row
from gascal_tui.procedures.series import Evaluation, Result, Series
from gascal_tui.procedures.summary import fits, shown_mean
from screens.canvas import Line, fit, paragraph
from screens.help import Prose
from screens.rows import Row
from screens.table import table
from screens.themes import Tone

PLOT_ROWS = 12
_VERDICTS: dict[str | None, tuple[str, Tone]] = {
    "pass": (N_("PASS: every result is within its limit."), "good"),
    "fail": (N_("FAIL: at least one result is outside its limit."), "bad"),
    "incomplete": (N_("INCOMPLETE: something is missing, or a standard is out of date."), "warn"),
}


def verdict_sentence(verdict: str | None) -> str:
    return _(_VERDICTS[verdict][0]) if verdict else ""


@dataclass
class Report:
    """Writes an evaluation's parts, each for a width."""

    procedure: Procedure
    series: Sequence[Series]
    evaluation: Evaluation
    options: Options | None = None
    groups: dict[tuple[str, int], list[Result]] = field(init=False)  # by item and attempt

    def __post_init__(self) -> None:
        self._rows = {row.component: row for row in self.series if row.attempt}
        self.groups = {}
        # The attempt that the verdict is of comes first.
        results = self.evaluation.results
        for result in sorted(results, key=lambda one: (-one.attempt, one.stage == "correction")):
            self.groups.setdefault((result.item, result.attempt), []).append(result)

    def whole(self, width: int) -> list[Line]:
        return [*self.verdict(width), *self.details(width)]

    def details(self, width: int) -> list[Line]:
        lines = [line for result in self._outside() for line in self.reason(result, width)]
        lines += self._deviations(width)
        for results in self.groups.values():
            lines += [[], *paragraph(self.title(results), width, "accent")]
            lines += self._limits(results, width)
            lines += self.points(results, width) + self._means(results, width)
            lines += self._drift_title(results, width) + self.figures(results, width)
            for drawn in self.plots(results, min(width, 100), PLOT_ROWS):
                lines += [[], *drawn]
        if not self.groups:
            lines += [[], *paragraph(_("There are no results yet."), width, "muted")]
        lines += [*self._budgets(width), []]
        notes = method_notes(self.procedure, self.evaluation.results, self.options)
        for note in (decision_rule(self.procedure, self.options), *notes, self.procedure.statement):
            lines += paragraph(note, width, "muted") if note else []
        return lines

    def verdict(self, width: int) -> list[Line]:
        if verdict := self.evaluation.verdict:
            return paragraph(verdict_sentence(verdict), width, _VERDICTS[verdict][1])
        if count := len(self._outside()):
            words = _("Results outside the reference limit: {count}.").format(count=count)
            return paragraph(words, width, "warn")
        if any(result.within_limit for result in self.evaluation.results):
            return paragraph(_("Every result is within the reference limit."), width, "good")
        return []

    def _outside(self) -> list[Result]:
        """Of the last attempt. A point's two errors have one outcome."""
        last = max((row.attempt for row in self.series), default=1)
        return [
            result
            for result in self.evaluation.results
            if result.within_limit is False
            and result.attempt == last
            and result.quantity != "relative_error"
        ]

    def reason(self, result: Result, width: int) -> list[Line]:
        why = why_outside(self.procedure, result, self.evaluation.results, self.options)
        words = _("{place}: {what}").format(place=self._place(result), what=why)
        return paragraph(words, width, self._tone(result), " ! ") if why else []

    def _deviations(self, width: int) -> list[Line]:
        if not (deviations := self.evaluation.deviations):
            return []
        lines: list[Line] = [[], [(_("Deviations"), "warn")]]
        for deviation in deviations:
            reason = f" ({deviation.reason})" if deviation.reason else ""
            lines += paragraph(f"{deviation.text}{reason}", width, lead=" - ")
        return lines

    def _name(self, result: Result) -> str:
        return str(component_text(result.component, self.procedure))

    def _reference(self, result: Result) -> str:
        if result.reference is None:
            return ""
        return with_unit(plain(result.reference), self._unit(result), self.procedure)

    def _unit(self, result: Result) -> str:
        """The channel's."""
        return self._rows[result.component].unit

    def _place(self, result: Result) -> str:
        return f"{self._name(result)} {self._reference(result)}".strip()

    def _tone(self, result: Result) -> Tone:
        if result.within_limit is not False:
            return ""
        return "bad" if self.procedure.gives_verdict else "warn"

    def _limit(self, result: Result) -> str:
        return str(limit_text(self.procedure, result, self.options, self._unit(result)))

    def _limit_word(self) -> str:
        return _("Limit") if self.procedure.gives_verdict else _("Reference limit")

    def title(self, results: Sequence[Result]) -> str:
        first = results[0]
        kind = self.procedure.item(first.item) or find_row(self.procedure, first.item)
        parts = [str(kind.title) if kind else first.item, str(stage_text(first.stage))]
        return " - ".join(dict.fromkeys(filter(None, parts)))

    def _drift_title(self, results: Sequence[Result], width: int) -> list[Line]:
        """A paired check's drift shares its item with the points."""
        item = self.procedure.item(results[0].item)
        if item and item.method == "spot_check" and any(r.reference is None for r in results):
            return [[], *paragraph(_("Drift since the earlier check"), width, "accent")]
        return []

    def _limits(self, results: Sequence[Result], width: int) -> list[Line]:
        """The points' limits, which would not fit in their rows."""
        names: dict[str, dict[str, None]] = {}
        for result in results:
            if result.reference is not None and (limit := self._limit(result)):
                names.setdefault(limit, {})[self._name(result)] = None
        lines: list[Line] = []
        for limit, components in names.items():
            whose = f" ({', '.join(components)})" if len(names) > 1 else ""
            words = _("{place}: {what}").format(place=self._limit_word(), what=limit + whose)
            lines += paragraph(words, width, "muted", " ")
        return lines

    def points(self, results: Sequence[Result], width: int, *, brief: bool = False) -> list[Line]:
        """A row for each reference, with its error and its relative error side by side."""
        relatives = {
            (r.component, r.reference): r for r in results if r.quantity == "relative_error"
        }
        own = [r for r in results if r.reference is not None and r.quantity != "relative_error"]
        several, rows = len({result.component for result in own}) > 1, []
        for result in own:
            relative = relatives.get((result.component, result.reference))
            row, mean = self._rows[result.component], result.indication
            unit = "" if result.unit == row.unit else result.unit
            cells = [
                self._name(result) if several or not brief else "",
                plain(result.reference or 0.0) if brief else self._reference(result),
                "" if mean is None or brief else shown_mean(row, mean),
                with_unit(result.reported, unit, self.procedure),
                result.reported_U or "",
                relative.reported if relative else "",
                (relative and relative.reported_U) or "",
                str(outcome_text(self.procedure, result.within_limit)),
            ]
            rows.append(Row(cells, self._tone(result)))
        quantity = own[0].quantity if own else "error"
        error = _("Error") if quantity == "error" else quantity_label(quantity)
        header = [_("Component"), _("Reference"), _("Read"), error, "U", _("Rel. %"), "U %"]
        return table([*header, _("Outcome")], rows, width, range(1, 7))

    def _means(self, results: Sequence[Result], width: int) -> list[Line]:
        """The points of a working curve."""
        rows = [
            Row(
                [
                    str(component_text(line.component, self.procedure)),
                    f"{plain(reference)} {line.unit}",
                    shown_mean(self._rows[line.component], mean),
                ]
            )
            for line in fits(self.procedure, self.series, results)
            if line.of_signal
            for reference, mean in line.points
        ]
        return table([_("Component"), _("Reference"), _("Read")], rows, width, (1, 2))

    def figures(self, results: Sequence[Result], width: int, *, brief: bool = False) -> list[Line]:
        """The results that belong to no one reference."""
        several = len({result.component for result in results}) > 1
        rows = [
            Row(
                [
                    self._name(result) if several or not brief else "",
                    quantity_label(result.quantity),
                    result.reported,
                    unit_label(result.unit, self.procedure),
                    result.reported_U or "",
                    "" if brief else self._limit(result),
                    str(outcome_text(self.procedure, result.within_limit)),
                ],
                self._tone(result),
            )
            for result in results
            if result.reference is None
        ]
        header = [_("Component"), _("Quantity"), _("Result"), "", "U", self._limit_word()]
        return table([*header, _("Outcome")], rows, width, (2, 4))

    def plots(self, results: Sequence[Result], width: int, height: int) -> list[list[Line]]:
        """Each under its caption: residuals, a working curve, or a log."""

        def drawn(caption: str, component: str, curves: list[Curve], *levels: float) -> list[Line]:
            rows = plot(curves, width - 1, height - 1, levels=levels)
            name = component_text(component, self.procedure)
            named = f" {name} {caption}"
            title = named if cell_len(named) <= width else fit(f" {caption}", width).rstrip()
            lines: list[Line] = [[(f" {row}", "")] for row in rows]
            return [[(title, "strong")], *lines]

        found = []
        for line in fits(self.procedure, self.series, results):
            if line.of_signal:
                caption = _("working curve, over {unit}").format(unit=line.unit)
                curves = [Curve(line.ends, ".", joined=True), Curve(line.points, "o")]
                found.append(drawn(caption, line.component, curves))
            else:
                caption = _("residuals, {unit}").format(unit=line.unit)
                found.append(drawn(caption, line.component, [Curve(line.residuals, "o")], 0.0))
        for row in self.series:
            if row.times and (row.item, row.attempt) == (results[0].item, results[0].attempt):
                points = list(zip(row.times, row.readings, strict=True))
                found.append(drawn(_("log, over seconds"), row.component, [Curve(points)]))
        return found

    def _budgets(self, width: int) -> list[Line]:
        rows = []
        for result in (r for results in self.groups.values() for r in results if r.budget):
            stage = f" ({stage_text(result.stage)})" if result.stage else ""
            name = f"{self._place(result)}{stage}"
            U = with_unit(f"U = {result.reported_U}", result.unit, self.procedure)
            rows.append(Row([name, "", "", "", U], "strong"))
            for line in result.budget:
                u, unit = to_significant(line.u, 3), unit_label(line.unit, self.procedure)
                cells = [f"  {source_text(line.source)}", u, unit, plain(line.sensitivity, 3), ""]
                rows.append(Row(cells))
        if not rows:
            return []
        names = dict.fromkeys(r.quantity for r in self.evaluation.results if r.budget)
        title = _("Uncertainty budgets: {names}").format(
            names=", ".join(map(quantity_label, names))
        )
        header = [_("Source"), "u", "", _("Sensitivity"), "k = 2"]
        return [[], *paragraph(title, width, "accent"), *table(header, rows, width, (1, 3))]


class ResultsPage(Prose):
    def __init__(
        self,
        procedure: Procedure,
        series: Sequence[Series],
        evaluation: Evaluation,
        options: Options | None = None,
    ) -> None:
        super().__init__(Report(procedure, series, evaluation, options).whole)
