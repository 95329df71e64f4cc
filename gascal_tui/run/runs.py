"""Where runs are kept, and which of them are unfinished or alive. Quick to import."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from gascal_tui.common.errors import BadInput, Failed, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import data_dir
from gascal_tui.run.ownership import is_held

if TYPE_CHECKING:
    from gascal_tui.common.text import Text
    from gascal_tui.run.journal import Contents
    from gascal_tui.run.state import State


def runs_dir() -> Path:
    return data_dir() / "runs"


class RunFolder:
    def __init__(self, run_id: str) -> None:
        self.id = run_id
        self.path = runs_dir() / run_id
        self.journal = self.path / "journal"
        self.trace = self.path / "trace.csv"
        self.log = self.path / "log"
        self.lock = self.path / "lock"  # held by the run's process
        self.channel = self.path / "channel.json"  # its pid, address and key
        self.gas_open = self.path / "gas-open"  # exists while a valve may be open
        self.ended = runs_dir() / "ended" / run_id  # where the journal goes afterwards

    def alive(self) -> bool:
        return is_held(self.lock)

    def pid(self) -> int | None:
        try:
            return int(json.loads(self.channel.read_bytes())["pid"]) if self.alive() else None
        except (OSError, ValueError):
            return None

    def put_away(self, *, signed: bool) -> None:
        """The journal is kept. A signed run's trace is beside its record by now."""
        self.ended.parent.mkdir(exist_ok=True)
        self.path.replace(self.ended)
        if signed:
            (self.ended / self.trace.name).unlink(missing_ok=True)

    def contents(self) -> "Contents":
        """The journal's entries. Damage is an error."""
        contents = self.whole_entries()
        self.refuse_damage(contents)
        return contents

    def whole_entries(self) -> "Contents":
        from gascal_tui.run.journal import read_journal

        try:
            contents = read_journal(self.journal)
        except FileNotFoundError:
            raise
        except OSError as error:
            raise Failed(
                N_("{path} cannot be read: {cause}. Check the name and the permissions."),
                path=self.journal,
                cause=error.strerror or error,
            ) from error
        if not contents.entries or 1 in contents.damaged:
            raise Failed(
                N_(
                    "{path} is damaged in its first line, which held the job. It cannot resume. "
                    "To put it away: gascal abort {id}"
                ),
                path=self.journal,
                id=self.id,
            )
        return contents

    def refuse_damage(self, contents: "Contents") -> None:
        if contents.damaged:
            raise Failed(
                N_(
                    "{path} is damaged at line {line}. To go on with all its whole entries, "
                    "run: gascal resume {id} --salvage"
                ),
                path=self.journal,
                line=contents.damaged[0],
                id=self.id,
            )

    def state(self) -> "State":
        from gascal_tui.run.state import State

        return State(self.contents().entries)


@dataclass(frozen=True)
class RunSummary:
    id: str
    pid: int | None
    done: int
    total: int
    procedure: str
    title: "Text"
    analyzer: str
    started: datetime
    simulated: bool
    problem: "Text | None" = None  # why its journal cannot be read


def run_folders() -> list[RunFolder]:
    """Oldest first."""
    try:
        folders = [RunFolder(path.name) for path in sorted(runs_dir().iterdir())]
        return [folder for folder in folders if folder.journal.is_file()]
    except FileNotFoundError:
        return []
    except PermissionError as error:
        raise Failed(
            N_("The runs in {path} belong to another user. Log in as that user."), path=runs_dir()
        ) from error


def unfinished_runs() -> list[RunSummary]:
    return [summary for folder in run_folders() if (summary := _summarise(folder))]


def _summarise(folder: RunFolder) -> RunSummary | None:
    from gascal_tui.common.text import Text, wording

    try:
        state = folder.state()
    except FileNotFoundError:
        return None  # it ended just now
    except GascalError as error:
        changed = datetime.fromtimestamp(folder.journal.stat().st_mtime).astimezone()
        pid, problem = folder.pid(), wording(error)
        return RunSummary(folder.id, pid, 0, 0, "", Text("?"), "", changed, False, problem)
    if state.ended and not folder.gas_open.exists():
        if not folder.alive():  # it was killed before it could do so
            with suppress(OSError):
                folder.put_away(signed=bool(state.ended.record))
        return None
    job = state.job
    return RunSummary(
        id=folder.id,
        pid=folder.pid(),
        done=state.done_count(),
        total=len(state.steps),
        procedure=job.procedure,
        title=state.begun.title,
        analyzer=f"{job.analyzer.model or job.analyzer.name} {job.analyzer.serial}".strip(),
        started=state.started,
        simulated=job.simulation is not None,
    )


def find_run(wanted: str | None) -> RunFolder:
    """By its id or a part of it; with none given, the only one."""
    known = [summary.id for summary in unfinished_runs()]
    matches = [wanted] if wanted in known else [one for one in known if (wanted or "") in one]
    if len(matches) == 1:
        return RunFolder(str(matches[0]))
    if matches:
        raise BadInput(N_("Several runs are unfinished. Name one: {ids}"), ids=", ".join(matches))
    if wanted:
        raise BadInput(N_("No unfinished run is called {id}. See: gascal status"), id=wanted)
    raise BadInput(N_("No run is unfinished. Start one with: gascal"))
