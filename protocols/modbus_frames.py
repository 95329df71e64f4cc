"""Modbus RTU, ASCII and TCP frames.

pymodbus builds and checks them. Finding them is done here, because its RTU framer drops all
that it holds, good frames too, when noise fails a CRC.
"""

import re
from dataclasses import dataclass

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from protocols.framing import Splitter

_DECODER = DecodePDU(False)
_FRAMERS = {
    "modbus-rtu": FramerRTU(_DECODER),
    "modbus-ascii": FramerAscii(_DECODER),
    "modbus-tcp": FramerSocket(_DECODER),
}
LONGEST = 264
_ASCII = re.compile(rb":(?:[0-9A-Fa-f]{2}){3,}\r\Z")
_FUNCTION = re.compile(rb"[\x01-\x06\x0f\x10\x81-\x86\x8f\x90]")


@dataclass(frozen=True, slots=True)
class Frame:
    unit: int
    pdu: bytes  # the function code and its data
    transaction: int = 0


def encode_frame(protocol: str, frame: Frame) -> bytes:
    return _FRAMERS[protocol].encode(frame.pdu, frame.unit, frame.transaction)


class FrameReader:
    """Finds the valid replies in a stream, or with `requests` the valid requests."""

    def __init__(self, protocol: str, *, requests: bool = False) -> None:
        self._protocol = protocol
        self._requests = requests
        self._lines = Splitter(b"\n", limit=4096)
        self._buffer = b""

    def feed(self, data: bytes) -> list[Frame]:
        if self._protocol == "modbus-ascii":
            return [frame for line in self._lines.feed(data) if (frame := self._ascii(line))]
        read, before = (self._rtu, 1) if self._protocol == "modbus-rtu" else (self._tcp, 7)
        seen, self._buffer = len(self._buffer), self._buffer + data
        frames, used = [], 0
        for function in _FUNCTION.finditer(self._buffer, before):
            at = function.start()
            end = at + self._pdu_size(self._buffer[at : at + 6])
            # A candidate that was whole in an earlier call has been judged already.
            if at - before >= used and end + 2 > seen and (found := read(at - before, end)):
                frames.append(found[0])
                used = found[1]
        self._buffer = self._buffer[used:][-LONGEST:]
        return frames

    def _pdu_size(self, start: bytes) -> int:
        function, padded = start[0], start.ljust(6, b"\xff")
        if function & 0x80:
            return 2
        if self._requests:
            return 6 + padded[5] if function in (15, 16) else 5
        return 2 + padded[1] if function <= 4 else 5

    def _rtu(self, start: int, end: int) -> tuple[Frame, int] | None:
        body, check = self._buffer[start:end], self._buffer[end : end + 2]
        if len(check) == 2 and FramerRTU.check_CRC(body, int.from_bytes(check)):
            return Frame(body[0], body[1:]), end + 2
        return None

    def _tcp(self, start: int, end: int) -> tuple[Frame, int] | None:
        whole = self._buffer[start:end]
        if end > len(self._buffer) or int.from_bytes(whole[2:6]) != len(whole) - 6:
            return None
        # With no checksum, only what follows can show that a cut frame ran into the next.
        following = self._buffer[end : end + 6]
        if following and not re.fullmatch(rb"(?s)..\x00\x00\x00[^\x00]", following):
            return None
        _, unit, transaction, pdu = _FRAMERS["modbus-tcp"].decode(whole)
        return Frame(unit, pdu, transaction), end

    def _ascii(self, line: bytes | None) -> Frame | None:
        if found := _ASCII.search(line or b""):
            _, unit, _, pdu = _FRAMERS["modbus-ascii"].decode(found[0] + b"\n")
            if pdu and len(pdu) == self._pdu_size(pdu[:6]):
                return Frame(unit, pdu)
        return None
