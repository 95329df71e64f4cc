"""A run's state: a fold over its journal."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from msgspec.structs import replace

from gascal_tui.common.text import bilingual, listed
from gascal_tui.procedures.series import Deviation, Reading, Series, Strike
from gascal_tui.procedures.steps import Step, Target
from gascal_tui.records.model import Event
from gascal_tui.run import entries
from gascal_tui.run.clock import Anchor
from gascal_tui.run.view import StepStatus


@dataclass
class Progress:
    """What one step has come to."""

    status: StepStatus = "todo"
    readings: list[tuple[str, Reading]] = field(default_factory=list)  # struck ones too
    log: entries.Logged | None = None
    ended: float | None = None
    took: float = 0.0
    unsettled: int = 0  # updates that the operator took before they had settled

    def standing(self) -> list[tuple[str, Reading]]:
        return [(key, reading) for key, reading in self.readings if not reading.struck]


def typed_key(target: Target) -> str:
    """The field of a value that is typed in place of a log."""
    return f"{target.series.item}:{target.series.component}"


class State:
    def __init__(self, journal: list[entries.Entry]) -> None:
        begun = journal[0].changes[0]
        assert isinstance(begun, entries.Begun)
        self.begun = begun
        self.job = begun.job
        self.started: datetime = journal[0].time
        self.steps: list[Step] = list(begun.plan.steps)
        self.progress: dict[str, Progress] = defaultdict(Progress)
        self.events: list[Event] = []
        self.unattended = self.ever_unattended = begun.unattended
        self.anchor: Anchor | None = None
        self.ended: entries.Ended | None = None
        self.last = journal[0]
        self.revision = 0
        self.reasons = dict(begun.job.reasons)
        self._deviations = [entries.Deviated(found) for found in begun.plan.deviations]
        for entry in journal:
            self.apply(entry)

    def apply(self, entry: entries.Entry) -> None:
        self.last = entry
        self.revision += 1
        for change in entry.changes:
            self._apply(change, entry)

    def _apply(self, change: entries.Change, entry: entries.Entry) -> None:
        match change:
            case entries.Hosted(anchor, unattended, port):
                self.anchor, self.unattended = anchor, unattended
                self.ever_unattended |= unattended
                if port and self.job.connection:
                    self.job = replace(self.job, connection=replace(self.job.connection, port=port))
            case entries.Taken(step, readings):
                self.progress[step].readings.extend(readings.items())
            case entries.Logged(step):
                self.progress[step].log = change
            case entries.Done(step, took):
                progress = self.progress[step]
                progress.status, progress.ended, progress.took = "done", entry.elapsed, took
            case entries.Skipped(step):
                self.progress[step].status, self.progress[step].ended = "skipped", entry.elapsed
            case entries.Struck(step, reason, by):
                self._strike(step, Strike(reason=reason, by=by, time=entry.time))
            case entries.Extended(steps):
                self.steps.extend(steps)
            case entries.Deviated():
                self._deviations.append(change)
            case entries.Explained(keys, reason):
                self.reasons.update(dict.fromkeys(keys, reason))
            case entries.Noted(kind, text, step, reason):
                if kind == "unsettled":
                    self.progress[step].unsettled += 1
                when, elapsed = entry.time, entry.elapsed
                self.events.append(
                    Event(
                        kind=kind, time=when, elapsed=elapsed, step=step, text=text, reason=reason
                    )
                )
            case entries.Ended():
                self.ended = self.ended or change  # an abort may be queued behind the signing

    def _strike(self, step: str, strike: Strike) -> None:
        old = self.progress[step].readings
        self.progress[step] = Progress(
            readings=[(key, replace(one, struck=one.struck or strike)) for key, one in old]
        )
        for found in self._deviations:
            if found.step == step:
                self.reasons.pop(found.deviation.key, None)
        self._deviations = [found for found in self._deviations if found.step != step]

    def step(self, step_id: str) -> Step | None:
        return next((step for step in self.steps if step.id == step_id), None)

    def current(self) -> Step | None:
        return next((step for step in self.steps if self.is_todo(step)), None)

    def is_todo(self, step: Step) -> bool:
        return self.progress[step.id].status == "todo"

    def done_count(self) -> int:
        return sum(not self.is_todo(step) for step in self.steps)

    def item_steps(self, step: Step) -> list[Step]:
        return [s for s in self.steps if (s.item, s.attempt) == (step.item, step.attempt)]

    def purge_before(self, step: Step) -> Step | None:
        index = self.steps.index(step)
        return self.steps[index - 1] if index and self.steps[index - 1].kind == "purge" else None

    def confirmed(self) -> list[str]:
        """The ids of the steps that the operator confirmed, in that order, struck ones too."""
        return [event.step for event in self.events if event.kind == "confirmed"]

    def adjusted_since(self, step: Step) -> bool:
        """Whether a later step has ever changed the analyzer. No redo takes that back."""
        confirmed = self.confirmed()
        return any(s.adjusts and s.id in confirmed for s in self.steps[self.steps.index(step) :])

    def due_at(self, step: Step) -> float | None:
        began = self.progress[step.due.after].ended if step.due else None
        return None if began is None or step.due is None else began + step.due.seconds

    def timed_anchor(self) -> Step | None:
        """The step that a timed item under way is counted from."""
        waiting = (s for s in self.steps if self.is_todo(s) and self.due_at(s) is not None)
        return next((self.step(step.due.after) for step in waiting if step.due), None)

    def stable_values(self, step: Step) -> dict[str, float]:
        return {key: one.value for key, one in self.progress[step.stable_from].standing()}

    def deviations(self) -> list[Deviation]:
        found = [*{e.deviation.key: e.deviation for e in self._deviations}.values(), *self._hasty()]
        told = [replace(one, reason=one.reason or self.reasons.get(one.key, "")) for one in found]
        if not self.unattended:
            return told
        return [replace(one, unattended=not one.reason) for one in told]

    def _hasty(self) -> list[Deviation]:
        """One for the whole run, whose reason is asked at signing and not at every key."""
        early = [s for s in self.steps if s.kind == "read" and self.progress[s.id].unsettled]
        if not early:
            return []
        text = bilingual(
            "Readings taken by key before they had settled: {count}, in {items}.",
            count=sum(self.progress[step.id].unsettled for step in early),
            items=listed(list(dict.fromkeys(step.item_title for step in early))),
        )
        return [Deviation(key="taken_early", text=text)]

    def unexplained(self) -> list[entries.Deviated]:
        """Those that the operator is to give a reason for next. One serves all items left out."""
        keys = {one.key for one in self.deviations() if not (one.reason or one.unattended)}
        wanting = [found for found in self._deviations if found.deviation.key in keys]
        left_out = [found for found in wanting if found.deviation.key.startswith("not_measured:")]
        return left_out if wanting and wanting[0] in left_out else wanting[:1]

    def series(self) -> list[Series]:
        """The rows of the form, in the order that the plan first names them."""
        rows: dict[tuple[object, ...], Series] = {}
        keys = {found.deviation.key for found in self._deviations}
        for step in self.steps:
            progress = self.progress[step.id]
            fields = [(target.series.component, target) for target in step.targets]
            fields += [(typed_key(target), target) for target in step.typed_targets]
            for key, target in fields:
                head = target.series
                name = target.row
                if name not in rows:
                    expired = head.out_of_date or f"expired:{head.standard}" in keys
                    rows[name] = replace(head, out_of_date=expired, log=[])
                row = rows[name]
                row.log.extend(
                    replace(reading, position=target.position + reading.position)
                    for field_key, reading in progress.readings
                    if field_key == key
                )
                if progress.log and key in progress.log.values:
                    row.times, row.readings = progress.log.times, progress.log.values[key]
        filled = [_counted(row) for row in rows.values() if row.log or row.readings]
        return [*self.begun.earlier, *filled]


def _counted(row: Series) -> Series:
    # By position, the latest: a salvaged journal may have lost the strike between two.
    standing = {reading.position: reading.value for reading in row.log if not reading.struck}
    if not standing:
        return row
    positions = sorted(standing)
    whole = positions == list(range(len(positions)))
    readings = [standing[position] for position in positions]
    return replace(row, readings=readings, positions=[] if whole else positions)
