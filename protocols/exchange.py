"""One request and its reply, on a wire that echoes, garbles and answers late."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from protocols.messages import N_, DeviceError, Garbled, Silent
from protocols.values import Reading
from protocols.wire import JOINING, Wire

T = TypeVar("T")
_LONGEST_REPLY = 520
_KEPT = 8 * _LONGEST_REPLY
_WITHIN_A_LINE = re.compile(rb"[-.0-9][^-.0-9\r\n]*\Z")


@dataclass(frozen=True, slots=True)
class Question(Generic[T]):
    request: bytes
    # Makes a fresh decoder: bytes in, the replies to this very request out.
    decoder: Callable[[], Callable[[bytes], list[T]]]
    numbered: bool = False  # the reply carries its request's number, so a late one shows
    mirrored: bool = False  # the reply is a copy of the request
    reply_start: bytes = b""  # how a damaged reply can be told from noise
    unmarked: bool = False  # the reply is a bare line, so the tail of another could pass for it


class Ask(Protocol):
    def __call__(self, question: Question[T], /) -> T: ...


class Poller(Protocol):
    def read(self, ask: Ask) -> Reading:
        """One round of requests. Raises DeviceError if it gives no reading."""


class Exchange:
    def __init__(self, wire: Wire, timeout: float, now: Callable[[], float] = lambda: 0.0) -> None:
        self.timeout = timeout
        self.arrived = 0.0  # when the last reply came, on the caller's clock
        self.request = b""  # the last one
        self.received = b""  # since the last request, without its echo
        self._wire = wire
        self._now = now
        self._echoes = False
        self._doubts = 0
        self._prompt_in: int | None = None
        self._opening = 0
        self.forget()

    def forget(self) -> None:
        """Expect no more replies to earlier requests."""
        self._unanswered: set[bytes] = set()
        self._owed = 0
        self._met_silence = False
        self._first_unanswered = self._gave_up = 0.0

    def ask(self, question: Question[T]) -> T:
        self._wire.open()
        if self._opening != self._wire.openings:
            self._opening = self._wire.openings
            self.forget()
            self.received = self._wire.read(JOINING) if question.unmarked else b""
        return self._ask_in_doubt(question) if self._unanswered else self._ask_once(question)

    def _ask_in_doubt(self, question: Question[T]) -> T:
        """Replies carry no number, so one to an earlier request would pass for this one's."""
        clock = self._wire.port.time
        # The wait varies, so that a reply that is always as late cannot seem prompt twice running.
        self._doubts += 1
        self._expect_none(question, self._gave_up + self.timeout * (1 + self._doubts % 3 / 3))
        asked = clock()
        reply = self._ask_once(question)
        prompt = clock() - asked < self.timeout / 4
        # After a silence, only an instrument that has caught up answers twice in a row. One that
        # is known to answer promptly or not at all is excused.
        sure = not self._met_silence or (prompt and self._prompt_in == self._doubts - 1)
        sure &= self._unanswered == {question.request}
        if not sure:
            self._prompt_in = self._doubts if prompt else None
            self._ask_once(question)
        # If a late reply was taken for the true one, that is still to come.
        patience = min(1.2 * (clock() - self._first_unanswered), 3 * self.timeout)
        self._expect_none(question, clock() + patience)
        reply = reply if sure else self._ask_once(question)
        self.forget()
        return reply

    def _ask_once(self, question: Question[T]) -> T:
        wire, request = self._wire, question.request
        self.request = request
        before = (self.received + wire.drain())[-_LONGEST_REPLY:]
        wire.write(request)
        sent = wire.port.time()
        decode = question.decoder()
        if question.unmarked and _WITHIN_A_LINE.search(before):
            decode(b"\0")  # spoils the rest of that line
        self.received = held = b""
        echo_due = self._echoes or not question.mirrored
        while (left := self._deadline(sent, request) - wire.port.time()) > 0:
            data = wire.read(left)
            if echo_due:
                held += data
                if request.startswith(held) and held != request:
                    continue
                echo_due, self._echoes = False, held.startswith(request)
                data, held = held.removeprefix(request), b""
            self.received = (self.received + data)[:_KEPT]
            replies = decode(data)
            if len(replies) == 1:
                self.arrived = self._now()
                return replies[0]
            if replies:
                self._give_up(question, sent)
                raise self._late()
        self.received += held
        if not (question.reply_start and self.received.startswith(question.reply_start)):
            self._give_up(question, sent)
        raise self._no_reply()

    def _deadline(self, sent: float, request: bytes) -> float:
        """A slow line is allowed the time that the bytes themselves take."""
        carried = len(request) + min(len(self.received), _LONGEST_REPLY)
        return sent + self.timeout + carried * self._wire.port.char_time

    def _expect_none(self, question: Question[T], deadline: float) -> None:
        decode, heard = question.decoder(), 0
        while (left := deadline - self._wire.port.time()) > 0:
            heard += len(decode(self._wire.read(left)))
        if heard:
            self._owed, self._gave_up = self._owed - heard, deadline
            if self._owed <= 0:
                self.forget()
            raise self._late()

    def _give_up(self, question: Question[T], sent: float) -> None:
        if question.numbered:
            return
        if not self._unanswered:
            self._first_unanswered = sent
        self._unanswered.add(question.request)
        self._owed += 1
        self._met_silence |= not self.received
        self._gave_up = self._wire.port.time()

    def _late(self) -> Garbled:
        return Garbled(
            N_("Replies on {port} come late or twice, and are not used. Raise `timeout`."),
            port=self._wire.name,
        )

    def _no_reply(self) -> DeviceError:
        if not self.received:
            return Silent(
                N_("No reply on {port}. Check the wiring, the speed and the address."),
                port=self._wire.name,
            )
        return Garbled(
            N_("No valid reply on {port}, only {data}. Check the speed, framing and address."),
            port=self._wire.name,
            data=self.received[:12].hex(" ").upper() + " ..." * (len(self.received) > 12),
        )
