"""Which analyzers are due for calibration or a check, and which certificates expire."""

from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from typing import Literal

from msgspec import Struct

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.book import EQUIPMENT, STANDARDS
from gascal_tui.records.registers.entries import KnownAnalyzer, key_of, title_of
from gascal_tui.records.registers.past import Past, every_analyzer, pasts
from gascal_tui.records.registers.tables import contents_words
from gascal_tui.records.summary import Summary

SOON = 60  # days
Kind = Literal["calibration", "check", "standard", "equipment"]
State = Literal["overdue", "failed", "unknown", "soon", "later"]
Lookup = Callable[[str], Procedure | None]

_KINDS = {
    "calibration": N_("calibration"),
    "check": N_("check"),
    "standard": N_("standard"),
    "equipment": N_("equipment"),
}


class Due(Struct, kw_only=True):
    kind: Kind
    title: str
    detail: str  # an analyzer's customer; the name of a standard or of equipment
    date: date | None
    days: int | None  # from today; negative when it has passed
    state: State

    @property
    def of_analyzer(self) -> bool:
        return self.kind in ("calibration", "check")


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def due_list(today: date, soon: int = SOON) -> list[Due]:
    """The most urgent first."""

    def due(kind: Kind, title: str, detail: str, day: date | None, failed: bool = False) -> Due:
        days = None if day is None else (day - today).days
        state: State = "unknown"
        if days is not None:
            state = "overdue" if days < 0 else "soon" if days <= soon else "later"
        state = "failed" if failed else state
        return Due(kind=kind, title=title, detail=detail, date=day, days=days, state=state)

    by_key, lookup = pasts(), cache(_procedure)
    found = [
        due(kind, title_of(entry), entry.customer, day, failed)
        for entry in every_analyzer(by_key)
        if not entry.retired
        for kind, day, failed in _next_dates(entry, by_key.get(key_of(entry), []), lookup)
    ]
    standards = (one for one in STANDARDS.load() if one.expiry)
    found += [due("standard", s.id, s.name or contents_words(s), s.expiry) for s in standards]
    found += [due("equipment", e.id, e.name, e.expiry) for e in EQUIPMENT.load() if e.expiry]
    return sorted(
        found, key=lambda item: (item.days if item.days is not None else soon, item.title)
    )


def _procedure(name: str) -> Procedure | None:
    """A record may come from a device that has a procedure which this one lacks."""
    try:
        return load_procedure(name)
    except BadInput:
        return None


def _next_dates(
    entry: KnownAnalyzer, past: Past, lookup: Lookup
) -> Iterator[tuple[Kind, date | None, bool]]:
    def calibrates(summary: Summary) -> bool:
        if (procedure := lookup(summary.procedure)) is None:
            return True
        return procedure.interval_months is not None and (
            procedure.interval(summary.variant) == procedure.interval_months
        )

    def after(counted: Past, months: int | None) -> tuple[date | None, bool]:
        """An incomplete run starts no new interval, and after a failed one it is due at once."""
        last = next((summary for summary in counted if summary.verdict != "incomplete"), None)
        day = date.fromisoformat(last.date) if last else None
        if entry.last_calibrated and (day is None or entry.last_calibrated > day):
            day = entry.last_calibrated
        elif last and last.verdict == "fail":
            return day, True
        return (add_months(day, months) if day and months else None), False

    names = [entry.procedure, *(summary.procedure for summary in past)]
    own = next((p for p in map(lookup, filter(None, names)) if p and p.interval_months), None)
    months = entry.interval_months or (own.interval_months if own else None)
    calibrations = [summary for summary in past if calibrates(summary)]
    unknown = entry.procedure and lookup(entry.procedure) is None
    if months or calibrations or entry.last_calibrated or unknown:
        yield "calibration", *after(calibrations, months)
    shorter = [v.interval_months for v in own.variants if v.interval_months] if own else []
    if entry.check_months:
        yield "check", *after(past, entry.check_months)
    elif own and shorter:
        yield "check", *after([s for s in past if s.procedure == own.name], min(shorter))
    elif past and past[0].verdict == "fail" and not calibrates(past[0]):
        yield "check", *after(past, None)


def due_table(found: list[Due]) -> list[list[str]]:
    """With its header."""
    header = [_("Date"), _("State"), _("What"), _("Which"), _("Customer or name")]
    return [header] + [
        [str(item.date or "-"), _state(item), _(_KINDS[item.kind]), item.title, item.detail]
        for item in found
    ]


def _state(item: Due) -> str:
    if item.state == "failed":
        return _("failed: due now")
    if item.days is None:
        return _("not known")
    if item.days < 0:
        late = _("{days} d overdue") if item.of_analyzer else _("expired {days} d ago")
        return late.format(days=-item.days)
    return _("in {days} d").format(days=item.days) if item.days else _("today")
