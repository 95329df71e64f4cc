"""From what an instrument sends to a value that may be used, the same for every protocol."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Protocol

from protocols.messages import Message
from protocols.profile import Channel, Profile
from protocols.samples import FLAG_NAMES, USABLE_FLAGS, Sample

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBER = re.compile(NUMBER)
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity)|#?n/?a|null|none|[-*#?.]*", re.IGNORECASE)
# No measurement is so large: 9.9E37 and the greatest float are instruments' signs for "none".
_LARGEST = 1e30
_UNIT_SPELLINGS = {
    "vol-%": "%",
    "vol.-%": "%",
    "vol%": "%",
    "%vol": "%",
    "ppm": "ppm",
    "ppb": "ppb",
}


def parse_number(text: str, *, comma: bool = False) -> float | None:
    """NaN where the text is a usual sign for "no value"; None where it is no number at all."""
    text = text.strip()
    if _NUMBER.fullmatch(plain := text.replace(",", ".") if comma else text):
        return float(plain)
    return math.nan if _NO_VALUE.fullmatch(text) else None


def decimal_text(value: float) -> str:
    """Every digit, with no exponent."""
    return format(Decimal(repr(value)).normalize(), "f")


def decode_line(line: bytes) -> str:
    """Instruments' computers write UTF-8, a Chinese code page or a Western one, and never say."""
    # A lone high byte is a Western ° or µ, although GB18030 would pair it with the next letter.
    chinese = ["gb18030"] if re.search(rb"[\x81-\xfe]{2}", line) else []
    for encoding in ("utf-8", *chinese):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("cp1252", "replace")


@dataclass(slots=True)
class Reading:
    """A sample in the making, not yet stamped."""

    profile: Profile
    fresh: bool | None = None
    note: Message | None = None  # something to tell the operator although the link is good
    values: dict[str, float | None] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    flags: dict[str, str] = field(default_factory=dict)

    def add(
        self, channel: Channel, raw: float | None, flags: Iterable[str] = (), unit: str = ""
    ) -> None:
        """`unit` is the one that the instrument states, which wins over the profile's."""
        raised = set(flags)
        value = None if raw is None or raw in channel.missing else _scaled(channel, raw)
        if value is None:
            raised.add("missing")
        ranked = [flag for flag in FLAG_NAMES if flag in raised]
        barring = [flag for flag in ranked if flag not in (*USABLE_FLAGS, *self.profile.accept)]
        self.values[channel.component] = None if barring else value
        if ranked:
            self.flags[channel.component] = (barring or ranked)[0]
        # A scaled value is no longer in the instrument's unit, if the profile names another.
        unit = (channel.unit or unit) if channel.scale != 1 else (unit.strip() or channel.unit)
        if unit:
            self.units[channel.component] = _UNIT_SPELLINGS.get(unit.lower(), unit)

    def at(self, time: float) -> Sample:
        return Sample(time, self.values, self.units, self.flags, self.fresh)


def _scaled(channel: Channel, raw: float) -> float | None:
    if abs(raw) < _LARGEST and (channel.scale != 1 or channel.offset):
        # In decimal, so that 3 × 0.1 is 0.3.
        raw = float(Decimal(str(raw)) * Decimal(str(channel.scale)) + Decimal(str(channel.offset)))
    return raw + 0.0 if abs(raw) < _LARGEST else None


Heard = Reading | Message | bytes  # a reading, why something was none, or an answer to send


class Listener(Protocol):
    """Decodes what an instrument sends unasked. Does no I/O, and keeps little between calls."""

    def feed(self, data: bytes, at: float) -> list[Heard]:
        """`at` is when the bytes arrived, in real seconds."""

    def restart(self, *, midway: bool) -> None:
        """Forget unfinished input. With `midway`, what comes next may be the tail of something."""
