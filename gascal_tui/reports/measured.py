"""A record's rows and results, gathered by item, attempt and component."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gascal_tui.common.i18n import _
from gascal_tui.procedures.definition import Item
from gascal_tui.procedures.explain import limit_text
from gascal_tui.procedures.rows import AS_FOUND, CORRECTION, SPAN_CHECK
from gascal_tui.procedures.series import Result, Series
from gascal_tui.procedures.soundness import unsound_rows
from gascal_tui.procedures.summary import shown_mean
from gascal_tui.reports import particulars
from gascal_tui.reports.subject import NONE, Subject, with_digits

_NUMBER_AND_UNIT = re.compile(r"(?<=[≤≥]) |(?<=\d) (?!or |to |或)")


class Entry(NamedTuple):
    """One component in one item. With no rows, it was not measured."""

    component: str
    unit: str
    rows: list[Series]
    results: list[Result]

    def result(self, quantity: str, at: Series | None = None) -> Result | None:
        """The component's own, or that of one point."""
        reference = at.reference if at else None
        found = (r for r in self.results if r.quantity == quantity and r.reference == reference)
        return next(found, None) if at is None or at.readings else None

    def shown(self, quantity: str, at: Series | None = None) -> str:
        result = self.result(quantity, at)
        return result.reported if result else NONE

    def U(self, quantity: str, at: Series | None = None) -> str:
        result = self.result(quantity, at)
        return (result.reported_U if result else None) or NONE

    def row_of(self, result: Result) -> Series | None:
        """The one row that gave it, if one did."""
        rows = [row for row in self.rows if row.readings]
        if result.reference is not None:
            return next((row for row in rows if row.reference == result.reference), None)
        return rows[0] if len(rows) == 1 else None


class Measured(NamedTuple):
    item: Item
    attempt: int
    entries: list[Entry]

    @property
    def is_empty(self) -> bool:
        return not any(entry.rows for entry in self.entries)

    def title(self, subject: Subject) -> str:
        names = {
            AS_FOUND: _("As found, before zero and span were adjusted"),
            CORRECTION: _("Linearity correction"),
        }
        if self.item.name in names:
            return names[self.item.name]
        stage = subject.stage(self.attempt)
        words = _("{item} ({stage})") if stage else "{item}"
        return words.format(item=self.item.title, stage=stage)


def left_out(subject: Subject) -> list[Series]:
    """Rows that gave no result because they are unsound; a deviation names each."""
    series = subject.record.series
    return [series[problem.index] for problem in unsound_rows(subject.procedure, series)]


def all_measured(subject: Subject) -> list[Measured]:
    """In the order of the work. The last attempt also has the items that were not measured."""
    unsound = {id(row) for row in left_out(subject)}
    series = [
        row for row in subject.record.series if id(row) not in unsound and (row.readings or row.log)
    ]
    beside = [subject.kinds[name].item for name in (AS_FOUND, CORRECTION, SPAN_CHECK)]
    wanted = [i for i in subject.procedure.items if not i.optional or i.name in subject.job.items]
    found = []
    for attempt in sorted({subject.last_attempt, *(row.attempt for row in series)}):
        for item in (*beside, *subject.procedure.items):
            rows = [
                row
                for row in series
                if row.attempt == attempt and subject.kinds[row.item].item.name == item.name
            ]
            served = item.method == "baseline" and rows  # one serves the whole instrument
            due = attempt == subject.last_attempt and item in wanted and not served
            if rows or due:
                found.append(
                    Measured(item, attempt, list(_entries(subject, item, attempt, rows, due)))
                )
    return found


def _entries(
    subject: Subject, item: Item, attempt: int, rows: list[Series], due: bool
) -> Iterator[Entry]:
    for channel in particulars.channels(subject):
        name = channel.component
        own = sorted((r for r in rows if r.component == name), key=lambda r: r.reference or 0.0)
        results = [
            result
            for result in subject.record.results
            if (result.item, result.component, result.attempt) == (item.name, name, attempt)
        ]
        here = any(r.component == name and r.attempt for r in subject.record.series)
        asked = here or any(listed.component == name for listed in subject.job.channels)
        if own or (due and asked and name not in item.not_for):
            yield Entry(name, own[0].unit if own else channel.unit, own, results)


def indicated(row: Series, result: Result | None) -> str:
    """The mean that a result came from. One reading stays as it was read."""
    if result is None or result.indication is None:
        return NONE
    if len(row.readings) == 1:
        return with_digits(result.indication, row.resolution, row.readings)
    return shown_mean(row, result.indication)


def limit(subject: Subject, entry: Entry, result: Result | None) -> str:
    text = result and limit_text(subject.procedure, result, subject.job.options, entry.unit)
    return _NUMBER_AND_UNIT.sub("\u00a0", str(text)) if text else NONE
