"""Opens a profile on a port as a source of samples."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from protocols.exchange import Exchange, Poller
from protocols.messages import N_, DeviceError, Ended, Garbled, Message, ProfileError, Silent
from protocols.profile import FILE_PROTOCOLS, Profile
from protocols.samples import Link, Sample, Source
from protocols.traffic import ReplayPort, is_recording
from protocols.transport import Port, is_file, live_port
from protocols.values import Listener, Reading
from protocols.wire import JOINING, Wire

WAIT = 0.2  # the longest that one poll of a stream takes
_BACKLOG = 5.0  # what waited this long in a buffer is old, and would be stamped as new
_GRACE = 5.0  # a bad line this soon after a good one does not make the link garbled


def open_source(
    profile: Profile,
    port: str,
    *,
    now: Callable[[], float] = time.monotonic,
    from_top: bool = False,
    record_to: Path | None = None,
) -> Source:
    """`from_top` is for looking at a file or a recording; without it only live values come."""
    if profile.kind in ("divider", "relays") and not profile.channels:
        raise ProfileError(N_("This profile switches gas, and has no channels to read."))
    asked = profile.family in ("modbus", "ak", "clink") or bool(profile.request)
    carrier: Port
    if is_file(port) and is_recording(Path(port)):
        carrier = ReplayPort(Path(port), asked=asked, paced=not from_top)
    elif is_file(port) or profile.protocol in FILE_PROTOCOLS:
        from protocols.following import FileSource

        return FileSource(profile, port, now, from_top=from_top, record_to=record_to)
    else:
        carrier = live_port(port, profile)
    wire = Wire(port, carrier, profile, record_to)
    source: WiredSource
    if asked:
        source = PolledSource(wire, profile, make_poller(profile), now)
    else:
        source = StreamSource(wire, profile, now, live=not from_top)
    if isinstance(carrier, ReplayPort):
        source.as_replay(hurry=from_top)
    return source


def make_poller(profile: Profile) -> Poller:
    # Each is imported when needed: pymodbus alone takes longer than the rest together.
    if profile.family == "modbus":
        from protocols.modbus import ModbusPoller

        return ModbusPoller(profile)
    if profile.family == "ak":
        from protocols.ak import AkPoller

        return AkPoller(profile)
    if profile.family == "clink":
        from protocols.clink import ClinkPoller

        return ClinkPoller(profile)
    from protocols.line import LineReader

    return LineReader(profile)


def make_listener(profile: Profile, *, live: bool) -> Listener:
    """With `live`, what the instrument's own time stamps show to be old is left out."""
    if profile.protocol in FILE_PROTOCOLS:
        from protocols.table import TableReader

        return TableReader(profile, live=live)
    if profile.family == "hj212":
        from protocols.hj212 import Hj212Listener

        return Hj212Listener(profile, live=live)
    if profile.family == "line":
        from protocols.line import LineReader

        return LineReader(profile)
    if profile.family == "clink":
        from protocols.clink import ClinkPoller

        return ClinkPoller(profile)
    if profile.family == "ak" and len({channel.command for channel in profile.channels}) == 1:
        from protocols.ak import AkPoller

        return AkPoller(profile)
    raise ProfileError(
        N_(
            "These replies cannot be read from a plain file, without their requests. Give a"
            " port, or a recording made with `gascal read --record`."
        )
    )


def link_for(trouble: Message) -> Link:
    if isinstance(trouble, Silent | Garbled):
        return Link("silent" if isinstance(trouble, Silent) else "garbled", trouble)
    return Link("lost", trouble, ended=isinstance(trouble, Ended))


def _replayed(sample: Sample) -> Sample:
    usable = [component for component, value in sample.values.items() if value is not None]
    return replace(sample, flags=sample.flags | dict.fromkeys(usable, "replayed"))


class WiredSource:
    def __init__(self, wire: Wire, interval: float) -> None:
        self.interval = interval
        self._wire = wire
        self._flag_as_replayed = False
        trouble = wire.first_open()
        self.link = link_for(trouble) if trouble else Link("connecting")

    def as_replay(self, *, hurry: bool) -> None:
        """Unless it is only looked at, a recording must not pass for a live instrument."""
        self._flag_as_replayed = not hurry
        self.interval = 0.0 if hurry else self.interval

    def poll(self) -> list[Sample]:
        try:
            samples = self._take()
        except (DeviceError, ProfileError) as trouble:
            self.link = link_for(trouble)
            self._recover()
            return []
        if self._flag_as_replayed:
            return [_replayed(sample) for sample in samples]
        return samples

    def _take(self) -> list[Sample]:
        raise NotImplementedError

    def _recover(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        self._wire.close()


class PolledSource(WiredSource):
    def __init__(
        self, wire: Wire, profile: Profile, poller: Poller, now: Callable[[], float]
    ) -> None:
        super().__init__(wire, profile.interval)
        self._poller = poller
        self._exchange = Exchange(wire, profile.timeout, now)
        self._failures = 0

    def _take(self) -> list[Sample]:
        reading = self._poller.read(self._exchange.ask)
        self._failures = 0
        self.link = Link("ok", reading.note)
        return [reading.at(self._exchange.arrived)]

    def _recover(self) -> None:
        # A TCP peer that lost power never says so. Only a new connection finds out.
        self._failures += self.link.state == "silent"
        if self._wire.port.is_network and self._failures >= 3:
            self._failures = 0
            self._wire.drop()


class StreamSource(WiredSource):
    def __init__(
        self, wire: Wire, profile: Profile, now: Callable[[], float], *, live: bool
    ) -> None:
        super().__init__(wire, 0.0)
        self._listener = make_listener(profile, live=live)
        self._live = live
        self._now = now
        self._silence = profile.silence or (15.0 if profile.family == "line" else 90.0)
        self._opening = 0
        self._opened = self._polled = self._heard = self._good = wire.port.time()
        self._joined = False
        self._from_file = profile.protocol in FILE_PROTOCOLS  # as recorded, so from its top

    def _take(self) -> list[Sample]:
        clock = self._wire.port.time
        self._wire.open()
        if self._opening != self._wire.openings:
            if self._opening or self.link.state == "lost":
                self._opened = self._polled = self._heard = self._good = clock()
            self._opening, self._joined = self._wire.openings, False
            self.link = Link("connecting")
        self._keep_current()
        joining = not self._joined
        data = self._join() if joining else self._wire.read(WAIT)
        self._polled = clock()
        samples = self._decode(data) if data else []
        if self._polled - self._heard > self._silence:
            self.link = Link("silent", self._silent())
        # A serial server or a logger begins with what it kept while nobody was connected.
        return samples[-1:] if joining and self._live else samples

    def _keep_current(self) -> None:
        if self._wire.port.time() - self._polled > _BACKLOG and (old := self._wire.drain()):
            self._listener.restart(midway=not old.endswith((b"\r", b"\n")))

    def _join(self) -> bytes:
        data = self._wire.read(self._opened + JOINING - self._wire.port.time())
        self._listener.restart(midway=bool(data) and not self._from_file)
        self._joined = True
        return data + self._wire.drain() if data and self._live else data

    def _decode(self, data: bytes) -> list[Sample]:
        stamp, samples = self._now(), []
        self._heard = self._polled
        complaint: Message | None = None
        for heard in self._listener.feed(data, self._polled):
            if isinstance(heard, Reading):
                samples.append(heard.at(stamp))
                self.link, self._good = Link("ok", heard.note), self._polled
            elif isinstance(heard, bytes):
                self._wire.write(heard)
            else:
                complaint = heard
        waited = self._polled - self._good
        if complaint and (self.link.state != "ok" or waited > _GRACE):
            self.link = Link("garbled", complaint)
        elif self.link.state != "garbled" and waited > self._patience():
            self.link = Link("garbled", self._unreadable())
        return samples

    def _patience(self) -> float:
        return self._silence if self.link.state == "ok" else min(_GRACE, self._silence)

    def _silent(self) -> Message:
        return Message(
            N_("Nothing has come from {port} for {seconds:g} s. Check that it is sending."),
            port=self._wire.name,
            seconds=self._silence,
        )

    def _unreadable(self) -> Message:
        return Message(
            N_("What comes from {port} holds no values. Check the settings and the profile."),
            port=self._wire.name,
        )

    def _recover(self) -> None:
        if not self.link.ended:
            time.sleep(WAIT)  # the caller of a stream does not wait, and must not spin
