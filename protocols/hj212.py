"""Live data from HJ 212 equipment. Only acknowledgements are ever sent."""

from protocols.hj212_packets import Packet, PacketReader, encode_packet
from protocols.messages import N_, Message
from protocols.profile import Channel, Profile
from protocols.stamps import Newest, parse_stamp
from protocols.values import Heard, Reading, parse_number

# The component, its unit, and its codes of 2017 and 2005. Units are never sent. For NH3 and CH4
# the standard prints ng/m3 while loggers use mg/m3, so a profile must say.
QUANTITIES = [
    ("SO2", "mg/m3", "a21026", "02"),
    ("NOx", "mg/m3", "a21002", "03"),
    ("NO", "mg/m3", "a21003", ""),
    ("NO2", "mg/m3", "a21004", ""),
    ("CO", "mg/m3", "a21005", "04"),
    ("CO2", "mg/m3", "a05001", "30"),
    ("NH3", "", "a21001", "10"),
    ("HCl", "mg/m3", "a21024", "08"),
    ("H2S", "mg/m3", "a21028", "05"),
    ("CH4", "", "a05002", ""),
    ("NMHC", "mg/m3", "a24088", ""),
    ("HCHO", "mg/m3", "a31001", "19"),
    ("O2", "%", "a19001", "S01"),
    ("H2O", "%", "a01014", "S05"),
]
KNOWN = {
    code.lower(): Channel(component=component, unit=unit, code=code)
    for component, unit, *codes in QUANTITIES
    for code in filter(None, codes)
}
_FLAGS = {
    "N": "", "C": "calibrating", "M": "maintenance", "F": "stopped", "S": "manual",
    "D": "fault", "B": "fault", "T": "over-range",
}  # fmt: skip
_LIVE_DATA, _HEARTBEAT = 2011, 9015
_MOST_PARTS = 32


def acknowledgement(packet: Packet) -> bytes | None:
    command = packet.number("CN")
    if command == _HEARTBEAT:
        answer = 9013
    elif 2000 <= command < 3000 and packet.number("Flag") & 1 and "DataTime" in packet.cp:
        answer = 9014
    else:
        return None
    number, password, station = (packet.header.get(key, "") for key in ("QN", "PW", "MN"))
    return encode_packet(
        f"QN={number};ST=91;CN={answer};PW={password};MN={station};"
        f"Flag={packet.version << 2};CP=&&&&"
    )


class Hj212Listener:
    def __init__(self, profile: Profile, *, live: bool = True) -> None:
        self._profile = profile
        self._live = live
        self._station = profile.station or None  # else the first that sends live data
        self._newest = Newest()
        self._last: dict[str, str] = {}
        self._last_number: str | None = None
        self.restart(midway=False)

    def restart(self, *, midway: bool) -> None:
        self._reader = PacketReader()
        self._parts_of = ("", "", 0)
        self._parts: dict[int, dict[str, str]] = {}

    def feed(self, data: bytes, at: float) -> list[Heard]:
        heard: list[Heard | None] = []
        for packet in self._reader.feed(data):
            if packet is None:
                heard.append(Message(N_("A packet has a wrong length or CRC, or is damaged.")))
            elif packet.encrypted:
                heard.append(_encrypted())
            elif self._station not in (None, station := packet.header.get("MN", "")):
                heard.append(
                    Message(
                        N_("Packets come from station {found}, not {wanted}. Check `station`."),
                        found=station,
                        wanted=self._station,
                    )
                )
            else:
                heard += [self._take(packet, at), acknowledgement(packet)]
        return [item for item in heard if item is not None]

    def _take(self, packet: Packet, at: float) -> Reading | Message | None:
        command = packet.number("CN")
        if not 2000 <= command < 3000 or not packet.cp:
            return None
        if command != _LIVE_DATA:
            return Message(
                N_("CN={command} holds averages. Set the instrument to send live data (CN=2011)."),
                command=command,
            )
        cp = self._joined(packet)
        stamped = packet.cp.get("DataTime", "")
        number, repeated = packet.header.get("QN"), bool(stamped) and cp == self._last
        # The same again under the same number is a resend, after an acknowledgement went astray.
        if cp is None or (repeated and number == self._last_number):
            return None
        self._last, self._last_number = cp, number
        if self._live and (
            "1" in (packet.header.get("RF"), cp.get("RF"))
            or not self._newest.admits(parse_stamp(stamped), at, same_is_old=False)
        ):
            return Message(N_("Data of {time} is old, and is not used."), time=stamped)
        reading = self._reading({key.lower(): value for key, value in cp.items()})
        if isinstance(reading, Reading):
            self._station = packet.header.get("MN", "")
            reading.fresh = False if repeated else None
        return reading

    def _joined(self, packet: Packet) -> dict[str, str] | None:
        count, number = packet.number("PNUM"), packet.number("PNO")
        if count <= 1:
            return packet.cp
        if not 1 <= number <= count <= _MOST_PARTS:
            return None
        # Each part has a QN of its own, but they share DataTime.
        whole = (packet.cp.get("DataTime", ""), packet.header.get("MN", ""), count)
        if whole != self._parts_of or (number == 1 and not whole[0]):
            self._parts_of, self._parts = whole, {}
        self._parts[number] = packet.cp
        if len(self._parts) < count:
            return None
        parts, self._parts = self._parts, {}
        return {key: value for _, part in sorted(parts.items()) for key, value in part.items()}

    def _reading(self, cp: dict[str, str]) -> Reading | Message:
        codes = [key.removesuffix("-rtd") for key in cp if key.endswith("-rtd")]
        # Where a gas comes under both editions' codes, that of 2017, which sorts last, is used.
        known = sorted((code for code in codes if code in KNOWN), key=lambda code: code[0] == "a")
        by_component = {KNOWN[code].component: KNOWN[code] for code in known}
        channels = self._profile.channels or list(by_component.values())
        if not any(channel.code.lower() in codes for channel in channels):
            return Message(
                N_("The packets have -Rtd values only for these codes: {codes}. Check `code`."),
                codes=", ".join(codes)[:200] or "-",
            )
        reading = Reading(self._profile)
        for channel in channels:
            code = channel.code.lower()
            # A flag that is not known, as the 2025 edition's longer ones, cannot be trusted.
            flag = _FLAGS.get(cp.get(f"{code}-flag", "N").upper(), "doubtful")
            unit = "" if channel.unit or code not in KNOWN else KNOWN[code].unit
            reading.add(channel, parse_number(cp.get(f"{code}-rtd", "")), [flag], unit)
        return reading


def _encrypted() -> Message:
    return Message(
        N_(
            "The packets are encrypted (HJ 212-2025, SM4), which gascal does not read. Use an"
            " unencrypted output, or Modbus."
        )
    )
