"""What a run tells its viewers, and what they may ask of it. Plain data."""

from typing import Literal

from msgspec import Struct

from gascal_tui.common.text import Text
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Deviation, Result, Series, Verdict
from gascal_tui.procedures.steps import Step

Phase = Literal[
    "confirm",  # a step of the checklist waits for a yes
    "countdown",  # a timed step is not due yet
    "gas",  # waiting for "gas on"
    "settling",
    "reading",  # successive updates, or a log, are being taken
    "timing",  # a rise, from the trace or by the stopwatch
    "typing",  # there is no cable: the values are wanted
    "question",  # a value far from the reference, a step that does not settle, a gap
    "results",  # every step is done
    "signed",
    "aborted",
]
Action = Literal[
    "next",  # done, gas on, or start early
    "take",  # the update now shown; with a reason where it is far off or unsettled
    "type",  # `values` by field key
    "load",  # a `log` from the file named in `choice`, in place of recording one
    "stop",  # the stopwatch, for the component in `choice`
    "wait",  # answer a question by settling afresh
    "keep",  # answer a gap by going on, with a reason
    "redo",  # `step`, or the last one done
    "redo_item",
    "skip",
    "skip_item",
    "remedy",  # `choice` is the remedy's key
    "sign",  # `choice` is the key's name; `reason` explains the deviations that have none
    "abort",
    "automate",  # go on unattended
]
StepStatus = Literal["todo", "done", "skipped"]


class Offer(Struct, frozen=True):
    action: Action
    label: Text
    needs_reason: bool = False
    choice: str = ""


class Field(Struct, frozen=True):
    """A value that may be typed for this step."""

    key: str
    label: Text
    unit: str


class ChannelView(Struct, kw_only=True):
    component: str
    unit: str
    shown: str  # the value at the display's resolution; empty when there is none
    flag: str = ""
    expected: str = ""
    state: Literal["idle", "waiting", "moving", "settled", "timed", "fault"] = "idle"
    active: bool = False  # this step reads it
    trend: list[float] = []  # the last updates, oldest first
    timed: float | None = None  # its response time in this step


class Live(Struct, kw_only=True):
    """Changes about once a second."""

    turn: int  # a command names the turn it answers, so that none is obeyed twice
    revision: int  # of the Outline that goes with this
    phase: Phase
    step: int | None  # index into the outline's steps
    prompt: Text  # what to do now
    primary: Offer | None  # what Enter does
    offers: list[Offer]  # what else may be done
    fields: list[Field] = []
    channels: list[ChannelView] = []
    link: Literal["none", "connecting", "ok", "silent", "garbled", "lost"] = "none"
    age: float | None = None  # seconds since the analyzer's last update
    alerts: list[Text] = []  # trouble that lasts: the link, the disk, the gas supply
    notice: Text | None = None  # the last thing saved, such as a reading
    taken: int = 0  # of the step's `count`
    countdown: float | None = None  # seconds until the step is due, or its dwell ends
    stopwatch: float | None = None  # seconds since gas on
    step_left: float | None = None  # estimates, in seconds
    run_left: float | None = None
    elapsed: float = 0.0
    done: int = 0
    total: int = 0
    bell: int = 0  # ring when this rises


class Outline(Struct, kw_only=True):
    """Changes when something is saved."""

    revision: int
    id: str
    title: Text
    job: Job
    definition: dict[str, object]  # the procedure's table
    simulated: bool
    unattended: bool
    steps: list[Step]
    statuses: list[StepStatus]
    series: list[Series]
    results: list[Result]
    deviations: list[Deviation]
    verdict: Verdict | None
    gas_changes_saved: int = 0
    record: str = ""  # its path, once signed


class Command(Struct, kw_only=True):
    action: Action
    turn: int
    step: str = ""
    choice: str = ""
    reason: str = ""
    values: dict[str, str] = {}  # as typed
    log: list[tuple[float, float]] = []  # seconds and value
    passphrase: str = ""


class Reply(Struct, kw_only=True):
    error: Text | None = None
    field: str = ""  # the key of the typed value that was refused, "reason" or "passphrase"


class Update(Struct, kw_only=True):
    live: Live
    outline: Outline | None = None  # when it differs from the one last sent
    displaced: bool = False  # another viewer has taken over
