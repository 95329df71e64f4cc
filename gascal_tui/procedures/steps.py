"""The checklist that a procedure and a job come to."""

from typing import Literal

from gascal_tui.common.text import Text
from gascal_tui.procedures.series import Deviation, Series, Stored

StepKind = Literal[
    "confirm",  # the operator does something and says so
    "purge",  # back to zero: wait until settled, and record nothing
    "read",  # wait until settled, then take `count` successive updates
    "rise",  # time from gas on to 90 % of what step `stable_from` read
    "log",  # keep every update for `dwell` seconds
]


class Gas(Stored, kw_only=True):
    """What reaches the analyzer. Two steps with an equal Gas need no change between them."""

    standard: str  # the id of the job's standard; empty for a zero gas that the job does not list
    label: Text
    zero: bool = False
    fraction: float = 1.0  # after a divider or a dilution
    humidity: float | None = None  # percent water, when led through the humidifier
    route: Literal["direct", "system"] = "direct"
    # What a true analyzer would show on each of the job's channels, in that channel's unit.
    values: dict[str, float] = {}


class Target(Stored, kw_only=True):
    """Where a step's reading goes."""

    series: Series  # the row's head, with no readings
    position: int = 0  # the column of the step's first reading

    @property
    def row(self) -> tuple[object, ...]:
        """Equal for all targets in one row of the form."""
        head = self.series
        return head.item, head.component, head.reference, head.standard, head.attempt


class Due(Stored, kw_only=True):
    after: str  # counted from the reading of the step with this id
    seconds: float
    late_after: float = 180.0


class Step(Stored, kw_only=True):
    id: str
    item: str  # its group in the checklist: "prepare", an item's name, or "drift:2" for a part
    item_title: Text
    attempt: int = 1
    kind: StepKind
    title: Text  # a short line of the checklist
    instruction: Text  # what to do now, in at most two lines of 78 cells
    explanation: Text = Text()
    clause: str = ""
    gas: Gas | None = None
    components: list[str] = []  # which must settle, or be timed
    signal: str = ""  # the instrument's channel, where it is not the component: "absorbance"
    targets: list[Target] = []  # a component has several where one reading serves several items
    typed_targets: list[Target] = []  # what may be typed in place of a log
    count: int = 1
    dwell: float = 0.0  # the least seconds from gas on (or a confirm's start) to its end
    due: Due | None = None
    stable_from: str = ""
    adjusts: bool = False  # the operator changes the analyzer; nobody does so unattended
    shows_correction: bool = False  # the coefficients to enter go with the instruction


class Plan(Stored, kw_only=True):
    steps: list[Step]
    deviations: list[Deviation] = []
    gas_changes: int = 0
    gas_changes_saved: int = 0  # by the shorter plan


class Remedy(Stored, kw_only=True):
    """One way to go on after a fail."""

    key: str
    label: Text
