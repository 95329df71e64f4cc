"""A run's results as they come: the latest beside the live values, and all on a screen."""

from textual.app import ComposeResult

from gascal_tui.common.i18n import _, language
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.library import from_table
from gascal_tui.procedures.rows import find_row
from gascal_tui.procedures.series import Evaluation, Result
from gascal_tui.run.view import Outline
from screens.base import BaseScreen, Hint
from screens.canvas import Line, beside, fit, line_width, paragraph
from screens.help import Prose
from screens.results import Report
from screens.themes import Tone

SMALLEST_PLOT = (28, 6)
_BANDS: dict[str | None, Tone] = {"pass": "passed", "fail": "alarm", "incomplete": "bar"}


class Outcomes:
    """Follows the outline. What it writes is kept, as the dashboard asks every second."""

    procedure: Procedure

    def __init__(self) -> None:
        self._outline: Outline | None = None
        self._report: Report | None = None
        self._latest: tuple[object, list[Line]] = None, []

    def follow(self, outline: Outline) -> None:
        if outline is self._outline:
            return
        if self._outline is None:
            self.procedure = from_table(outline.definition)
        self._outline = outline
        evaluation = Evaluation(
            results=outline.results, deviations=outline.deviations, verdict=outline.verdict
        )
        self._report = Report(self.procedure, outline.series, evaluation, outline.job.options)

    def version(self) -> object:
        return (
            self._report and id(self._report),
            self._outline and self._outline.revision,
            language(),
        )

    @property
    def finished(self) -> bool:
        return self._outline is not None and "todo" not in self._outline.statuses

    def verdict_lines(self, width: int) -> list[Line]:
        """A pass or a fail is a band of colour, to be seen from afar."""
        if not (self._report and self.finished):
            return []
        lines = self._report.verdict(width - 1)
        if tone := _BANDS.get(self._report.evaluation.verdict):
            texts = ["", *(line[0][0] for line in lines), ""]
            return [[(fit(f" {text}", width), tone)] for text in texts]
        return [[(" ", ""), *line] for line in lines]

    def all_lines(self, width: int) -> list[Line]:
        if self._report is None or self._outline is None:
            return []
        lines = self._report.details(width)
        if saved := self._outline.gas_changes_saved:
            words = _("The shorter plan saves {count} gas changes.").format(count=saved)
            lines += paragraph(words, width, "muted")
        return lines

    def latest_lines(self, width: int, height: int) -> list[Line]:
        wanted = self.version(), width, height
        if wanted != self._latest[0]:
            self._latest = wanted, self._write_latest(width, height)[:height]
        return self._latest[1]

    def _last_measured(self, report: Report, outline: Outline) -> list[Result]:
        for step, status in zip(reversed(outline.steps), reversed(outline.statuses), strict=True):
            if status == "done" and step.targets and step.attempt == outline.steps[-1].attempt:
                row = step.targets[0].series
                kind = find_row(self.procedure, row.item)
                return report.groups.get((kind.item.name if kind else "", row.attempt), [])
        return []

    @staticmethod
    def _last_read(outline: Outline, result: Result) -> float:
        place = result.item, result.component, result.reference
        rows = (row for row in outline.series if (row.item, row.component, row.reference) == place)
        return max((reading.elapsed or 0.0 for row in rows for reading in row.log), default=0.0)

    def _write_latest(self, width: int, height: int) -> list[Line]:
        report, outline = self._report, self._outline
        if not (report and outline and (results := self._last_measured(report, outline))):
            return []
        points = [r for r in results if r.reference is not None and r.quantity != "relative_error"]
        if any(result.quantity.startswith("coefficient") for result in results):
            return []  # the step that has them entered gives the final ones
        failing = next((r for r in reversed(points) if r.within_limit is False), None)
        why = report.reason(failing, width - 1) if failing else []
        rows = height - len(why)
        if not points:
            lines = report.figures(results, width, brief=True)
        elif len(points) > rows - 2:  # the newest come last, and stay
            newest = sorted(results, key=lambda result: self._last_read(outline, result))
            lines = report.points(newest, width, brief=True)
        else:
            lines = report.points(results, width, brief=True)
        title = _("So far: {item}").format(item=report.title(results))
        if rows < 3 or not lines:
            return why
        column = max(map(line_width, lines), default=0) + 2
        lines = [[(fit(f" {title}", column - 1), "strong")], lines[0], *lines[1:][2 - rows :]]
        if width - column >= SMALLEST_PLOT[0] and rows >= SMALLEST_PLOT[1]:
            for drawn in report.plots(results, width - column - 1, min(rows, 14))[-1:]:
                lines = beside(lines, drawn, column)
        elif rows - len(lines) >= SMALLEST_PLOT[1]:
            for drawn in report.plots(results, width - 1, min(rows - len(lines), 12))[-1:]:
                lines += drawn
        return [*lines, *why]


class ResultsScreen(BaseScreen[None]):
    def __init__(self, outcomes: Outcomes) -> None:
        super().__init__()
        self._outcomes, self._version = outcomes, outcomes.version()
        self._page = Prose(outcomes.all_lines)

    def heading(self) -> str:
        return _("Results") if self._outcomes.finished else _("Results so far")

    def help_text(self) -> str:
        return _(
            "Computed from the readings so far, just as the record will be. A result changes until"
            " its item is complete. The run goes on meanwhile."
        )

    def next_label(self) -> str:
        return _("Back to the run")

    def hints(self) -> list[Hint]:
        enter, *others = super().hints()
        return [enter, Hint("↑ ↓", _("Scroll")), *others]

    def action_next(self) -> None:
        self.dismiss()

    def body(self) -> ComposeResult:
        yield self._page

    def refresh_frame(self) -> None:
        super().refresh_frame()
        if self._version != self._outcomes.version():
            self._version = self._outcomes.version()
            self._page.rewrite()
