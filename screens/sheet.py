"""Results from a readings sheet, an empty sheet to fill in, and a signed record from one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _, language
from gascal_tui.common.text import wording
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.library import load_procedure, procedure_names
from gascal_tui.procedures.series import Evaluation, Series
from gascal_tui.sheets.load import Log, SeveralWorksheets, Source, baseline_item, load_sheet
from screens.base import BaseScreen
from screens.canvas import Line, paragraph
from screens.dialogs import Choose
from screens.help import Prose
from screens.records.places import ask_for_file
from screens.results import ResultsPage
from screens.sheet_files import choose_file

SHEET_ENDINGS = (".csv", ".xlsx", ".tsv", ".txt")


@dataclass
class _Computed:
    series: list[Series]
    evaluation: Evaluation


class SheetScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", N_("Open a sheet")),
        Binding("r", "read", N_("Read again")),
        Binding("b", "baseline", N_("Baseline log")),
        Binding("t", "template", N_("Empty sheet")),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._procedure: Procedure | None = None
        self._source: Source | None = None
        self._computed: _Computed | None = None
        self._refusal: Exception | None = None
        self._holder = Container()

    def heading(self) -> str:
        name = f"  {self._source.path.name}" if self._source else ""
        return _("Readings sheet") + name

    def corner(self) -> str:
        return self._procedure.name if self._procedure and self._source else ""

    def help_text(self) -> str:
        return _(
            "A sheet has one row for each row of the paper form: item, component, unit, full "
            "scale, resolution, reference and U_rel, then the readings under 1, 2, 3. It may be "
            "CSV or xlsx, in English or Chinese, and may hold any of the items.\n\n"
            "Nothing is stored until you sign. A record also needs a job file, which names the "
            "customer, the analyzer and the standards; New job saves one. The record says that "
            "it was entered by hand, and the sheet is kept beside it."
        )

    def body(self) -> ComposeResult:
        yield self._holder

    def on_mount(self) -> None:
        self._show()

    def next_label(self) -> str:
        if self._computed:
            return _("Make a record")
        return _("Read again") if self._refusal else _("Open a sheet")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "baseline":
            return bool(self._source and self._procedure and baseline_item(self._procedure))
        return {"open": bool(self._source), "read": bool(self._computed)}.get(action, True)

    def action_next(self) -> None:
        if self._computed and self._procedure and self._source:
            from screens.sheet_record import begin_record

            begin_record(self, self._procedure, self._source)
        elif self._refusal:
            self.action_read()
        else:
            self.action_open()

    def action_open(self) -> None:
        def opened(procedure: Procedure, path: Path) -> None:
            self._procedure = procedure
            self._read(Source(path))

        self._choose_procedure(
            lambda procedure: choose_file(
                self.app, _("Which sheet?"), SHEET_ENDINGS, lambda path: opened(procedure, path)
            )
        )

    def action_read(self) -> None:
        if self._source:
            self._read(self._source)

    def action_baseline(self) -> None:
        def chosen(path: Path) -> None:
            if self._source:
                self._read(replace(self._source, logs=[Log(path)]))

        choose_file(self.app, _("Which baseline log?"), (*SHEET_ENDINGS, ".log"), chosen)

    def action_template(self) -> None:
        from gascal_tui.sheets.template import write_template

        def write(procedure: Procedure, path: Path) -> None:
            self.in_background(
                lambda: write_template(path, procedure, language()),
                lambda _none: self.say(_("Saved {path}").format(path=path)),
            )

        self._choose_procedure(
            lambda procedure: ask_for_file(
                self.app, f"{procedure.name}.xlsx", lambda path: write(procedure, path)
            )
        )

    def _choose_procedure(self, then: Callable[[Procedure], None]) -> None:
        choices = []
        for name in procedure_names():
            try:
                procedure = load_procedure(name)
            except BadInput as error:
                self.say(error, "warn")
            else:
                choices.append((procedure, f"{name:<14}{procedure.title}"))
        self.app.push_screen(
            Choose(_("Which procedure?"), choices), lambda chosen: then(chosen) if chosen else None
        )

    def _read(self, source: Source) -> None:
        procedure = self._procedure
        assert procedure
        self._source, self._computed, self._refusal = source, None, None
        self.say("")
        self._show()

        def work() -> _Computed:
            series = load_sheet(procedure, source).series
            return _Computed(series, evaluate(procedure, series, Options()))

        def ended(outcome: _Computed | Exception) -> None:
            if self._source is not source:  # another sheet was opened meanwhile
                return
            if isinstance(outcome, _Computed):
                self._computed = outcome
            else:
                self._refusal = outcome
            self._show()
            if isinstance(outcome, SeveralWorksheets):
                self._choose_worksheets(source, outcome.titles)

        self.in_background(work, ended, ended)

    def _choose_worksheets(self, source: Source, titles: list[str]) -> None:
        choices = [*(([title], title) for title in titles), (titles, _("All, as one calibration"))]
        self.app.push_screen(
            Choose(_("Which worksheet?"), choices),
            lambda chosen: self._read(replace(source, worksheets=chosen)) if chosen else None,
        )

    def _show(self) -> None:
        page: Widget = Prose(self._write)
        if self._computed and self._procedure:
            page = ResultsPage(self._procedure, self._computed.series, self._computed.evaluation)
        self._holder.remove_children()
        self._holder.mount(page)
        self.set_focus(page)
        self.refresh_bindings()

    def _write(self, width: int) -> list[Line]:
        if self._refusal:
            advice = _("Mend the file and save it, then press Enter.")
            refusal = paragraph(wording(self._refusal), width, "bad", "! ")
            return [[], *refusal, [], *paragraph(advice, width)]
        return [
            [],
            *paragraph(_("Reading the sheet.") if self._source else self.help_text(), width),
        ]
