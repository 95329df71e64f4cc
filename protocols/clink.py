"""Thermo C-Link: a command in words, answered by the same words and a value."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from protocols.exchange import Ask, Question
from protocols.framing import UsualShape
from protocols.messages import N_, Garbled, Refused
from protocols.profile import Channel, Profile
from protocols.values import NUMBER, Heard, Reading, parse_number

LONGEST = 8192
_LIVE_END = re.compile(rb"\r")
# A log of replies has often lost its CRs.
_LOGGED_END = re.compile(rb"\r|(?<=\nsum [0-9A-Fa-f]{4})\n|(?<=\*)\n(?=[^s]|s[^u]|su[^m])")
_SUM = re.compile(rb"\nsum ([0-9A-Fa-f]{4})\Z")
_VALUE = re.compile(rf"({NUMBER}|(?i:nan|inf))(?: +([A-Za-z%][A-Za-z/ ]{{0,8}}[23]?|%))?")
_RECORD = re.compile(r"(\d\d:\d\d) (\d\d-\d\d-\d\d) +(?:flags +)?([0-9A-Fa-f]{1,8})((?: +\S+)*)")
_REFUSAL = re.compile(r"bad cmd|can't\b.*|too (?:high|low)|invalid string|feature not enabled")


@dataclass(frozen=True, slots=True)
class Record:
    """One logged line, as `lrec` returns it."""

    time: str
    date: str
    flags: int
    values: dict[str, float | None]


@dataclass(frozen=True, slots=True)
class Reply:
    text: str
    summed: bool = False  # it came with a checksum, which was right

    @property
    def refusal(self) -> str:
        found = _REFUSAL.search(self.text)
        return found[0] if found and found.end() == len(self.text) else ""

    def after(self, command: str) -> str | None:
        """What follows the echo of the command; None for a reply to another one."""
        found = re.match(rf"{re.escape(command.strip())}\s+", self.text, re.IGNORECASE)
        return self.text[found.end() :] if found else None

    def value(self, command: str) -> tuple[float, str] | None:
        found = _VALUE.fullmatch(self.after(command) or "")
        return (float(found[1]), found[2] or "") if found else None

    def flags(self) -> int | None:
        found = re.fullmatch("[0-9A-Fa-f]{1,8}", self.after("flags") or "")
        return int(found[0], 16) if found else None

    def record(self, command: str = "lrec") -> Record | None:
        if not (found := _RECORD.fullmatch(self.after(command) or "")):
            return None
        words = found[4].lower().split()
        values = dict(zip(words[::2], map(parse_number, words[1::2]), strict=False))
        return Record(found[1], found[2], int(found[3], 16), values)


def encode_request(address: int, command: str) -> bytes:
    return (bytes([address + 128]) if address else b"") + command.encode("ascii") + b"\r"


def parse_request(line: bytes) -> tuple[int, str]:
    """The instrument's id, 0 if none is given, and the command."""
    address = line[0] - 128 if line and line[0] >= 128 else 0
    return address, line.decode("ascii", "ignore").strip()


def encode_reply(text: str, *, checksum: bool = True) -> bytes:
    body = text.encode("ascii") + b"*"
    return body + (b"\nsum %04x" % (sum(body) & 0xFFFF) if checksum else b"") + b"\r"


class ReplyReader:
    def __init__(self, *, logged: bool = False) -> None:
        self._end = _LOGGED_END if logged else _LIVE_END
        self._buffer = b""

    def feed(self, data: bytes) -> list[Reply | None]:
        """None stands for a damaged reply."""
        *pieces, self._buffer = self._end.split(self._buffer + data)
        if len(self._buffer) > LONGEST:
            self._buffer = b"\0" + self._buffer[-16:]  # the mark spoils the rest of this reply
        return [_reply(piece.lstrip(b"\n")) for piece in pieces if piece.strip()]


def _reply(piece: bytes) -> Reply | None:
    stated = _SUM.search(piece)
    body = piece[: stated.start()] if stated else piece
    if len(piece) > LONGEST or not re.fullmatch(rb"[ -~\n]*", body):
        return None
    if stated and sum(body) & 0xFFFF != int(stated[1], 16):
        return None
    return Reply(body.decode().removesuffix("*").strip(), bool(stated))


def send(ask: Ask, address: int, command: str, *, summed: bool = False) -> Reply:
    """With `summed`, a reply without a checksum is one that has lost its end."""

    def decoder() -> Callable[[bytes], list[Reply]]:
        reader = ReplyReader()
        return lambda data: [reply for reply in reader.feed(data) if reply and answers(reply)]

    def answers(reply: Reply) -> bool:
        if reply.after(command) is None or (summed and not reply.summed):
            return False
        if command == "flags":
            return reply.flags() is not None or bool(reply.refusal)
        return bool(reply.refusal or reply.value(command) or reply.record(command))

    start = command.strip().encode()
    reply = ask(Question(encode_request(address, command), decoder, reply_start=start))
    if reply.refusal:
        raise Refused(
            N_("The instrument answered {command!r} with {refusal!r}. Check `command`."),
            command=command,
            refusal=reply.refusal,
        )
    return reply


class ClinkPoller:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._commands = list(dict.fromkeys(channel.command for channel in profile.channels))
        self._wants_flags = bool(profile.status) or any(c.status for c in profile.channels)
        self._last_records: list[Record | None] = []
        self._with_unit = {channel.component: UsualShape() for channel in profile.channels}
        self._logged_flags = 0
        self._summed = profile.checksum == "sum16"
        self.restart(midway=False)

    def read(self, ask: Ask) -> Reading:
        flags = self._send(ask, "flags").flags() if self._wants_flags else 0
        replies = {command: self._send(ask, command) for command in self._commands}
        reading = Reading(self._profile)
        records = [reply.record(command) for command, reply in replies.items()]
        if all(records):
            reading.fresh, self._last_records = records != self._last_records, records
        for channel in self._profile.channels:
            if not self._add(reading, channel, replies[channel.command], flags or 0):
                raise Garbled(
                    N_("The reply to {command} lacks the profile's values: {reply}"),
                    command=channel.command,
                    reply=replies[channel.command].text[:60],
                )
        return reading

    def _send(self, ask: Ask, command: str) -> Reply:
        reply = send(ask, self._profile.unit_address, command, summed=self._summed)
        self._summed = reply.summed
        return reply

    def _add(self, reading: Reading, channel: Channel, reply: Reply, flags: int) -> bool:
        record = reply.record(channel.command) or reply.record()
        name = (channel.code or channel.command).lower()
        value, unit = reply.value(channel.command) or (None, "")
        if record:
            value, flags = record.values.get(name), record.flags
        # A reply that has lost its unit may have lost digits with it.
        if value is None or not (
            record or reply.summed or self._with_unit[channel.component].fits(bool(unit))
        ):
            return False
        raised = [
            status.flag
            for status in (*self._profile.status, *channel.status)
            if bool(flags >> (status.bit or 0) & 1) != status.invert
        ]
        reading.add(channel, value, raised, unit)
        return True

    def feed(self, data: bytes, at: float) -> list[Heard]:
        """Replies in a log, where nobody is there to ask. `lrec` records count too."""
        heard: list[Heard] = []
        for reply in self._reader.feed(data):
            if reply is None:
                heard.append(Garbled(N_("A line has a wrong checksum or is damaged.")))
                continue
            if (flags := reply.flags()) is not None:
                self._logged_flags = flags
            reading = Reading(self._profile)
            for channel in self._profile.channels:
                self._add(reading, channel, reply, self._logged_flags)
            if reading.values:
                heard.append(reading)
        return heard

    def restart(self, *, midway: bool) -> None:
        self._reader = ReplyReader(logged=True)
