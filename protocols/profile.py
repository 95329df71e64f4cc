"""A profile: how to reach one instrument, and where its values are."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct, convert

from protocols.samples import Flag

ProtocolName = Literal[
    "modbus-rtu", "modbus-ascii", "modbus-tcp", "ak", "hj212", "clink", "line",
    "calcmet", "mks", "table",
]  # fmt: skip
NumberType = Literal["float32", "float64", "int16", "uint16", "int32", "uint32"]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Register = Annotated[int, Meta(ge=0, le=0xFFFF)]
Position = Annotated[int, Meta(ge=1, le=1000)]
Seconds = Annotated[float, Meta(gt=0, le=3600)]
Finite = Annotated[float, Meta(ge=-1e30, le=1e30)]

FORMAT = 1
FILE_PROTOCOLS = ("calcmet", "mks", "table")
REGISTER_COUNTS = {"float32": 2, "float64": 4, "int16": 1, "uint16": 1, "int32": 2, "uint32": 2}


class Keys(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A misspelt key is refused, for its default would give a wrong value in silence."""


class Status(Keys, kw_only=True):
    """A place where the instrument reports its state, and the flag that it raises."""

    flag: Flag
    register: Register | None = None
    function: Literal[1, 2, 3, 4] = 3
    type: NumberType = "uint16"
    order: Order = "ABCD"
    bit: Annotated[int, Meta(ge=0, le=31)] | None = None
    values: list[int] = []  # of the register, or AK fault numbers
    field: Position | None = None
    column: str = ""
    pattern: str = ""
    invert: bool = False


class Channel(Keys, kw_only=True):
    component: str
    unit: str = ""
    register: Register | None = None
    function: int = 3
    type: NumberType = "float32"
    order: Order = "ABCD"
    decimals_register: Register | None = None
    unit_register: Register | None = None
    unit_codes: list[str] = []  # the unit for each value of unit_register, from 0
    field: Position | None = None
    unit_field: Position | None = None
    after: str = ""  # a label in the line; the channel's fields then count from the next one
    code: str = ""
    command: str = ""
    pattern: str = ""
    column: str = ""
    scale: Finite = 1.0
    offset: Finite = 0.0
    missing: list[Finite] = []  # raw values that stand for "no value"
    status: list[Status] = []


class Divider(Keys, kw_only=True):
    """A gas divider's AK commands. `select` may hold {step} and {percent}."""

    steps: list[Annotated[float, Meta(ge=0, le=100)]]
    select: list[str]
    shut: list[str]
    first_step: Annotated[int, Meta(ge=0, le=1000)] = 1
    remote: str = "SREM K0"
    start: list[str] = []
    list_steps: str = ""  # asks for the device's own table, which must agree with `steps`
    harmless_faults: list[int] = []


class Relays(Keys, kw_only=True):
    """The coils of a Modbus relay board that switch gas."""

    first: Register = 0
    count: Annotated[int, Meta(ge=1, le=64)] = 8


class Profile(Keys, kw_only=True):
    format: int = FORMAT
    title: str = ""
    title_zh: str = ""
    evidence: str = ""
    evidence_zh: str = ""
    protocol: ProtocolName
    baud: Annotated[int, Meta(ge=50, le=4_000_000)] = 9600
    framing: str = "8N1"
    flow: Literal["none", "xonxoff", "rtscts"] = "none"
    dtr: bool = True
    rts: bool = True
    address: Annotated[int, Meta(ge=0, le=255)] | None = None
    station: str = ""  # AK: the station byte; HJ 212: the MN; Calcmet: the sample line
    interval: Seconds = 1.0
    timeout: Annotated[float, Meta(gt=0, le=30)] = 1.0
    silence: Seconds | None = None
    gap: Annotated[int, Meta(ge=0, le=123)] = 0
    request: str = ""
    request_only_reads: bool = False  # the user vouches for a text request that looks like a write
    terminator: Literal["\r", "\n", "\r\n", ""] = "\r"
    separator: str = ""
    fields: Position | None = None
    decimal: Literal["auto", ".", ","] = "auto"
    checksum: Literal["none", "sum16"] = "none"
    accept: list[Literal["doubtful", "over-range", "warming"]] = []
    channels: list[Channel] = []
    status: list[Status] = []
    divider: Divider | None = None
    relays: Relays | None = None

    def __post_init__(self) -> None:
        from protocols.profile_checks import check_profile

        self.framing = self.framing.upper().replace("-", "").replace(" ", "")
        check_profile(self)

    @property
    def family(self) -> str:
        """The protocol, with the three kinds of Modbus as one."""
        return self.protocol.partition("-")[0]

    @property
    def unit_address(self) -> int:
        """The Modbus unit, 1 if unset, or the C-Link id, none (0) if unset."""
        return int(self.family == "modbus") if self.address is None else self.address

    @property
    def kind(self) -> Literal["analyzer", "ambient", "divider", "relays"]:
        if self.divider or self.relays:
            return "divider" if self.divider else "relays"
        names = {channel.component for channel in self.channels}
        ambient = names and names <= {"temperature", "humidity", "pressure"}
        return "ambient" if ambient else "analyzer"


@cache
def builtin_profiles() -> dict[str, Profile]:
    return {
        path.stem: convert(tomllib.loads(path.read_text("utf-8")), Profile)
        for path in sorted(Path(__file__).with_name("builtin").glob("*.toml"))
    }
