"""A run's progress in plain lines, for a log or a terminal that may stall or vanish."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress

from gascal_tui.common.text import Text, bilingual
from gascal_tui.run import prompts
from gascal_tui.run.changes import step_name
from gascal_tui.run.clock import Clock
from gascal_tui.run.engine import Engine
from gascal_tui.run.entries import Deviated, Entry, Noted


class Progress:
    def __init__(self, write: Callable[[str], None]) -> None:
        self.clock: Clock | None = None
        self._write = write
        self._lines: queue.Queue[str | None] = queue.Queue(maxsize=10_000)
        self._thread = threading.Thread(target=self._print, daemon=True)
        self._thread.start()
        self._step = ""
        self._alerts: list[Text] = []

    def _print(self) -> None:
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                self._write(line)

    def report(self, text: object) -> None:
        stamp = f"{self.clock.wall():%H:%M:%S} " if self.clock else ""
        with suppress(queue.Full):
            self._lines.put_nowait(f"{stamp}{text}")

    def follow(self, engine: Engine) -> None:
        def on_entry(entry: Entry) -> None:
            if saved := prompts.saved(engine.state, entry):
                self.report(saved)
            for change in entry.changes:
                if isinstance(change, Noted) and change.kind != "confirmed":
                    self.report(change.text)
                elif isinstance(change, Deviated):
                    self.report(bilingual("Deviation: {what}", what=change.deviation.text))

        engine.ledger.listeners.append(on_entry)
        for deviation in engine.state.deviations():
            self.report(bilingual("Deviation: {what}", what=deviation.text))

    def look(self, engine: Engine, alerts: list[Text]) -> None:
        if engine.capture and not engine.paused and engine.capture.step.id != self._step:
            state, step = engine.state, engine.capture.step
            self._step = step.id
            self.report(f"[{state.done_count() + 1}/{len(state.steps)}] {step_name(step)}")
        for alert in alerts:
            if alert not in self._alerts and alert != engine.supply.problem:
                self.report(alert)
        self._alerts = alerts

    def close(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(10)
