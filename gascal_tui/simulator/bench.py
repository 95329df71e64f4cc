"""A simulated analyzer with its gas supply, each on a port of its own."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.simulator import profiles
from gascal_tui.simulator.ak import AkDivider
from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.endpoints import (
    Endpoint,
    FileEndpoint,
    PtyEndpoint,
    SocketEndpoint,
    Talker,
)
from gascal_tui.simulator.kinds import Channel, ambient_spec, analyzer_spec
from gascal_tui.simulator.modbus import RelayBoard
from gascal_tui.simulator.plumbing import Divider, Valves
from gascal_tui.simulator.spec import AnalyzerSpec, Gas
from protocols.profile import FILE_PROTOCOLS, Profile


class Bench:
    """Serves from threads while it is entered. All that it does follows from `now()`.

    A `port` is a path for a pty's symlink or a results file, or socket://127.0.0.1:NUMBER; unset,
    one in `folder` or a free one is taken. A `profile` given here lists the spec's channels, in
    their order. `log` gets a line for each change of gas, cable or adjustment.
    """

    def __init__(
        self,
        spec: AnalyzerSpec,
        now: Callable[[], float],
        *,
        protocol: str = "modbus-rtu",
        profile: Profile | None = None,
        port: str = "",
        folder: Path | None = None,
        log: Callable[[str], None] = lambda line: None,
    ) -> None:
        self.analyzer = Analyzer(spec, now)
        self.profile = profile or profiles.analyzer_profile(spec, protocol)
        self.gas: Gas | None = None  # what flows now
        self.divider: Divider | None = None
        self.valves: Valves | None = None
        self._now = now
        self._log = log
        self._wanted_port = port
        self._folder = folder
        self._endpoints: dict[str, Endpoint] = {}

    def __enter__(self) -> Self:
        talker = profiles.instrument_talker(self.profile, self.analyzer)
        with ExitStack() as self._opened:
            self._home = self._folder or self._opened.enter_context(
                tempfile.TemporaryDirectory(prefix="gascal-sim-")
            )
            self.port = self._serve("analyzer", self.profile, self._wanted_port, talker)
            self._opened = self._opened.pop_all()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._opened.close()

    @property
    def devices(self) -> list[str]:
        return list(self._endpoints)

    def set_gas(self, values: Mapping[str, float]) -> None:
        """A dry gas, straight into the analyzer."""
        self.feed(Gas(dict(values)))

    def feed(self, gas: Gas | None) -> None:
        """None shuts the gas off, and the analyzer comes to ambient air."""
        self.gas = gas
        self.analyzer.feed(gas)
        self._log(f"gas {gas or 'air'}")

    def adjust(self) -> None:
        self.analyzer.adjust()
        self._log("adjusted")

    def enter_polynomial(self, coefficients: Sequence[float]) -> None:
        self.analyzer.enter_polynomial(coefficients)
        self._log("corrected")

    def add_divider(
        self,
        cylinder: Gas,
        steps: Sequence[float] = (),
        *,
        profile: Profile | None = None,
        port: str = "",
    ) -> tuple[Profile, str]:
        """An AK gas divider with these steps in percent, or with those of `profile`."""
        profile = profile or profiles.divider_profile(steps)
        if profile.divider is None:
            raise BadInput(N_("This profile has no [divider] table. Choose a divider's."))
        self.divider = Divider(cylinder, self.feed, self._now, self._log)
        talker = partial(AkDivider, profile, profile.divider, self.divider)
        return profile, self._serve("divider", profile, port, talker)

    def add_valves(
        self, gases: Mapping[int, Gas], *, profile: Profile | None = None, port: str = ""
    ) -> tuple[Profile, str]:
        """A Modbus relay board with a cylinder behind each of these coils."""
        profile = profile or profiles.relay_profile(gases)
        if profile.relays is None:
            raise BadInput(N_("This profile has no [relays] table. Choose a relay board's."))
        coils = range(profile.relays.first, profile.relays.first + profile.relays.count)
        self.valves = Valves(gases, coils, self.feed, self._now, self._log)
        talker = partial(RelayBoard, profile, self.valves)
        return profile, self._serve("valves", profile, port, talker)

    def add_ambient(self, *, profile: Profile | None = None, port: str = "") -> tuple[Profile, str]:
        """A sensor of the room's temperature, humidity and pressure."""
        spec = ambient_spec([(c.component, c.unit) for c in profile.channels] if profile else ())
        profile = profile or profiles.analyzer_profile(spec, "modbus-rtu")
        talker = profiles.instrument_talker(profile, Analyzer(spec, self._now))
        return profile, self._serve("ambient", profile, port, talker)

    def unplug(self, device: str = "analyzer") -> None:
        """Pull a cable. The port really goes; the gas stays as it is."""
        self._endpoints[device].unplug()
        self._log(f"unplugged {device}")

    def plug(self, device: str = "analyzer") -> None:
        self._endpoints[device].plug()
        self._log(f"plugged {device}")

    def _serve(self, device: str, profile: Profile, port: str, talker: Callable[[], Talker]) -> str:
        path = Path(port or Path(self._home, device)).expanduser().absolute()
        endpoint: Endpoint
        if "://" in port:
            endpoint = SocketEndpoint(port, talker)
        elif profile.protocol in FILE_PROTOCOLS:
            endpoint = FileEndpoint(path, talker)
        elif hasattr(os, "openpty") and (port or profile.protocol != "modbus-tcp"):
            endpoint = PtyEndpoint(path, talker)
        else:
            endpoint = SocketEndpoint(port or "socket://127.0.0.1:0", talker)
        endpoint.plug()
        self._opened.callback(endpoint.remove)
        self._endpoints[device] = endpoint
        return endpoint.port


def bench_for(
    channels: Sequence[Channel] = (),
    *,
    kind: str = "generic",
    scenario: str = "",
    seed: int = 1,
    now: Callable[[], float],
    protocol: str = "modbus-rtu",
    port: str = "",
) -> Bench:
    """An analyzer of this kind, with these channels or with the kind's usual ones."""
    return Bench(analyzer_spec(channels, kind, scenario, seed), now, protocol=protocol, port=port)
