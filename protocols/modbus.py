"""Values in Modbus registers: which to ask for, and what they mean."""

import math
import struct
from collections.abc import Callable, Iterable
from decimal import Decimal

from protocols.exchange import Ask, Question
from protocols.messages import N_, Refused
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from protocols.profile import REGISTER_COUNTS, Channel, Profile, Status
from protocols.values import Reading

_FORMATS = {
    "float32": ">f", "float64": ">d", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I",
}  # fmt: skip
_MOST_REGISTERS = 125
Registers = dict[tuple[int, int], bytes]  # by function and address; a bit is held as 0 or 1


def _reorder(data: bytes, order: str) -> bytes:
    """Between wire order and big-endian; each of the four orders is its own inverse."""
    words = [data[at : at + 2] for at in range(0, len(data), 2)]
    if order in ("CDAB", "DCBA"):
        words.reverse()
    return b"".join(word[::-1] if order in ("BADC", "DCBA") else word for word in words)


def decode_value(data: bytes, type: str, order: str) -> float:
    packed = _reorder(data, order)
    value: float = struct.unpack(_FORMATS[type], packed)[0]
    if type != "float32":
        return value
    # A float32 holds seven digits; more would be binary noise.
    short = float(f"{value:.6g}")
    return short if struct.pack(">f", short) == packed else float(f"{value:.7g}")


def encode_value(value: float, type: str, order: str) -> bytes:
    number = value if type.startswith("float") else round(value)
    return _reorder(struct.pack(_FORMATS[type], number), order)


class Master:
    """The asking side for one unit."""

    def __init__(self, protocol: str, unit: int) -> None:
        self._protocol = protocol
        self._unit = unit
        self._transaction = 0

    def read(self, ask: Ask, function: int, address: int, count: int) -> list[bytes]:
        """Two bytes for each register or bit."""
        size = (count + 7) // 8 if function <= 2 else 2 * count
        data = self._call(ask, function, address, count, bytes([function, size]))[2:]
        if function <= 2:
            return [bytes([0, data[at // 8] >> at % 8 & 1]) for at in range(count)]
        return [data[at : at + 2] for at in range(0, size, 2)]

    def write_coil(self, ask: Ask, coil: int, on: bool) -> None:
        state = 0xFF00 if on else 0
        self._call(ask, 5, coil, state, struct.pack(">BHH", 5, coil, state))

    def _call(self, ask: Ask, function: int, address: int, number: int, start: bytes) -> bytes:
        numbered = self._protocol == "modbus-tcp"
        self._transaction = self._transaction % 0xFFFF + 1 if numbered else 0
        sent = Frame(self._unit, struct.pack(">BHH", function, address, number), self._transaction)
        mirrored = sent.pdu == start

        def decoder() -> Callable[[bytes], list[bytes]]:
            reader = FrameReader(self._protocol)
            return lambda data: [
                frame.pdu
                for frame in reader.feed(data)
                if (frame.unit, frame.transaction) == (sent.unit, sent.transaction)
                and frame.pdu.startswith((start, bytes([function | 0x80])))
                and (mirrored or frame != sent)
            ]

        request = encode_frame(self._protocol, sent)
        head = request[: 5 if self._protocol == "modbus-ascii" else 2]
        reply = ask(Question(request, decoder, numbered, mirrored, head))
        if reply[0] & 0x80:
            raise Refused(
                N_(
                    "Modbus unit {unit} refused function {function} at address {address} with"
                    " exception {code}. Check `function` and `register`, which counts from 0."
                ),
                unit=self._unit,
                function=function,
                address=address,
                code=reply[1],
            )
        return reply


def _size(place: Channel | Status) -> int:
    return 1 if place.function <= 2 else REGISTER_COUNTS[place.type]


def _wanted(profile: Profile) -> Iterable[tuple[int, int, int]]:
    statuses = [status for channel in profile.channels for status in channel.status]
    places: list[Channel | Status] = [*profile.channels, *statuses, *profile.status]
    for place in places:
        yield place.function, place.register or 0, _size(place)
    for channel in profile.channels:
        for register in (channel.decimals_register, channel.unit_register):
            if register is not None:
                yield channel.function, register, 1


def plan_blocks(profile: Profile) -> list[tuple[int, int, int]]:
    """The fewest (function, address, count) that cover the profile and split no value."""
    blocks: list[tuple[int, int, int]] = []
    for function, address, count in sorted(_wanted(profile)):
        if blocks:
            same, first, length = blocks[-1]
            joined = max(length, address + count - first)
            near = address <= first + length + profile.gap
            if same == function and near and joined <= _MOST_REGISTERS:
                blocks[-1] = (function, first, joined)
                continue
        blocks.append((function, address, count))
    return blocks


class ModbusPoller:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._master = Master(profile.protocol, profile.unit_address)
        self._blocks = plan_blocks(profile)

    def read(self, ask: Ask) -> Reading:
        registers: Registers = {}
        for function, first, count in self._blocks:
            for address, word in enumerate(self._master.read(ask, function, first, count), first):
                registers[function, address] = word
        reading = Reading(self._profile)
        for channel in self._profile.channels:
            statuses = (*self._profile.status, *channel.status)
            flags: list[str] = [status.flag for status in statuses if _raised(status, registers)]
            value, unit = _number(channel, registers), ""
            if channel.decimals_register is not None and value not in channel.missing:
                places = int.from_bytes(registers[channel.function, channel.decimals_register])
                value = float(Decimal(str(value)).scaleb(-places)) if places <= 9 else math.nan
            if channel.unit_register is not None:
                code = int.from_bytes(registers[channel.function, channel.unit_register])
                unit = "".join(channel.unit_codes[code : code + 1])
                value = value if unit else math.nan
            reading.add(channel, value, flags, unit)
        return reading


def _number(place: Channel | Status, registers: Registers) -> float:
    first = place.register or 0
    data = b"".join(registers[place.function, at] for at in range(first, first + _size(place)))
    return data[1] if place.function <= 2 else decode_value(data, place.type, place.order)


def _raised(status: Status, registers: Registers) -> bool:
    value = _number(status, registers)
    if not math.isfinite(value):
        return True
    if status.bit is not None:
        value = int(value) >> status.bit & 1
    return (value in status.values if status.values else value != 0) != status.invert
