"""Brings a source's samples to the run, in real time or in the simulator's steps."""

import queue
import threading
import time
from collections.abc import Callable
from typing import Protocol

from gascal_tui.run.clock import SteppedClock
from protocols.samples import Sample, Source

TICK_SECONDS = 0.25


class Feed(Protocol):
    def collect(self, hurry: bool) -> list[Sample]:
        """Waits a tick at most. `hurry` says that the run is not waiting for a person."""

    def close(self) -> None: ...


class NoFeed:
    """There is no cable."""

    def collect(self, hurry: bool) -> list[Sample]:
        time.sleep(TICK_SECONDS)
        return []

    def close(self) -> None:
        pass


class LiveFeed:
    """A thread of its own drains the port, so a slow disk or valve never delays a stamp."""

    def __init__(self, source: Source, before_poll: Callable[[], None]) -> None:
        self._source, self._before_poll = source, before_poll
        self._arrived: queue.SimpleQueue[list[Sample] | Exception] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._drain, daemon=True)
        self._thread.start()

    def _drain(self) -> None:
        next_poll = time.monotonic()
        try:
            while not self._closing.wait(max(0.0, next_poll - time.monotonic())):
                self._before_poll()
                if samples := self._source.poll():
                    self._arrived.put(samples)
                pause = self._source.interval or (0.0 if samples else 0.02)
                next_poll = max(next_poll + pause, time.monotonic())
        except Exception as error:
            self._arrived.put(error)

    def collect(self, hurry: bool) -> list[Sample]:
        samples: list[Sample] = []
        try:
            while True:
                batch = self._arrived.get(block=not samples, timeout=TICK_SECONDS)
                if isinstance(batch, Exception):
                    raise batch
                samples += batch
        except queue.Empty:
            return samples

    def close(self) -> None:
        self._closing.set()
        self._thread.join(5)


class SteppedFeed:
    """Moves the simulator's clock one poll at a time, `speed` times faster than real.

    While the run waits for a person the clock keeps real pace, or every drift reading were late.
    """

    def __init__(
        self,
        source: Source,
        clock: SteppedClock,
        speed: Callable[[], float],
        before_poll: Callable[[], None],
    ) -> None:
        self._source, self._clock, self._speed = source, clock, speed
        self._before_poll = before_poll
        self._polled = time.monotonic()

    def collect(self, hurry: bool) -> list[Sample]:
        step = self._source.interval or 1.0
        wait = self._polled + step / (self._speed() if hurry else 1.0) - time.monotonic()
        if wait > 0:
            time.sleep(min(wait, 0.05))
            if wait > 0.05:
                return []
        self._polled = time.monotonic()
        self._clock.sleep(step)
        self._before_poll()
        return self._source.poll()

    def close(self) -> None:
        pass
