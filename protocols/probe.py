"""Finds an instrument's speed, framing and protocol, with requests that only read."""

import time
from collections.abc import Callable, Generator, Iterable, Sequence
from pathlib import Path

from msgspec.structs import replace

from protocols import ports
from protocols.messages import N_, Lost, ProfileError
from protocols.probe_trials import SHOWN, Attempt, Prober
from protocols.profile import Channel, Order, Profile
from protocols.recognise import recognise
from protocols.transport import ListeningPort, is_file, live_port
from protocols.wire import Wire

__all__ = ["BAUDS", "FRAMINGS", "PROTOCOLS", "Attempt", "probe", "with_names", "with_order"]

BAUDS = (9600, 19200, 38400, 115200, 57600, 4800, 2400, 1200)
FRAMINGS = ("8N1", "8E1", "8N2", "7E1", "8O1", "7O1")
# C-Link has no start mark, so it follows a request whose line end has cleared the way.
PROTOCOLS = ("line", "hj212", "modbus-rtu", "ak", "modbus-ascii", "clink", "modbus-tcp")
_USUAL = [(9600, "8N1"), (19200, "8N1"), (9600, "8E1"), (19200, "8E1"), (19200, "8N2")]
_CALL_WAIT = 90.0  # HJ 212 equipment calls and reports about once a minute


def with_order(profile: Profile, order: Order) -> Profile:
    channels = [replace(channel, type="float32", order=order) for channel in profile.channels]
    return replace(profile, channels=channels)


def with_names(profile: Profile, found: Iterable[str], names: Sequence[tuple[str, str]]) -> Profile:
    """Gives the values found a component and a unit, in turn. One named "-" is left out."""
    offered = profile.channels or [Channel(component=name, column=name) for name in found]
    if len(names) > len(offered):
        raise ProfileError(
            N_("{given} channels were named, but only {found} were found."),
            given=len(names),
            found=len(offered),
        )
    channels = [
        replace(channel, component=component, unit=unit or channel.unit)
        for channel, (component, unit) in zip(offered, names, strict=False)
        if component != "-"
    ]
    return replace(profile, channels=channels) if names else profile


def probe(
    port: str,
    *,
    bauds: Sequence[int] = (),
    framings: Sequence[str] = (),
    protocols: Sequence[str] = (),
    addresses: Sequence[int] = (),
    register: int = 0,
    wait: float = 0.3,
    listen: float = 2.5,
    stop: Callable[[], bool] = lambda: False,
    record_to: Path | None = None,
) -> Generator[Attempt, None, None]:
    """Every attempt as it ends, the usual settings first. Close it, or use `stop`, to end early.

    The port is opened once, as opening resets some instruments. Raises DeviceError if it is lost.
    """
    if is_file(port):
        yield _look_at_file(Path(port))
        return
    lines = [_line(baud, f) for f in framings or FRAMINGS for baud in bauds or BAUDS]
    lines.sort(key=lambda line: (line.baud, line.framing) not in _USUAL)
    wire = Wire(port, live_port(port, lines[0]), lines[0], record_to)
    try:
        if isinstance(wire.port, ListeningPort):
            protocols, listen = ("hj212", "line"), max(listen, _CALL_WAIT)
        if trouble := _open(wire, listen, stop):
            raise trouble
        if wire.port.is_network:
            lines = lines[:1]
        elif ports.is_mini_uart(port):
            lines = [line for line in lines if line.framing[1] == "N"]
        prober = Prober(wire, register, wait, listen, stop)
        trials = [
            (line, trial)
            for line in lines
            for trial in prober.trials(line, protocols or PROTOCOLS, addresses)
        ]
        for number, (line, trial) in enumerate(trials, 1):
            if stop():
                return
            yield prober.run(line, trial, number, len(trials))
    finally:
        wire.close()


def _open(wire: Wire, patience: float, stop: Callable[[], bool]) -> Lost | None:
    deadline = time.monotonic() + patience
    while (trouble := wire.first_open()) and isinstance(wire.port, ListeningPort):
        if stop() or time.monotonic() > deadline or not wire.port.is_waiting:
            break
    return trouble


def _line(baud: int, framing: str) -> Profile:
    return Profile(protocol="hj212", baud=baud, framing=framing)


def _look_at_file(path: Path) -> Attempt:
    from protocols.following import GrowingFile
    from protocols.traffic import is_recording, read_events

    if is_recording(path):
        data = b""
        for event in read_events(path):
            data += event.data if event.kind == "in" and len(data) < 65536 else b""
    else:
        file = GrowingFile(str(path))
        data = file.read() or b""
        file.close()
    profile, values, note = recognise(data, in_file=True)
    protocol = profile.protocol if profile else ""
    return Attempt(protocol, received=data[:SHOWN], values=values, profile=profile, note=note)
