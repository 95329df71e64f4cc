"""A run's time: seconds since it began, whatever the calendar does meanwhile."""

import sys
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Protocol

from msgspec import Struct


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the run began."""

    def wall(self) -> datetime: ...

    def sleep(self, seconds: float) -> None: ...


class Anchor(Struct, frozen=True):
    """Ties a run's elapsed time to the machine's uptime, for the next process to go on from."""

    boot: str
    uptime: float
    elapsed: float


def wall_now() -> datetime:
    return datetime.now().astimezone()


def uptime() -> float:
    """Monotonic, and still counting while the machine sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


def boot_id() -> str:
    """Empty where the system does not tell one boot from the next."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""


def synchronised() -> bool | None:
    """Whether a time service holds the clock; None where the system does not say."""
    if sys.platform != "linux":
        return None
    import ctypes

    time_error = 5  # adjtimex(2); a zeroed request only reads
    state: int = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    return None if state < 0 else state != time_error


def continue_from(anchor: Anchor, last_elapsed: float, last_time: datetime) -> tuple[float, bool]:
    """The elapsed time now, and whether it is certain.

    Across a reboot only the calendar spans the gap, and a Pi's calendar stops while it is off.
    """
    if anchor.boot and anchor.boot == boot_id():
        return max(last_elapsed, anchor.elapsed + uptime() - anchor.uptime), True
    by_calendar = (wall_now() - last_time).total_seconds()
    least = uptime() if anchor.boot else 0.0
    certain = by_calendar >= least and synchronised() is not False
    return last_elapsed + max(by_calendar, least), certain


class SystemClock:
    def __init__(self, elapsed: float = 0.0) -> None:
        self._origin = uptime() - elapsed

    def now(self) -> float:
        return uptime() - self._origin

    def wall(self) -> datetime:
        return wall_now()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class SteppedClock:
    """The simulator's time. It moves only when told, so a busy machine changes no result."""

    def __init__(self, began: datetime, elapsed: float = 0.0) -> None:
        self._began = began
        self._elapsed = elapsed

    def now(self) -> float:
        return self._elapsed

    def wall(self) -> datetime:
        return self._began + timedelta(seconds=self._elapsed)

    def sleep(self, seconds: float) -> None:
        self._elapsed += seconds
