"""What a journal holds. Format 1."""

from datetime import datetime
from typing import Any

from msgspec import Struct

from gascal_tui.common.text import Text
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Deviation, Reading, Series
from gascal_tui.procedures.steps import Plan, Step
from gascal_tui.run.clock import Anchor

FORMAT = 1


class Begun(Struct, tag="begun", kw_only=True, omit_defaults=True):
    """Holds the whole plan, so that a later release resumes the same checklist."""

    format: int
    id: str
    title: Text
    job: Job
    definition: dict[str, Any]
    plan: Plan
    earlier: list[Series] = []
    unattended: bool = False


class Hosted(Struct, tag="hosted", omit_defaults=True):
    """A process has taken the run up, or has let it go on unattended."""

    anchor: Anchor
    unattended: bool = False
    port: str = ""  # the analyzer's port from now on


class Taken(Struct, tag="taken", omit_defaults=True):
    step: str
    readings: dict[str, Reading]  # by field; `position` counts within the step


class Logged(Struct, tag="logged", omit_defaults=True):
    step: str
    times: list[float]
    values: dict[str, list[float]]


class Done(Struct, tag="done", omit_defaults=True):
    step: str
    took: float = 0.0  # seconds from gas on


class Skipped(Struct, tag="skipped"):
    step: str


class Struck(Struct, tag="struck"):
    """The step is to do again. Its values stay, struck, and its deviations lapse."""

    step: str
    reason: str
    by: str


class Extended(Struct, tag="extended"):
    steps: list[Step]


class Deviated(Struct, tag="deviated", omit_defaults=True):
    deviation: Deviation
    step: str = ""  # doing this step again mends it


class Explained(Struct, tag="explained"):
    keys: list[str]
    reason: str


class Noted(Struct, tag="noted", omit_defaults=True):
    kind: str
    text: Text
    step: str = ""
    reason: str = ""


class Ended(Struct, tag="ended", omit_defaults=True):
    record: str = ""  # empty when the run was aborted


Change = (
    Begun
    | Hosted
    | Taken
    | Logged
    | Done
    | Skipped
    | Struck
    | Extended
    | Deviated
    | Explained
    | Noted
    | Ended
)


class Entry(Struct):
    """Changes that hold together or not at all."""

    elapsed: float
    time: datetime
    changes: list[Change]
