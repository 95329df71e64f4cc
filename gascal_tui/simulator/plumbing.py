"""What lies between the cylinders and the analyzer. Each part remembers what it was told."""

from collections.abc import Callable, Mapping, Sequence

from gascal_tui.simulator.spec import Gas

Outlet = Callable[[Gas | None], None]  # None: nothing flows


def mix(shares: Sequence[tuple[float, Gas]]) -> Gas:
    """Gases in these shares of the flow; zero gas makes up the rest."""
    components = dict.fromkeys(component for _, gas in shares for component in gas.values)
    return Gas(
        {c: sum(share * gas.values.get(c, 0.0) for share, gas in shares) for c in components},
        sum(share * gas.water_percent for share, gas in shares),
        sum(share * gas.co2_percent for share, gas in shares),
        "system" if any(gas.route == "system" for _, gas in shares) else "direct",
    )


class _Switch:
    def __init__(
        self, outlet: Outlet, now: Callable[[], float], log: Callable[[str], None]
    ) -> None:
        self._outlet = outlet
        self._now = now
        self._log = log


class Divider(_Switch):
    def __init__(
        self, cylinder: Gas, outlet: Outlet, now: Callable[[], float], log: Callable[[str], None]
    ) -> None:
        super().__init__(outlet, now, log)
        self.cylinder = cylinder
        self.percent: float | None = None  # None: shut
        self.remote = False
        self.history: list[tuple[float, float | None]] = []  # each change, and its time
        self.commands: list[str] = []

    def select(self, percent: float | None) -> None:
        if percent != self.percent:
            self.percent = percent
            self.history.append((self._now(), percent))
            self._log("divider shut" if percent is None else f"divider {percent:g}")
            self._outlet(None if percent is None else mix([(percent / 100, self.cylinder)]))


class Valves(_Switch):
    def __init__(
        self,
        gases: Mapping[int, Gas],
        coils: range,
        outlet: Outlet,
        now: Callable[[], float],
        log: Callable[[str], None],
    ) -> None:
        super().__init__(outlet, now, log)
        self.gases = dict(gases)
        self.coils = coils
        self.open: frozenset[int] = frozenset()
        self.history: list[tuple[float, frozenset[int]]] = []  # each change, and its time

    def switch(self, coil: int, *, on: bool) -> None:
        if on == (coil in self.open):
            return
        self.open ^= {coil}
        self.history.append((self._now(), self.open))
        self._log("valves " + (" ".join(map(str, sorted(self.open))) or "shut"))
        flowing = [self.gases[coil] for coil in self.open if coil in self.gases]
        self._outlet(mix([(1 / len(flowing), gas) for gas in flowing]) if flowing else None)
