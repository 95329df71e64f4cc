"""The answering side of Modbus: an instrument's registers, and a relay board's coils."""

import struct
from collections.abc import Callable

from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.endpoints import Talker
from gascal_tui.simulator.plumbing import Valves
from protocols.modbus import encode_value, plan_blocks
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from protocols.profile import Channel, Profile, Status

NO_SUCH_FUNCTION, NO_SUCH_ADDRESS, BAD_VALUE = 1, 2, 3
ON = 0xFF00
DECIMALS = 1  # where a profile reads them from a register


class _Unit(Talker):
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._reader = FrameReader(profile.protocol, requests=True)

    def hear(self, received: bytes) -> bytes:
        replies = b""
        for request in self._reader.feed(received):
            if request.unit == self._profile.unit_address and len(request.pdu) >= 5:
                function, address, number = struct.unpack_from(">BHH", request.pdu)
                answer = self._answer(function, address, number)
                pdu = [function | 0x80, answer] if isinstance(answer, int) else [function, *answer]
                reply = Frame(request.unit, bytes(pdu), request.transaction)
                replies += encode_frame(self._profile.protocol, reply)
        return replies

    def _answer(self, function: int, address: int, number: int) -> bytes | int:
        """The reply's data, or an exception's code."""
        raise NotImplementedError


def _bits(is_on: Callable[[int], bool], address: int, count: int) -> bytes:
    packed = sum(is_on(address + at) << at for at in range(count))
    size = (count + 7) // 8
    return bytes([size]) + packed.to_bytes(size, "little")


class ModbusInstrument(_Unit):
    """Holds its values where the profile looks for them, and reports no trouble."""

    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        super().__init__(profile)
        self._analyzer = analyzer
        self._blocks = plan_blocks(profile)
        self._memory = {function: bytearray(0x20000) for function, _, _ in self._blocks}
        self._update = -1
        for status in (*profile.status, *(s for c in profile.channels for s in c.status)):
            self._lower(status)
        for channel in profile.channels:
            code = (
                channel.unit_codes.index(channel.unit) if channel.unit in channel.unit_codes else 0
            )
            for register, number in (
                (channel.decimals_register, DECIMALS),
                (channel.unit_register, code),
            ):
                if register is not None:
                    self._put(channel.function, register, number.to_bytes(2))

    def _answer(self, function: int, address: int, number: int) -> bytes | int:
        if function not in self._memory:
            return NO_SUCH_FUNCTION
        if not 1 <= number <= 125:
            return BAD_VALUE
        if not any(
            function == held and first <= address and address + number <= first + count
            for held, first, count in self._blocks
        ):
            return NO_SUCH_ADDRESS
        memory = self._memory[function]
        if function <= 2:
            return _bits(lambda at: bool(memory[2 * at + 1]), address, number)
        update, values = self._analyzer.update()
        if update != self._update:
            self._update = update
            for channel, value in zip(self._profile.channels, values, strict=True):
                self._put(channel.function, channel.register or 0, _encoded(channel, value))
        return bytes([2 * number]) + memory[2 * address : 2 * (address + number)]

    def _put(self, function: int, address: int, data: bytes) -> None:
        self._memory[function][2 * address : 2 * address + len(data)] = data

    def _lower(self, status: Status) -> None:
        """Most states are lowered by a zero; those that are not get a value that does it."""
        calm = next(
            number
            for number in (0, *status.values, *range(1, len(status.values) + 2))
            if (number in status.values if status.values else number != 0) == status.invert
        )
        if calm:
            data = encode_value(calm << (status.bit or 0), status.type, status.order)
            at = 2 * (status.register or 0)
            for offset, byte in enumerate(data):
                self._memory[status.function][at + offset] |= byte


def _encoded(channel: Channel, value: float) -> bytes:
    raw = (value - channel.offset) / channel.scale
    if channel.decimals_register is not None:
        raw *= 10**DECIMALS
    if not channel.type.startswith("float"):  # a register saturates
        span = 2 ** int(channel.type[-2:])
        low = 0 if channel.type.startswith("u") else -span // 2
        raw = min(max(raw, low), low + span - 1)
    return encode_value(min(max(raw, -3e38), 3e38), channel.type, channel.order)


class RelayBoard(_Unit):
    def __init__(self, profile: Profile, valves: Valves) -> None:
        super().__init__(profile)
        self._valves = valves

    def _answer(self, function: int, address: int, number: int) -> bytes | int:
        coils = self._valves.coils
        if function == 1:
            if address not in coils or address + number - 1 not in coils:
                return NO_SUCH_ADDRESS
            return _bits(self._valves.open.__contains__, address, number)
        if function != 5:
            return NO_SUCH_FUNCTION
        if address not in coils:
            return NO_SUCH_ADDRESS
        if number not in (0, ON):
            return BAD_VALUE
        self._valves.switch(address, on=number == ON)
        return struct.pack(">HH", address, number)
