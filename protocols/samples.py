"""What a source of readings gives, whatever its protocol."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

from protocols.messages import Message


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
