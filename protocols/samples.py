"""What a source of readings gives, whatever its protocol."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

from protocols.messages import N_, Message

Flag = Literal[
    "fault", "missing", "stopped", "manual", "over-range", "doubtful", "warming",
    "warning", "maintenance", "calibrating", "replayed",
]  # fmt: skip
# The gravest first: a value carries only that one.
FLAG_NAMES: dict[str, str] = {
    "fault": N_("fault"),
    "missing": N_("no value"),
    "stopped": N_("analyzer stopped"),
    "manual": N_("typed in at the analyzer"),
    "over-range": N_("over range"),
    "doubtful": N_("doubtful"),
    "warming": N_("warming up"),
    "replayed": N_("replayed"),
    "warning": N_("warning"),
    "maintenance": N_("maintenance"),
    "calibrating": N_("calibrating"),
}
USABLE_FLAGS = ("warning", "maintenance", "calibrating", "replayed")


@dataclass(frozen=True, slots=True)
class Sample:
    """The instrument's indications at one moment. A missing or faulty value is None."""

    time: float  # on the caller's clock, stamped on arrival
    values: dict[str, float | None]
    units: dict[str, str] = field(default_factory=dict)
    flags: dict[str, str] = field(default_factory=dict)
    # Whether this is a new update of the analyzer; None where the protocol cannot tell.
    fresh: bool | None = None


LinkState = Literal["connecting", "ok", "silent", "garbled", "lost"]


@dataclass(frozen=True, slots=True)
class Link:
    state: LinkState
    message: Message | None = None
    ended: bool = False  # a recording has run out, so nothing more will come


class Source(Protocol):
    @property
    def link(self) -> Link: ...

    @property
    def interval(self) -> float:
        """Seconds from one poll to the next; 0 where poll() itself waits for a stream."""

    def poll(self) -> list[Sample]:
        """Ask once, or take what has arrived, within a bounded real time.

        Trouble shows in `link` and never raises. A lost port is opened again by later calls.
        """

    def close(self) -> None: ...
