"""Jobs that are being set up. They outlast Esc, a closed terminal and a dropped link."""

import os
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.paths import data_dir
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Stored
from gascal_tui.records.lab import read_versioned, write_versioned


class Draft(Stored, kw_only=True):
    changed: datetime
    job: Job
    done: list[str] = []  # the parts that the operator has been through
    typed: dict[str, dict[str, str]] = {}  # by form and field: typed, but not yet accepted
    explained: dict[str, str] = {}  # each warning as it read when its reason was given
    file: str = ""  # the job file that it came from, or was saved as

    def forget_the_day(self) -> None:
        """What held on one day is never carried to another."""
        self.job.conditions, self.job.conditions_from, self.job.reasons = {}, "operator", {}
        self.done = [part for part in self.done if part != "conditions"]
        self.typed.pop("conditions", None)


def drafts_dir() -> Path:
    return data_dir() / "drafts"


def new_draft_path() -> Path:
    return drafts_dir() / f"{os.urandom(4).hex()}.toml"


def save_draft(path: Path, draft: Draft) -> None:
    write_versioned(path, draft)


def load_drafts(today: date) -> dict[Path, Draft | BadInput]:
    """The last changed first. One that cannot be read is there with the reason."""
    drafts: dict[Path, Draft | BadInput] = {}
    with suppress(FileNotFoundError):  # another login has just started one
        for path in sorted(drafts_dir().glob("*.toml"), key=lambda one: -one.stat().st_mtime):
            try:
                draft = drafts[path] = read_versioned(path, Draft)
                if draft.changed.date() != today:
                    draft.forget_the_day()
            except BadInput as error:
                drafts[path] = error
    return drafts
