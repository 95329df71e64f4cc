"""HJ 212 packets: ##, a length, the data, and the standard's own CRC."""

import re
from dataclasses import dataclass

LONGEST = 2048  # the standard says 1024; longer ones are seen
_START = re.compile(rb"(?=##(\d{4}))")
_DATA = re.compile(rb"([ -~]*?)CP=&&(.*)&&", re.DOTALL)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffd]")


def _crc_table() -> list[int]:
    table = []
    for register in range(256):
        for _ in range(8):
            register = (register >> 1) ^ 0xA001 if register & 1 else register >> 1
        table.append(register)
    return table


_TABLE = _crc_table()


def crc(data: bytes) -> int:
    """Not the Modbus CRC: the register is shifted by a byte before each byte is mixed in."""
    register = 0xFFFF
    for byte in data:
        register = _TABLE[(register >> 8) ^ byte]
    return register


def encode_packet(data: str) -> bytes:
    raw = data.encode()
    return b"##%04d%s%04X\r\n" % (len(raw), raw, crc(raw))


@dataclass(frozen=True, slots=True)
class Packet:
    header: dict[str, str]
    cp: dict[str, str]
    encrypted: bool = False  # then `cp` is empty, and the CRC cannot be checked

    def number(self, key: str) -> int:
        text = self.header.get(key, "")
        return int(text) if re.fullmatch("[0-9]{1,4}", text) else 0

    @property
    def version(self) -> int:
        """0 for the 2005 edition, 1 for 2017, 2 for 2025."""
        return self.number("Flag") >> 2


class PacketReader:
    """Frames by length, since ciphertext can hold CR LF."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[Packet | None]:
        """None stands for a packet with a wrong length, CRC or syntax."""
        seen, self._buffer = len(self._buffer), self._buffer + data
        packets: list[Packet | None] = []
        used = 0
        # Every start is tried, so that a length that is too great holds up no later packet.
        for start in _START.finditer(self._buffer):
            first, length = start.start() + 6, int(start[1])
            end = first + length + 4
            if start.start() < used or length > LONGEST or not seen < end <= len(self._buffer):
                continue
            packets.append(_packet(self._buffer[first : end - 4], self._buffer[end - 4 : end]))
            used = end if packets[-1] else used
        self._buffer = self._buffer[used:][-(LONGEST + 10) :]
        return packets


def _packet(data: bytes, check: bytes) -> Packet | None:
    found = _DATA.fullmatch(data)
    if not found or not re.fullmatch(rb"[0-9A-Fa-f]{4}", check):
        return None
    header = _pairs(found[1].decode())
    if header is None or "CN" not in header:
        return None
    header = {"Flag" if key.upper() == "FLAG" else key: value for key, value in header.items()}
    text = found[2].decode("utf-8", "replace")
    if _CONTROL.search(text):
        # Noise spoils a byte or two; a cipher leaves few of them text.
        ciphered = len(_CONTROL.findall(text)) > max(2, len(text) // 5)
        packet = Packet(header, {}, encrypted=True)
        return packet if ciphered and packet.version >= 2 else None
    # Only 256 CRCs are possible, so the syntax must hold too.
    cp = _pairs(text)
    return Packet(header, cp) if cp is not None and crc(data) == int(check, 16) else None


def _pairs(text: str) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for item in filter(str.strip, re.split("[;,]", text)):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals) or re.search("=|##|&&", value):
            return None
        if pairs.setdefault(key, value) != value:
            return None
    return pairs
