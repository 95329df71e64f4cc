"""What a probe tries at one speed and framing: listening, and each protocol's requests."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from msgspec.structs import replace

from protocols import ak, clink
from protocols.exchange import Exchange
from protocols.messages import N_, DeviceError, Garbled, Message, Refused, Silent
from protocols.profile import Channel, Order, Profile
from protocols.recognise import recognise
from protocols.wire import Wire

ORDERS: tuple[Order, ...] = ("ABCD", "CDAB", "BADC", "DCBA")
SHOWN = 2048
_UNITS = (1, 2, 240)
_THERMO_GASES = ("no", "no2", "nox", "so2", "co", "co2", "o3", "nh3", "h2s", "hcl")
_THERMO_IDS = (0, 42, 43, 48, 49)


@dataclass(frozen=True, slots=True)
class Attempt:
    protocol: str  # empty while only listening, until something is recognised
    baud: int | None = None  # None where there is no serial line
    framing: str = ""
    address: int | None = None
    sent: bytes = b""
    received: bytes = b""
    values: dict[str, float | None] = field(default_factory=dict)
    # Modbus: the registers as floats in each byte order that makes sense, the likeliest first.
    orders: dict[Order, list[float]] = field(default_factory=dict)
    profile: Profile | None = None  # set when the instrument was understood
    note: Message | None = None
    number: int = 1
    total: int = 1

    @property
    def settings(self) -> str:
        line = f"{self.baud} {self.framing}" if self.baud else ""
        address = "" if self.address is None else f"#{self.address}"
        return " ".join(filter(None, (line, self.protocol, address)))


def plausible_orders(data: bytes) -> dict[Order, list[float]]:
    """In a wrong order a float's exponent is random, and few such values could be a reading."""
    from protocols.modbus import decode_value

    def oddness(values: list[float]) -> tuple[float, int, int]:
        """The share that no analyzer shows; then those of unusual size, and with many digits."""
        return (
            sum(not (v == 0 or 1e-6 <= abs(v) <= 2e6) for v in values) / len(values),
            sum(not 0.01 <= abs(v) <= 20_000 for v in values),
            sum(v != float(f"{v:.5g}") for v in values),
        )

    pairs = [data[at : at + 4] for at in range(0, len(data) - 3, 4)]
    filled = [index for index, pair in enumerate(pairs) if any(pair)] or range(len(pairs))
    decoded = {order: [decode_value(pair, "float32", order) for pair in pairs] for order in ORDERS}
    odd = {order: oddness([decoded[order][i] for i in filled]) for order in ORDERS if pairs}
    return {
        order: decoded[order] for order in sorted(odd, key=odd.__getitem__) if odd[order][0] < 0.5
    }


@dataclass(slots=True)
class _Finding:
    protocol: str = ""
    address: int | None = None
    profile: Profile | None = None
    values: dict[str, float | None] = field(default_factory=dict)
    orders: dict[Order, list[float]] = field(default_factory=dict)
    note: Message | None = None


Trial = Callable[[_Finding], None]


class Prober:
    def __init__(
        self, wire: Wire, register: int, wait: float, listen: float, stop: Callable[[], bool]
    ) -> None:
        self._wire = wire
        self._register = register
        self._listen_for = listen
        self._stop = stop
        self._exchange = Exchange(wire, wait)
        self._line: Profile | None = None
        self._heard_anything = False
        self._quiet_speeds: set[int] = set()

    def trials(self, line: Profile, wanted: Sequence[str], given: Sequence[int]) -> list[Trial]:
        network = self._wire.port.is_network
        trials: list[Trial] = [self._listen] if {"line", "hj212"} & set(wanted) else []
        # Over TCP its own Modbus comes first, for other bytes can upset such a server.
        for name in sorted(wanted, key=lambda name: name != "modbus-tcp"):
            if name == "ak":
                trials.append(self._ak)
            elif name == "clink":
                trials += [partial(self._clink, a) for a in given or _THERMO_IDS if a < 128]
            elif name.startswith("modbus"):
                possible = {"modbus-tcp": network, "modbus-rtu": line.framing[0] == "8"}
                units = [unit for unit in given or _UNITS if unit or name == "modbus-tcp"]
                trials += [
                    partial(self._modbus, name, u) for u in units if possible.get(name, True)
                ]
        return trials

    def run(self, line: Profile, trial: Trial, number: int, total: int) -> Attempt:
        wire, exchange, finding = self._wire, self._exchange, _Finding()
        if line is not self._line:
            wire.configure(line)
            if self._line:
                wire.drain()
            self._line = line
        exchange.request = exchange.received = b""
        try:
            exchange.forget()
            trial(finding)
        except Refused as refusal:
            finding.note = refusal
        except (Silent, Garbled):
            pass  # the bytes say it all
        except DeviceError as trouble:
            # A server may hang up on a protocol that it does not know.
            if not wire.port.is_network:
                raise
            finding.note = trouble
        self._heard_anything |= bool(exchange.received)
        if wire.port.is_network:
            wire.drop()
        profile = finding.profile and replace(
            finding.profile,
            baud=line.baud,
            framing=line.framing,
            title="",
            title_zh="",
            evidence="Found by gascal probe. Compare its values with the instrument's display.",
            evidence_zh="由 gascal probe 探测得到。请将数值与仪器显示核对。",
        )
        return Attempt(
            finding.protocol,
            None if wire.port.is_network else line.baud,
            "" if wire.port.is_network else line.framing,
            finding.address,
            exchange.request,
            exchange.received[:SHOWN],
            finding.values,
            finding.orders,
            profile,
            finding.note,
            number,
            total,
        )

    def _listen(self, finding: _Finding) -> None:
        assert self._line
        # Under a wrong framing a stream is garbled, but it is never silent.
        if self._line.baud in self._quiet_speeds and not self._heard_anything:
            return
        self._quiet_speeds.add(self._line.baud)
        self._wire.open()
        clock, data = self._wire.port.time, b""
        began = clock()
        while not (finding.profile or self._stop()) and len(data) < 16384:
            # Once text is coming, it is worth waiting for enough whole lines.
            is_text = bool(data) and data.isascii()
            if clock() - began > self._listen_for * (3 if is_text else 1):
                break
            if more := self._wire.read(0.1):
                self._exchange.received = data = data + more
                finding.profile, finding.values, finding.note = recognise(data, in_file=False)
        finding.protocol = finding.profile.protocol if finding.profile else ""

    def _modbus(self, protocol: str, unit: int, finding: _Finding) -> None:
        from protocols.modbus import Master

        finding.protocol, finding.address = protocol, unit
        master, first = Master(protocol, unit), self._register
        data, function = b"", 3
        # Widened step by step, since a unit refuses, or ignores, a read beyond its map.
        for count in range(2, min(24, 0x10000 - first) + 1, 2):
            try:
                try:
                    words = master.read(self._exchange.ask, function, first, count)
                except Refused:
                    if data:
                        raise
                    function = 4
                    words = master.read(self._exchange.ask, function, first, count)
            except (Silent, Garbled):
                if not data:
                    raise
                break
            data, shown = b"".join(words), (self._exchange.request, self._exchange.received)
        if not data:
            return
        self._exchange.request, self._exchange.received = shown
        finding.orders = plausible_orders(data)
        channels, finding.values = _registers_as_channels(data, first, function, finding.orders)
        profile = {"protocol": protocol, "address": unit, "channels": channels}
        finding.profile = Profile(**profile)  # type: ignore[arg-type]
        if not finding.orders:
            finding.note = Message(
                N_("No byte order gives likely floats, so these are whole numbers. Set `scale`.")
            )
        elif len(finding.orders) > 1:
            finding.note = Message(
                N_("Several byte orders give likely values. Choose the one that the display shows.")
            )

    def _ak(self, finding: _Finding) -> None:
        finding.protocol = "ak"
        reply = ak.accepted(ak.send(self._exchange.ask, "AKON K0"), "AKON K0")
        data = [datum for word in reply.data if (datum := ak.parse_datum(word))]
        shown = (self._exchange.request, self._exchange.received)
        names = [f"field{number}" for number in range(1, len(data) + 1)]
        try:
            stated = ak.accepted(ak.send(self._exchange.ask, "AKFG K0"), "AKFG K0").data[::2]
            names = list(stated) if len(set(stated)) == len(stated) == len(data) else names
        except (Silent, Garbled):
            pass  # many analyzers cannot name their components
        self._exchange.request, self._exchange.received = shown
        if channels := [Channel(component=name, field=n) for n, name in enumerate(names, 1)]:
            finding.profile = Profile(protocol="ak", channels=channels, fields=len(channels))
            finding.values = {
                name: value if value is not None and math.isfinite(value) and not flag else None
                for name, (value, flag) in zip(names, data, strict=True)
            }

    def _clink(self, address: int, finding: _Finding) -> None:
        finding.protocol, finding.address = "clink", address
        channels: list[Channel] = []
        answered = False
        for command in ("flags", *_THERMO_GASES):
            try:
                self._exchange.forget()
                value = clink.send(self._exchange.ask, address, command).value(command)
            except Refused:
                value = None
            except (Silent, Garbled):
                if not answered:
                    raise
                continue
            answered = True
            if value and command != "flags":
                name = {"nox": "NOx", "hcl": "HCl"}.get(command, command.upper())
                channels.append(Channel(component=name, unit=value[1], command=command))
                finding.values[name] = value[0] if math.isfinite(value[0]) else None
                shown = (self._exchange.request, self._exchange.received)
        if channels:
            self._exchange.request, self._exchange.received = shown
            finding.profile = Profile(protocol="clink", address=address, channels=channels)


def _registers_as_channels(
    data: bytes, first: int, function: int, orders: dict[Order, list[float]]
) -> tuple[list[Channel], dict[str, float | None]]:
    order = next(iter(orders), None)
    words = [int.from_bytes(data[at : at + 2], signed=True) for at in range(0, len(data), 2)]
    channels, values = [], dict[str, float | None]()
    for index, value in enumerate(orders[order] if order else words):
        register = first + index * (2 if order else 1)
        channels.append(
            Channel(
                component=f"register{register}",
                register=register,
                function=function,
                type="float32" if order else "int16",
                order=order or "ABCD",
            )
        )
        values[channels[-1].component] = value if math.isfinite(value) else None
    return channels, values
