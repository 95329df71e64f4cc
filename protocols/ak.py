"""The AK protocol: STX, a station byte, a four-letter code, blank-separated words, ETX."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from protocols.exchange import Ask, Question
from protocols.framing import UsualShape
from protocols.messages import N_, Garbled, Message, Refused, Silent
from protocols.profile import Channel, Profile
from protocols.values import Heard, Reading, parse_number

LONGEST = 2048
_BODY = re.compile(rb"([ -~])([A-Z][A-Z0-9]{3}|\?{4})[ \r\n]+([ -~\r\n]*)")
_CHANNEL = re.compile(r"K(\d+|V)")
REFUSALS = {
    "????": N_("it does not know the command"),
    "OF": N_("it is not in remote mode"),
    "NA": N_("it has no such channel or function"),
    "BS": N_("it is busy"),
    "SE": N_("the command's syntax is wrong"),
    "DF": N_("a parameter cannot be used"),
}


@dataclass(frozen=True, slots=True)
class Telegram:
    code: str
    words: tuple[str, ...]  # the first is a request's channel, or a reply's status digit
    station: str = " "

    @property
    def status(self) -> int | None:
        """None for a request."""
        return int(self.words[0]) if re.fullmatch("[0-9]", self.words[0]) else None

    @property
    def data(self) -> tuple[str, ...]:
        return self.words[1:]

    @property
    def refusals(self) -> dict[str, str]:
        """By the channel named before each. They often come with status 0."""
        if self.code == "????":
            return {"": self.code}
        pairs = zip(("", *self.data), self.data, strict=False)
        return {channel: word for channel, word in pairs if word in REFUSALS}


def encode_telegram(text: str, station: str = "") -> bytes:
    """`text` is a request such as "AKON K0", or a reply such as "AKON 0 12.5"."""
    return f"\x02{station or ' '}{text}\x03".encode("ascii")


class TelegramReader:
    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[Telegram]:
        *ended, rest = (self._buffer + data).split(b"\x03")
        # A new STX discards an unfinished frame.
        self._buffer = b"".join(rest.rpartition(b"\x02")[1:]) if b"\x02" in rest else b""
        if len(self._buffer) > LONGEST + 1:
            self._buffer = b""
        telegrams = []
        for piece in ended:
            _, start, body = piece.rpartition(b"\x02")
            found = _BODY.fullmatch(body) if start and len(body) <= LONGEST else None
            if found and (words := tuple(found[3].decode().split())):
                telegrams.append(Telegram(found[2].decode(), words, found[1].decode()))
        return telegrams


def parse_datum(word: str) -> tuple[float | None, str] | None:
    """The value and its flag; None if the word is no datum at all."""
    if word == "#":
        return None, "missing"
    value = parse_number(word.removeprefix("#"))
    return None if value is None else (value, "doubtful" if word.startswith("#") else "")


def _answers(telegram: Telegram, command: str, station: str) -> bool:
    ours = not station or telegram.station == station
    return ours and telegram.status is not None and telegram.code in (command[:4], "????")


def send(ask: Ask, command: str, station: str = "") -> Telegram:
    """The reply, whatever it says."""

    def decoder() -> Callable[[bytes], list[Telegram]]:
        reader = TelegramReader()
        return lambda data: [t for t in reader.feed(data) if _answers(t, command, station)]

    request = encode_telegram(command, station)
    return ask(Question(request, decoder, reply_start=request[:6]))


def accepted(reply: Telegram, command: str) -> Telegram:
    for refusal in reply.refusals.values():
        raise Refused(
            N_("The instrument refused {command} ({refusal}): {cause}."),
            command=command,
            refusal=refusal,
            cause=Message(REFUSALS[refusal]),
        )
    return reply


def ask_faults(ask: Ask, station: str) -> list[int]:
    reply = accepted(send(ask, "ASTF K0", station), "ASTF K0")
    return [int(word) for word in reply.data if word.isdigit()]


class AkPoller:
    """Reads concentrations, and asks for the faults whenever the status digit changes."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._commands = list(dict.fromkeys(map(self._command, profile.channels)))
        self._counts = {command: UsualShape() for command in self._commands}
        self._status = 0
        self._faults: list[int] = []  # empty while the instrument has not said which
        self._tries_left = 0
        self._reader = TelegramReader()

    def _command(self, channel: Channel) -> str:
        return channel.command or self._profile.request or "AKON K0"

    def read(self, ask: Ask) -> Reading:
        station = self._profile.station
        replies = {name: accepted(send(ask, name, station), name) for name in self._commands}
        status = max(reply.status or 0 for reply in replies.values())
        if status != self._status:
            self._status, self._faults, self._tries_left = status, [], 3 if status else 0
        # Noise may spoil the answer, but some analyzers never give one.
        if self._tries_left:
            self._tries_left -= 1
            with suppress(Silent, Garbled):
                self._faults, self._tries_left = ask_faults(ask, station), 0
        return self._reading(replies)

    def _reading(self, replies: dict[str, Telegram]) -> Reading:
        data = {command: self._data(command, reply) for command, reply in replies.items()}
        reading = Reading(self._profile)
        troubled = any(reply.status for reply in replies.values())
        if troubled:
            reading.note = Message(
                N_("The analyzer reports fault numbers {faults}; its manual explains them."),
                faults=", ".join(map(str, self._faults or "?")),
            )
        for channel in self._profile.channels:
            value, flag = data[self._command(channel)][(channel.field or 1) - 1]
            flags = [flag, "warning" if troubled else ""]
            for status in (*self._profile.status, *channel.status) if troubled else ():
                # A fault of unknown number may be any of those that the profile lists.
                if not self._faults or any(
                    (fault in status.values) != status.invert for fault in self._faults
                ):
                    flags.append(status.flag)
            reading.add(channel, value, flags)
        return reading

    def _data(self, command: str, reply: Telegram) -> list[tuple[float | None, str]]:
        words = [word for word in reply.data if not _CHANNEL.fullmatch(word)]
        data = [datum for word in words if (datum := parse_datum(word))]
        needed = max(c.field or 1 for c in self._profile.channels if self._command(c) == command)
        # AK has no checksum, so one odd word or a wrong count condemns the whole reply.
        stated = self._profile.fields
        if not needed <= len(data) == len(words) or not (
            len(data) == stated if stated else self._counts[command].fits(len(data))
        ):
            raise Garbled(
                N_("The reply to {command} lacks the profile's values: {reply}"),
                command=command,
                reply=" ".join(reply.data)[:60],
            )
        return data

    def feed(self, data: bytes, at: float) -> list[Heard]:
        """Replies in a capture, where nobody is there to ask."""
        heard: list[Heard] = []
        command = self._commands[0]
        for reply in self._reader.feed(data):
            if _answers(reply, command, self._profile.station):
                try:
                    heard.append(self._reading({command: accepted(reply, command)}))
                except Garbled as trouble:
                    heard.append(trouble)
        return heard

    def restart(self, *, midway: bool) -> None:
        self._reader = TelegramReader()
