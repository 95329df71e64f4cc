"""From a sheet to its record: the job, the day, the reasons, a last look, the signature."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.widget import Widget

from gascal_tui.common.i18n import _
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.records.keys import default_key_name, list_keys, same_name
from gascal_tui.records.model import Record
from gascal_tui.sheets import entry
from gascal_tui.sheets.load import Sheet, Source, load_sheet
from screens.base import BaseScreen
from screens.dialogs import Ask
from screens.forms import Note, NumberField, TextField
from screens.forms.screen import FormScreen, Values
from screens.records.keys import NewKeyScreen
from screens.records.signing import sign_with
from screens.results import ResultsPage, verdict_sentence
from screens.sheet_files import choose_file


def begin_record(screen: BaseScreen[Any], procedure: Procedure, source: Source) -> None:
    def read(path: Path) -> tuple[Job, Sheet]:
        job = entry.read_job(path, procedure)[1]
        return job, load_sheet(procedure, source, job)

    def ask_for_day(both: tuple[Job, Sheet]) -> None:
        screen.app.push_screen(DayScreen(procedure, *both).ready(), signed)

    def signed(path: Path | None) -> None:
        if path:
            from screens.records.detail import RecordScreen

            screen.app.switch_screen(RecordScreen(path))

    choose_file(
        screen.app,
        _("Which job do the readings belong to?"),
        (".toml",),
        lambda path: screen.in_background(lambda: read(path), ask_for_day),
        [source.path.parent, Path()],
    )


class DayScreen(FormScreen[Path | None]):
    """Gives the signed record's path."""

    def __init__(self, procedure: Procedure, job: Job, sheet: Sheet) -> None:
        super().__init__()
        self._procedure, self._job, self._sheet = procedure, job, sheet

    def heading(self) -> str:
        return _("Day and conditions")

    def help_text(self) -> str:
        return _(
            "Copy these from the paper form. The standards must have been in date on that day. "
            "A condition that is left empty is recorded as not measured."
        )

    def finish_label(self) -> str:
        return _("See the record")

    def rows(self) -> Iterable[Widget]:
        yield Note(_subject(self._job), classes="heading")
        yield Note(entry.repeat_notice(self._sheet) or "", classes="warning")
        today = str(date.today())
        yield TextField(
            "day", _("Day of the readings"), today, parse=entry.parse_day, required=True
        )
        for condition in self._procedure.conditions:
            known = self._job.conditions.get(condition.key)
            yield NumberField(f".{condition.key}", str(condition.label), known, unit=condition.unit)

    def accept(self, values: Values) -> None:
        day = values.pop("day")
        conditions = {key[1:]: value for key, value in values.items() if value is not None}
        job = replace(self._job, conditions=conditions, conditions_from="operator")
        record = entry.draft_record(self._procedure, job, self._sheet, day)
        self.app.push_screen(DraftScreen(self._procedure, record, self._sheet), self._signed)

    def _signed(self, path: Path | None) -> None:
        if path:
            self.dismiss(path)


class DraftScreen(BaseScreen[Path | None]):
    """What will be signed. The job's options can make it differ from the sheet's bare results."""

    AUTO_FOCUS = "ResultsPage"

    def __init__(self, procedure: Procedure, record: Record, sheet: Sheet) -> None:
        super().__init__()
        self._procedure, self._record, self._sheet = procedure, record, sheet
        self._last_reason = ""

    def heading(self) -> str:
        return _("Not signed yet") + f"  {_subject(self._record.job)}"

    def corner(self) -> str:
        return str(self._record.started.date())

    def help_text(self) -> str:
        return _("Each deviation needs a reason, which the certificate prints. Then you can sign.")

    def body(self) -> ComposeResult:
        record = self._record
        evaluation = entry.evaluation_of(record)
        yield ResultsPage(self._procedure, record.series, evaluation, record.job.options)

    def next_label(self) -> str:
        return _("Give the reasons") if entry.unexplained(self._record) else _("Sign")

    def action_next(self) -> None:
        if entry.unexplained(self._record):
            self._ask_for_reason()
        elif names := self._signers():
            self._sign(names)
        else:
            self.app.push_screen(NewKeyScreen(), lambda name: self._sign([name]) if name else None)

    def _ask_for_reason(self) -> None:
        waiting = entry.unexplained(self._record)

        def answered(reason: str | None) -> None:
            if reason:
                self._last_reason = reason
                self._record = entry.with_reasons(self._record, {waiting[0].key: reason})
            if reason and waiting[1:]:
                self._ask_for_reason()
            else:
                self.call_later(self._redraw)

        title = _("Reason for this deviation ({count} to go)").format(count=len(waiting))
        self.app.push_screen(Ask(waiting[0].text, title=title, value=self._last_reason), answered)

    async def _redraw(self) -> None:
        await self.recompose()
        self.query_one(ResultsPage).focus()
        self.refresh_frame()

    def _signers(self) -> list[str]:
        names = [key.name for key in list_keys()]
        wanted = self._record.job.operator or default_key_name() or ""
        return [name for name in names if same_name(name, wanted)] or names

    def _sign(self, names: list[str]) -> None:
        def question(name: str) -> str:
            facts = [
                _("Sign as {name}?").format(name=name),
                verdict_sentence(self._record.verdict),
                _("Deviations: {count}.").format(count=len(self._record.deviations)),
                _("A signed record cannot be changed."),
            ]
            return "\n".join(filter(None, facts))

        record, sheet = self._record, self._sheet
        sign_with(self, names, question, lambda key: entry.sign(record, sheet, key), self.dismiss)


def _subject(job: Job) -> str:
    return "  ".join(filter(None, (job.customer.name, job.analyzer.model, job.analyzer.serial)))
