"""Each parser as a function of arbitrary bytes that fails where a promise is broken.

The fuzzer and the seeded property tests share these. The promises: no exception, no value that
is not finite, none beside a barring flag, and the same result however the bytes are cut up.
"""

import math
import struct
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.run.profiles import load_profile
from protocols import ak, clink
from protocols.hj212_packets import encode_packet
from protocols.line import add_checksum
from protocols.messages import Message, ProfileError
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from protocols.profile import Channel, Profile, Status, builtin_profiles
from protocols.recognise import recognise
from protocols.samples import USABLE_FLAGS, Sample
from protocols.sources import PolledSource, make_listener, make_poller, open_source
from protocols.transport import Port
from protocols.values import Reading
from protocols.wire import Wire

BUILTIN = builtin_profiles()
FRAMINGS = ("modbus-rtu", "modbus-ascii", "modbus-tcp")


class AnsweringPort(Port):
    """Gives the next piece for each request, on a clock that is counted and not waited for."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = iter(pieces)
        self._due = b""
        self._clock = 0.0

    def open(self) -> None:
        self._due = b""

    def close(self) -> None:
        self._due = b""

    def write(self, data: bytes) -> None:
        self._due = next(self._pieces, b"")

    def read(self, wait: float) -> bytes:
        data, self._due = self._due, b""
        self._clock += 0.01 if data else wait
        return data

    def time(self) -> float:
        return self._clock


def check_values(sample: Sample | Reading) -> None:
    for component, value in sample.values.items():
        flag = sample.flags.get(component)
        if value is None:
            assert flag and flag not in USABLE_FLAGS, sample
        else:
            assert math.isfinite(value) and flag in (None, *USABLE_FLAGS), sample


def pieces_of(data: bytes) -> Iterator[bytes]:
    size = 1 if len(data) < 100 else 2 + data[-1] % 40
    return (data[at : at + size] for at in range(0, len(data), size))


def listened(profile: Profile, pieces: Iterable[bytes]) -> list[Sample]:
    listener, samples = make_listener(profile, live=True), []
    for piece in pieces:
        for heard in listener.feed(piece, 0):
            if isinstance(heard, Reading):
                check_values(heard)
                samples.append(heard.at(0))
            elif isinstance(heard, Message):
                assert str(heard)
    return samples


def _listen(profile: Profile, data: bytes) -> None:
    assert listened(profile, [data]) == listened(profile, pieces_of(data))


def _poll(profile: Profile, replies: list[bytes]) -> None:
    wire = Wire("port", AnsweringPort(replies), profile, None)
    source = PolledSource(wire, profile, make_poller(profile), lambda: 0.0)
    for _ in range(2):
        for sample in source.poll():
            check_values(sample)
        assert source.link.state == "ok" or str(source.link.message)


@cache
def modbus_profile(protocol: str) -> Profile:
    channels = [
        Channel(component="SO2", register=0, status=[Status(flag="fault", register=4, bit=0)]),
        Channel(component="NO", register=2, type="int16", decimals_register=3, scale=0.1),
    ]
    return Profile(protocol=protocol, channels=channels)  # type: ignore[arg-type]


def modbus(data: bytes) -> None:
    for protocol in FRAMINGS:
        reader = FrameReader(protocol)
        for frame in (frame for piece in pieces_of(data) for frame in reader.feed(piece)):
            assert encode_frame(protocol, frame).upper() in data.upper()
        # A fuzzer cannot guess a checksum, so the same bytes are also sent as a valid reply.
        valid = encode_frame(protocol, Frame(1, b"\x03\x0a" + data[:10].ljust(10), 2))
        _poll(modbus_profile(protocol), [data, valid, valid])


_AK = Profile(
    protocol="ak",
    channels=[Channel(component="NH3", field=1), Channel(component="NO", field=2, scale=0.1)],
    status=[Status(flag="fault", values=[11])],
)


def ak_replies(data: bytes) -> None:
    _listen(_AK, data)
    _poll(_AK, data.split(b"\xff"))


def hj212(data: bytes) -> None:
    _listen(BUILTIN["hj212"], data)
    packets = map(encode_packet, data.decode("utf-8", "ignore").split("\n"))
    _listen(BUILTIN["hj212"], b"".join(packets))


_CLINK = Profile(
    protocol="clink",
    channels=[Channel(component="O3", command="o3")],
    status=[Status(flag="fault", bit=0)],
)


def clink_replies(data: bytes) -> None:
    _listen(_CLINK, data)
    _poll(_CLINK, data.split(b"\xff"))


_FIELDS = Profile(protocol="line", separator=";", channels=[Channel(component="H2", field=2)])


def lines(data: bytes) -> None:
    for profile in (BUILTIN["vaisala-line"], BUILTIN["teledyne-3000"], _FIELDS):
        _listen(profile, data)
    _listen(BUILTIN["servomex-4100"], data + add_checksum(data.decode("ascii", "ignore") + ";"))
    _poll(BUILTIN["alicat"], data.split(b"\xff"))
    recognise(data, in_file=False)


def tables(data: bytes) -> None:
    for name in ("calcmet", "mks", "table"):
        _listen(BUILTIN[name], data)


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def _as_file(name: str, data: bytes) -> Path:
    path = Path(_scratch().name, name)
    path.write_bytes(data)
    return path


def recordings(data: bytes) -> None:
    path = _as_file("traffic.txt", b"gascal traffic, format 1\n" + data)
    for name in ("ak", "vaisala-line"):
        with suppress(ProfileError):
            source = open_source(BUILTIN[name], str(path), from_top=True)
            for _ in range(8):
                for sample in source.poll():
                    check_values(sample)
                if source.link.state == "lost":
                    break
            source.close()


def profiles(data: bytes) -> None:
    path = _as_file("profile.toml", data)
    try:
        profile = load_profile(path)
    except BadInput as error:
        assert path.name in str(error)
        return
    if profile.channels and (profile.family in ("modbus", "ak", "clink") or profile.request):
        _poll(profile, [b"\x02 AKON 0 1 2 3\x03", b"A 1 2 3 4 5 N2\r"])
    elif profile.kind == "analyzer":
        _listen(profile, b"Time,CO2\r\n10:00,1.5\r\nCO2= 452 ppm\r\n")


@dataclass(frozen=True)
class Parser:
    check: Callable[[bytes], None]
    seeds: list[bytes]


_REGISTERS = b"\x03\x0a" + struct.pack(">fhHH", 60.4, -123, 1, 0)
_LIVE = "QN=1;ST=31;CN=2011;PW=1;MN=A1;Flag={};CP=&&DataTime=2026010112000{};{}&&"
_PACKETS = [
    _LIVE.format(5, 0, "a21026-Rtd=28.6,a21026-ZsRtd=31.0,a21026-Flag=N;02-Rtd=0,02-Flag=D"),
    _LIVE.format("7;PNUM=2;PNO=1", 1, "a21003-Rtd=1.5,a21003-Flag=C"),
    _LIVE.format("7;PNUM=2;PNO=2", 1, "a19001-Rtd=20.9"),
]
_unsummed = partial(clink.encode_reply, checksum=False)
PARSERS = {
    "modbus": Parser(
        modbus,
        [encode_frame(p, Frame(1, pdu, 1)) for p in FRAMINGS for pdu in (_REGISTERS, b"\x83\x02")],
    ),
    "ak": Parser(
        ak_replies,
        [
            ak.encode_telegram("AKON 3 12.5 #1.2E3 #") + b"\xff" + ak.encode_telegram("ASTF 3 11"),
            ak.encode_telegram("AKON 0 K0 OF K2 NA") + ak.encode_telegram("???? 0"),
        ],
    ),
    "hj212": Parser(hj212, ["\n".join(_PACKETS).encode(), *map(encode_packet, _PACKETS)]),
    "clink": Parser(
        clink_replies,
        [
            _unsummed("flags 0D800500") + b"\xff" + _unsummed("o3 5500E-2 ppb"),
            clink.encode_reply("o3 1.5 ppb") + clink.encode_reply("o3 bad cmd"),
            _unsummed("lrec\n10:00 01-02-26  flags D800500 o3 0.5 pres 724.7"),
        ],
    ),
    "line": Parser(
        lines,
        [
            b"CO2= 452 ppm\r\nCO2= -1.5E2 ppm\r\nCO2= 3 ppm\r\nST, 1.25 PPM, AL-1 ON, \r",
            b"10:00;1,5;ok\n10:01;2.5;ok\n10:02;3;ok\n10:03;4;ok\n",
            b"A +014.00 +020.00 +001.00 +002.00 +003.00     N2 HLD\r",
            b"01-02-26;10:00:00;  ;S1;01;I1;Oxygen;20.900; % ;    ;  ; ; ",
        ],
    ),
    "table": Parser(
        tables,
        [
            b"Line\tDate\tTime\tAmmonia NH3\tUnit\tCompensation\tResidual\tStatus\r\n"
            b"1\t2026-01-02\t10:00:00\t 1.50\tppm\twet\t0.001\tOK\r\n"
            b"1\t2026-01-02\t10:00:21\t 2.50\tppm\twet\t0.001\tError\r\n",
            b"Spectrum\tDate\tTime\tNH3 (300) 191C (1of2)\tNH3 autorange\tH2O% (25) 191C\t\r\n"
            b"N/A\t16.01.2026\t10:05:21,000\t1,5\t1,6\tNaN\r\n",
            b'Site: A\nTime,NOx[ppm],"SO2"\n,ppm,mg/m3\n1/2/2026 1:00 PM,"1,5",-\n46000.5,1,2\n',
            b"Time;NO;O2\n2026-01-02 10:00:00;1.250,5;20,9 %\n2026-01-02 10:02:00;1.234;1 000\n",
        ],
    ),
    "recording": Parser(
        recordings,
        [
            b"0.000 open\n0.001 out %s\n0.020 in %s  # AKON\n0.500 in %s\n1.000 closed\n"
            % tuple(
                piece.hex(" ").encode()
                for piece in (b"\x02 AKON K0\x03", b"\x02 AKON 0 1.5\x03", b"\nCO2= 4 ppm\r\n")
            )
        ],
    ),
    "profile": Parser(
        profiles,
        [
            path.read_bytes()
            for path in sorted(Path(ak.__file__).with_name("builtin").glob("*.toml"))
        ],
    ),
}
