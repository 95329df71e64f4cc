"""One job while it is being set up, and what the planner says of it."""

from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from msgspec.structs import replace

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import _
from gascal_tui.procedures.checks import check_job, normal_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job, Options
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.plan import plan
from gascal_tui.procedures.plan.points import Point
from gascal_tui.procedures.series import Deviation
from gascal_tui.procedures.steps import Plan
from gascal_tui.records.registers.drafts import Draft, new_draft_path, save_draft
from gascal_tui.records.registers.entries import KnownAnalyzer
from gascal_tui.records.registers.memory import recall, starting_tolerance
from gascal_tui.records.registers.proposal import open_points, outdated
from gascal_tui.run.begin import with_divider_steps
from gascal_tui.run.clock import wall_now
from gascal_tui.run.gas_devices import check_supply

TOLERANCES = ("tolerance_absolute", "tolerance_relative", "tolerance_full_scale")
_RECALLED = ["analyzer", "customer", "components"]
_REPEATED = [
    "items",
    "supply",
    "standards",
    "valves",
    "equipment",
    "options",
    "points",
    "connection",
]


class Outlook:
    """What a run of this job would be, and what would be recorded against it."""

    def __init__(self, procedure: Procedure, job: Job) -> None:
        self.plan: Plan | None = None
        self.problem: GascalError | None = None
        self._procedure, self.job, self.outdated = procedure, job, []
        found: list[Deviation] = []
        try:
            self.outdated = outdated(job)
            self.job = job = with_divider_steps(normal_job(procedure, job))
            found += check_job(procedure, job, date.today())
            self.plan = plan(procedure, job, date.today())
            found += self.plan.deviations
            if job.gas_supply.kind == "divider":  # valves have a part of their own
                check_supply(job.gas_supply, self.plan.steps)
        except GascalError as error:
            self.problem = error
        self.warnings = list({one.key: one for one in found}.values())

    @cached_property
    def open_points(self) -> list[Point]:
        return open_points(self._procedure, self.job)


class Session:
    def __init__(self, draft: Draft, path: Path | None = None) -> None:
        self.draft, self.path = draft, path or new_draft_path()
        self.procedure = load_procedure(draft.job.procedure)
        self.unsaved: GascalError | None = None

    @classmethod
    def blank(cls, procedure: str) -> Self:
        return cls(Draft(changed=wall_now(), job=Job(procedure=procedure)))

    @classmethod
    def for_analyzer(cls, procedure: str, known: KnownAnalyzer) -> Self:
        session = cls.blank(procedure)
        session.take_up(known)
        return session

    @classmethod
    def of_file(cls, job: Job, path: Path) -> Self:
        stale = {"standards", "equipment"} if outdated(job) else set()
        done = [part for part in (*_RECALLED, *_REPEATED) if part not in stale]
        return cls(Draft(changed=wall_now(), job=job, done=done, file=str(path)))

    @property
    def job(self) -> Job:
        return self.draft.job

    @property
    def uses_gas(self) -> bool:
        return self.procedure.standards.kind == "cylinder"

    @property
    def certifies(self) -> bool:
        """Whether its record becomes a certificate, which must name the customer and the lab."""
        return self.procedure.interval_months is not None

    def standards_label(self) -> str:
        return _("Cylinders") if self.uses_gas else _("Stock solutions")

    def tolerance(self) -> Options:
        """The job's own, or else the procedure's."""
        own = any(getattr(self.job.options, key) is not None for key in TOLERANCES)
        return self.job.options if own else starting_tolerance(self.procedure)

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.procedure, self.job)

    def outlook_with(self, **changes: Any) -> Outlook:
        return Outlook(self.procedure, replace(self.job, **changes))

    def take_up(self, known: KnownAnalyzer) -> None:
        """All that the registers know of this analyzer. Nothing is saved until a change."""
        job = recall(self.procedure, known, date.today())
        today = {key: getattr(self.job, key) for key in ("conditions", "operator", "notes")}
        self._set(replace(job, procedure=self.job.procedure, **today))
        repeats = self.procedure.name in known.setups or self.procedure.own_tolerance
        parts = [*self.draft.done, *_RECALLED, *(_REPEATED if repeats else ())]
        self.draft.done = list(dict.fromkeys(parts))

    def change(self, **changes: Any) -> None:
        self._set(replace(self.job, **changes))
        self.save()

    def _set(self, job: Job) -> None:
        self.draft.job = job
        self.__dict__.pop("outlook", None)

    def finish(self, part: str) -> None:
        if part not in self.draft.done:
            self.draft.done.append(part)
            self.save()

    def save(self) -> None:
        """A full disk does not stop the set-up; the overview says that it is not saved."""
        self.draft.changed = wall_now()
        try:
            save_draft(self.path, self.draft)
            self.unsaved = None
        except GascalError as error:
            self.unsaved = error

    def reason(self, warning: Deviation) -> str:
        """A reason for 36 °C is none for 56 °C."""
        same = self.draft.explained.get(warning.key) == warning.text.en
        return self.job.reasons.get(warning.key, "") if same else ""

    def explain(self, warnings: list[Deviation], reason: str) -> None:
        self.draft.explained |= {warning.key: warning.text.en for warning in warnings}
        self.job.reasons |= dict.fromkeys((warning.key for warning in warnings), reason)
        self.save()

    def unexplained(self) -> list[Deviation]:
        return [warning for warning in self.outlook.warnings if not self.reason(warning)]

    def job_to_run(self) -> Job:
        reasons = {one.key: reason for one in self.outlook.warnings if (reason := self.reason(one))}
        return replace(self.job, reasons=reasons)
