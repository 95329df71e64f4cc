"""Who changes the gas, and how it is made safe: zero gas first, then everything shut."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal, Protocol

from gascal_tui.common.errors import Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.text import Text, bilingual, sentences
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run.clock import Clock
from protocols.messages import DeviceError

RETRY_SECONDS = 2.0
GIVE_UP_SECONDS = 30.0


def may_still_flow() -> Text:
    return bilingual("THE GAS MAY STILL FLOW. Close the cylinders by hand.")


class GasDevice(Protocol):
    """A divider or a set of valves. Each call raises DeviceError unless it was confirmed."""

    def open(self, gas: Gas) -> None: ...

    def zero(self) -> None: ...

    def shut(self) -> None: ...

    def close(self) -> None: ...


class Hands(Protocol):
    """In a simulation, does to the simulator what the operator would do to the bench."""

    def open_gas(self, gas: Gas) -> None: ...

    def perform(self, step: Step, coefficients: list[float]) -> None: ...


class Supply:
    def __init__(
        self,
        device: GasDevice | None,
        hands: Hands | None,
        *,
        marker: Path,
        purge: float,
        clock: Clock,
        report: Callable[[Text], None],
    ) -> None:
        self.hands = hands
        self.automatic = device is not None
        self.problem: Text | None = None
        self._device, self._marker, self._purge = device, marker, purge
        self._clock, self._report = clock, report
        self._shut_at = self._retry_at = 0.0
        self._is_stuck = False  # it would neither go to zero gas nor shut
        # After a crash no gas is opened until the supply has been made safe once.
        self.recovering = self.automatic and marker.exists()
        self._state: Literal["shut", "open", "purging"] = "open" if self.recovering else "shut"
        self.park()

    @property
    def safe(self) -> bool:
        return self._state == "shut"

    @property
    def flowing(self) -> bool:
        return self._state == "open"

    def open(self, gas: Gas) -> bool:
        """False while the device cannot; `problem` then says why, and a later call tries again."""
        if self._device is None:
            if self.hands:
                self.hands.open_gas(gas)
            return True
        if self.recovering or (self.problem and not self.safe):
            return False
        if self._clock.now() < self._retry_at:
            return False
        try:
            if not self._marker.exists():
                write_atomic(self._marker, b"")
        except Failed as error:
            self.park()
            return self._fail(error)
        self._state = "open"
        try:
            self._device.open(gas)
        except DeviceError as error:
            self.park()  # which valves moved is unknown
            return self._fail(error)
        self.problem = None
        return True

    def park(self) -> None:
        """Begin the purge; tick() shuts off at its end."""
        if self._device is None or self._state != "open":
            return
        self._state, self._shut_at = "purging", self._clock.now()
        try:
            self._device.zero()
        except DeviceError as error:
            self._is_stuck = True
            self._fail(error)
        else:
            self._shut_at += self._purge
            self._report(bilingual("Zero gas for {seconds:g} s, then off.", seconds=self._purge))

    def tick(self) -> None:
        now = self._clock.now()
        if self._device is None or self._state != "purging" or now < self._shut_at:
            return
        try:
            self._device.shut()
        except DeviceError as error:
            self._is_stuck = True
            self._fail(error)
            self._shut_at = self._retry_at
            return
        self._state, self.recovering, self.problem = "shut", False, None
        self._is_stuck = False
        self._report(bilingual("The gas is shut off."))
        with suppress(OSError):  # on a read-only disk the next start purges once more
            self._marker.unlink(missing_ok=True)

    def make_safe(self, hurried: Callable[[], bool]) -> None:
        """Waits until the gas is off, or the device has failed for too long."""
        self.park()
        give_up = max(self._shut_at, self._clock.now()) + GIVE_UP_SECONDS
        while not self.safe and self._clock.now() < give_up:
            if hurried() and not self.problem:
                self._shut_at = 0.0
            self.tick()
            self._clock.sleep(0.1)
        if not self.safe:
            self._report(may_still_flow())

    def _fail(self, error: Exception) -> Literal[False]:
        problem = bilingual("Gas supply: {cause}", cause=error)
        problem = sentences(may_still_flow(), problem) if self._is_stuck else problem
        if problem != self.problem:
            self._report(problem)
        self.problem, self._retry_at = problem, self._clock.now() + RETRY_SECONDS
        return False
