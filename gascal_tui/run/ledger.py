"""Puts a run's changes and samples on disk, and holds them while the disk will not."""

import shutil
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from gascal_tui.common.files import cause_of
from gascal_tui.common.text import Text, bilingual
from gascal_tui.run.clock import Clock
from gascal_tui.run.entries import Change, Entry
from gascal_tui.run.journal import Contents, Journal, append_at
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State

TRACE_FLUSH_SECONDS = 1.0
TRACE_SYNC_SECONDS = 30.0  # spares a Pi's card; a reading always syncs the trace before it
TRACE_HELD_BYTES = 16_000_000  # two days of seven components
LOW_SPACE_BYTES = 5_000_000  # a long run's record and trace take about two


class Ledger:
    """The state changes only once its entry is on disk."""

    def __init__(
        self, folder: RunFolder, contents: Contents, trace_size: int, clock: Clock
    ) -> None:
        self.state = State(contents.entries)
        self.problem: Text | None = None
        self.warning: Text | None = None  # all is saved, but may soon not be
        self.listeners: list[Callable[[Entry], None]] = []
        self._clock = clock
        self._journal = Journal(folder.journal, contents)
        self._trace_path = folder.trace
        self._trace_size = self._trace_synced_size = trace_size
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
        self._look_at_space()
        try:
            self._flush_trace(now or self.holding or moment - self._synced > TRACE_SYNC_SECONDS)
            while self._held:
                self._journal.append(self._held[0])
                entry = self._held.popleft()
                self.state.apply(entry)
                for listener in self.listeners:
                    listener(entry)
        except OSError as error:
            self.problem, self.warning = self._not_saved(error), None
        else:
            self.problem = None

    def _not_saved(self, error: OSError) -> Text:
        if self.holding:
            return bilingual(
                "NOT SAVED: {cause}. Your last step waits in memory; do not repeat it."
                " Mend the disk, and the run goes on.",
                cause=cause_of(error),
            )
        return bilingual(
            "NOT SAVED: {cause}. Free some space or make the disk writable; the run then goes on.",
            cause=cause_of(error),
        )

    def _look_at_space(self) -> None:
        """On a full disk, writes succeed until the file's last block is used up."""
        with suppress(OSError):
            is_low = shutil.disk_usage(self._trace_path).free < LOW_SPACE_BYTES
            text = (
                bilingual("The disk is full, or nearly. Free some space now.") if is_low else None
            )
            self.warning = text

    def _flush_trace(self, sync: bool) -> None:
        """Also with nothing to write, as only opening it shows that the disk is read-only."""
        held = bytes(self._trace_held)
        sync = sync and self._trace_size + len(held) > self._trace_synced_size
        self._trace_size = append_at(self._trace_path, self._trace_size, held, durable=sync)
        self._trace_held.clear()
        if sync:
            self._synced, self._trace_synced_size = time.monotonic(), self._trace_size
