"""Puts a run's changes and samples on disk, and holds them while the disk will not."""

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from gascal_tui.common.text import Text, bilingual
from gascal_tui.run.clock import Clock
from gascal_tui.run.entries import Change, Entry
from gascal_tui.run.journal import Contents, Journal, append_at
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State

TRACE_FLUSH_SECONDS = 1.0
TRACE_SYNC_SECONDS = 30.0  # spares a Pi's card; a reading always syncs the trace before it
TRACE_HELD_BYTES = 16_000_000


class Ledger:
    """The state changes only once its entry is on disk."""

    def __init__(self, folder: RunFolder, contents: Contents, clock: Clock) -> None:
        self.state = State(contents.entries)
        self.problem: Text | None = None
        self.listeners: list[Callable[[Entry], None]] = []
        self._clock = clock
        self._journal = Journal(folder.journal, contents)
        self._trace_path = folder.trace
        self._trace_size = trace_end(folder.trace)[0]
        self._trace_held = bytearray()
        self._held: deque[Entry] = deque()
        self._flushed = self._synced = time.monotonic()

    @property
    def holding(self) -> bool:
        return bool(self._held)

    def commit(self, *changes: Change) -> None:
        self._held.append(Entry(round(self._clock.now(), 3), self._clock.wall(), list(changes)))
        self.flush(now=True)

    def trace(self, line: bytes) -> None:
        if len(self._trace_held) < TRACE_HELD_BYTES:
            self._trace_held += line

    def flush(self, *, now: bool = False) -> None:
        moment = time.monotonic()
        if not now and moment - self._flushed < TRACE_FLUSH_SECONDS:
            return
        self._flushed = moment
        try:
            self._flush_trace(now or self.holding or moment - self._synced > TRACE_SYNC_SECONDS)
            while self._held:
                self._journal.append(self._held[0])
                entry = self._held.popleft()
                self.state.apply(entry)
                for listener in self.listeners:
                    listener(entry)
        except OSError as error:
            self.problem = bilingual(
                "NOT SAVED: {cause}. Free some space or make the disk writable; the run then goes on.",
                cause=error.strerror or error,
            )
        else:
            self.problem = None

    def _flush_trace(self, durable: bool) -> None:
        if self._trace_held or durable:
            held = bytes(self._trace_held)
            self._trace_size = append_at(self._trace_path, self._trace_size, held, durable=durable)
            self._trace_held.clear()
        if durable:
            self._synced = time.monotonic()


def trace_end(path: Path) -> tuple[int, float]:
    """Where a trace's last whole line ends, before any hole from a power cut, and its second."""
    size, last = 0, b""
    with path.open("rb") as file:
        for line in file:
            if b"\0" in line or not line.endswith(b"\n"):
                break
            size, last = size + len(line), line
    try:
        return size, float(last.partition(b",")[0])
    except ValueError:
        return size, 0.0
