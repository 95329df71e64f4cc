"""Looks at an instrument before any run, for the screens. Each look has a thread of its own."""

import math
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import convertible, normal_unit
from gascal_tui.procedures.job import Channel, Connection
from gascal_tui.run import profiles
from protocols.messages import DeviceError, ProfileError
from protocols.ports import list_ports
from protocols.probe import BAUDS, FRAMINGS, PROTOCOLS, Attempt, probe, with_order
from protocols.profile import Order, Profile
from protocols.samples import Sample
from protocols.sources import open_source
from protocols.traffic import as_text

__all__ = ["BAUDS", "FRAMINGS", "PROTOCOLS", "Attempt", "Order", "as_text"]

_TROUBLES = (DeviceError, ProfileError, GascalError, OSError)
_PORT = threading.Lock()  # a look that was told to stop may hold its port a moment longer


def wait_for_ports() -> None:
    """Until the looks that were stopped have let go."""
    if _PORT.acquire(timeout=35):
        _PORT.release()


def port_choices() -> list[tuple[str, str]]:
    """Each by the name that survives replugging, where it has one."""
    return [
        (port.stable_path or port.device, f"{port.device}  {port.description}")
        for port in list_ports()
    ]


def profile_choices(kind: str) -> list[tuple[str, str]]:
    choices = []
    for name in profiles.profile_names():
        try:
            profile = profiles.load_profile(name)
        except BadInput as error:
            choices.append((name, f"{name:16} ! {error}"))
            continue
        if profile.kind == kind:
            title = profiles.profile_title(profile) or profile.protocol
            choices.append((name, f"{name:16} {title}"))
    return choices


def checked_port(port: str) -> str:
    """By a name that holds from any folder, as it will be remembered."""
    from gascal_tui.run.begin import located_port

    return located_port(port)


def checked_profile(kind: str, name: str) -> str:
    if profiles.load_profile(name).kind != kind:
        raise BadInput(
            N_("{name} is the profile of another kind of device. Clear this for a list."), name=name
        )
    path = profiles.profile_path(name)
    return str(path.absolute()) if path and path.stem != name else name


class _Look:
    trouble: Text | None = None
    ended = False

    def __init__(self) -> None:
        self._stopping = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _run(self) -> None:
        try:
            with _PORT:
                if not self._stopping.is_set():
                    self._look()
        except _TROUBLES as trouble:
            self.trouble = wording(trouble)
        finally:
            self.ended = True

    def _look(self) -> None:
        raise NotImplementedError


class Preview(_Look):
    """An instrument's latest values, read as a run would read them."""

    sample: Sample | None = None  # None while the link is in trouble: old values would mislead

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection

    def _look(self) -> None:
        profile = profiles.load_profile(self._connection.profile)
        with closing(open_source(profile, checked_port(self._connection.port))) as source:
            while not self._stopping.is_set():
                samples, link = source.poll(), source.link
                sound = link.state in ("ok", "connecting")
                self.sample = (samples[-1] if samples else self.sample) if sound else None
                self.trouble = None if sound else wording(link.message or link.state)
                self._stopping.wait(source.interval or 0.02)

    def age(self) -> float:
        return time.monotonic() - self.sample.time if self.sample else math.inf


def mismatches(sample: Sample, channels: Sequence[Channel], signal: str = "") -> list[Text]:
    """Where such samples differ from a job's channels, or from its one `signal`."""
    units = {normal_component(name): sample.units.get(name, "") for name in reversed(sample.values)}
    if signal:
        channels = [] if len(units) == 1 else [Channel(component=signal, unit="")]
    found = []
    if missing := [channel.component for channel in channels if channel.component not in units]:
        text = N_("This profile gives no {names}. Those readings would have to be typed.")
        found.append(bilingual(text, names=", ".join(missing)))
    for channel in channels:
        theirs, name = units.get(channel.component), channel.component
        if theirs and channel.unit and not convertible(theirs, channel.unit, name):
            text = N_("{name} comes in {theirs}, which does not convert to the job's {ours}.")
            found.append(bilingual(text, name=name, theirs=theirs, ours=channel.unit))
        elif theirs and channel.unit and normal_unit(theirs) != channel.unit:
            text = N_("{name} comes in {theirs}. It is converted to the job's {ours}.")
            found.append(bilingual(text, name=name, theirs=theirs, ours=channel.unit))
        elif theirs == "" and channel.unit:
            text = N_("{name} comes with no unit. It is taken as {ours}.")
            found.append(bilingual(text, name=name, ours=channel.unit))
    return found


class Search(_Look):
    """Tries settings until one is understood, then waits for `go_on` or `stop`."""

    latest: Attempt | None = None
    heard: Attempt | None = None  # the most telling one to which any bytes came
    found: Attempt | None = None

    def __init__(self, port: str, record_to: Path | None = None, **limits: Any) -> None:
        super().__init__()
        self.port, self._record_to, self._limits = port, record_to, limits
        self._going = threading.Event()

    def go_on(self) -> None:
        self.found = None
        self._going.set()

    def stop(self) -> None:
        super().stop()
        self._going.set()

    def _look(self) -> None:
        stop = self._stopping.is_set
        attempts = probe(
            checked_port(self.port), stop=stop, record_to=self._record_to, **self._limits
        )
        with closing(attempts):
            for attempt in attempts:
                self.latest = attempt
                if attempt.profile:
                    self._going.clear()
                    self.found = attempt
                    if not stop():
                        self._going.wait()
                elif attempt.received and (attempt.note or not (self.heard and self.heard.note)):
                    self.heard = attempt


class Named(NamedTuple):
    """What one of the values that were found is."""

    component: str
    unit: str
    scale: float = 1.0


class Finding(NamedTuple):
    """An attempt that was understood, read in one of its byte orders."""

    attempt: Attempt
    order: Order | None = None

    @property
    def _profile(self) -> Profile:
        assert self.attempt.profile
        return with_order(self.attempt.profile, self.order) if self.order else self.attempt.profile

    def values(self) -> dict[str, float | None]:
        if self.order is None:
            return self.attempt.values
        return dict(zip(self.attempt.values, self.attempt.orders[self.order], strict=True))

    def units(self) -> dict[str, str]:
        """By the channels that can be named. Some formats name their own, and give none."""
        return {channel.component: channel.unit for channel in self._profile.channels}

    def save(self, name: str, names: dict[str, Named]) -> Path:
        """The channels that `names` lacks are left out."""
        channels = [
            replace(one, component=new.component, unit=new.unit, scale=one.scale * new.scale)
            for one in self._profile.channels
            if (new := names.get(one.component))
        ]
        return profiles.save_profile(name, replace(self._profile, channels=channels))
