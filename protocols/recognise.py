"""Guesses a profile from what an instrument sends unasked, or from a file."""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from protocols.hj212 import KNOWN
from protocols.hj212_packets import PacketReader
from protocols.line import checksum_holds, line_text, split_fields
from protocols.messages import Message
from protocols.profile import Channel, Profile, builtin_profiles
from protocols.sources import make_listener
from protocols.values import NUMBER, Reading, parse_number

_LABELLED = re.compile(rf"(?<![\w.])([A-Za-z]\w*)\s*[=:]\s*{NUMBER}(?![\d:])\s*(ppm|ppb|%|mg/m3)?")


def recognise(
    data: bytes, *, in_file: bool
) -> tuple[Profile | None, dict[str, float | None], Message | None]:
    """The first profile that finds values in the data, and those; else perhaps a reason."""
    note = None
    for profile in _candidates(data, in_file):
        listener = make_listener(profile, live=False)
        listener.restart(midway=not in_file)
        for heard in listener.feed(data, 0):
            if isinstance(heard, Reading) and (
                profile.protocol != "table" or heard.flags.keys() != heard.values.keys()
            ):
                return profile, heard.values, heard.note
            if isinstance(heard, Message) and profile.protocol == "hj212":
                note = heard
    return None, {}, note


def _candidates(data: bytes, in_file: bool) -> Iterator[Profile]:
    builtin = builtin_profiles()
    if packets := [packet for packet in PacketReader().feed(data) if packet]:
        codes = {key[:-4]: None for p in packets for key in p.cp if key.endswith("-Rtd")}
        found = [KNOWN.get(code.lower()) or Channel(component=code, code=code) for code in codes]
        channels = {channel.component: channel for channel in found if channel.code}
        yield replace(builtin["hj212"], channels=list(channels.values()))
        return
    if in_file:
        yield from (builtin["calcmet"], builtin["mks"])
    yield from (p for p in builtin.values() if p.protocol == "line" and not p.request)
    if in_file:
        yield from (p for p in builtin.values() if p.protocol == "clink")
        yield builtin["table"]
    # The first line may have lost its start, and the last its end.
    lines = [line for line in re.split(rb"[\r\n]+", data)[1:-1] if line.strip()]
    if len(lines) >= 2 and all(texts := [line_text(line) or "" for line in lines[-2:]]):
        yield from _line_profiles(texts, all(map(checksum_holds, lines[-2:])))


def _line_profiles(texts: list[str], summed: bool) -> Iterator[Profile]:
    base = replace(builtin_profiles()["hj212"], title="", title_zh="", evidence="", evidence_zh="")
    if labels := {found[1]: found[2] or "" for text in texts for found in _LABELLED.finditer(text)}:
        channels = [
            Channel(component=label, unit=unit, pattern=rf"\b{label}\s*[=:]")
            for label, unit in labels.items()
        ]
        yield replace(base, protocol="line", channels=channels)
    separator = next((mark for mark in "\t;," if all(mark in text for text in texts)), "")
    first, second = (split_fields(text, separator) for text in texts)
    channels = [
        Channel(component=f"field{number}", field=number)
        for number, pair in enumerate(zip(first, second, strict=False), 1)
        if number <= 64 and all(_is_number(field, separator) for field in pair)
    ]
    if channels and len(first) == len(second):
        yield replace(
            base,
            protocol="line",
            separator=separator,
            fields=len(first) if len(first) <= 1000 else None,
            checksum="sum16" if summed else "none",
            channels=channels,
        )


def _is_number(field: str, separator: str) -> bool:
    comma = separator in ("\t", ";")
    return bool(re.search(r"\d", field)) and parse_number(field, comma=comma) is not None
