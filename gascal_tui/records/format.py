"""A record as bytes: its TOML, and the signatures that end it."""

import codecs
import hashlib
import os
import re
import tomllib
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

import msgspec

from gascal_tui.common.decoding import read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.tomlfile import to_table
from gascal_tui.records import sshsig, tomltext
from gascal_tui.records.keys import Key
from gascal_tui.records.model import FORMAT, Record, Role, Signature

T = TypeVar("T")
SIZE_LIMIT = 20_000_000
_OPENING = b'\nsignature = """\n'
_CLOSING = b'"""\n'
_FORMAT_LINE = re.compile(rb"format = (\d{1,9})\b")


class NewerFormat(BadInput):
    """Written by a later release."""


class Seal(NamedTuple):
    """Where one signature stands in a record's bytes."""

    covers: int  # how many bytes it signs: all before its `signature = ` line
    armour: bytes
    end: int


def encode(record: Record) -> bytes:
    """The record, ready for its first signature."""
    table = to_table(record)
    table.pop("signatures", None)
    return tomltext.dumps(table).encode()


def append_signature(content: bytes, key: Key, role: Role, time: datetime | None = None) -> bytes:
    time = (time or datetime.now().astimezone()).replace(microsecond=0)
    head = {"role": role, "name": key.name, "time": time, "public_key": key.public_key}
    signed = content + tomltext.dumps({"signatures": [head]}).encode()
    return signed + _OPENING[1:] + sshsig.sign(signed, key.public_key, key.sign_raw) + _CLOSING


def as_signed(content: bytes) -> bytes:
    """Undo what a copy through Windows does: a byte-order mark, and CRLF on every line."""
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\r" in content and content.count(b"\r\n") == content.count(b"\n"):
        return content.replace(b"\r\n", b"\n")
    return content


def read_bytes(path: Path) -> bytes:
    """The file as it stands, unless it is over the limit."""
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110 - Path.exists can raise
        raise not_a_record(path)
    return read_limited(path, SIZE_LIMIT)


def seals(content: bytes) -> list[Seal]:
    found = []
    start = content.find(_OPENING)
    while start >= 0 and (close := content.find(_CLOSING, start + len(_OPENING))) >= 0:
        found.append(Seal(start + 1, content[start + len(_OPENING) : close], close + len(_CLOSING)))
        start = content.find(_OPENING, close)
    return found


def fingerprint(record: Path | bytes) -> str:
    """SHA-256 of what the operator signed. A countersignature leaves it as it is."""
    content = as_signed(read_bytes(record) if isinstance(record, Path) else record)
    return hashlib.sha256(content[: content.find(_OPENING) + 1 or None]).hexdigest()


def not_a_record(name: object) -> BadInput:
    return BadInput(N_("{path} is not a record. Give a record's file or its id."), path=name)


def looks_like_record(content: bytes) -> bool:
    marks = (b"[[signatures]]", b"BEGIN SSH SIGNATURE", b"\nsimulated = ")
    text = content.replace(b"\0", b"") if is_utf16(content) else content
    return any(mark in text for mark in marks)


def is_utf16(content: bytes) -> bool:
    """As Notepad's "Unicode" and PowerShell's `>` save a file."""
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def check_format(found: int, newest: int, name: object) -> None:
    if found > newest:
        raise NewerFormat(
            N_("{path} has format {format}, from a newer gascal. Update gascal to open it."),
            path=name,
            format=found,
        )


def refuse_newer(content: bytes, name: object) -> None:
    if found := _FORMAT_LINE.match(content):
        check_format(int(found[1]), FORMAT, name)


def read_record(path: Path) -> Record:
    """What the file says. Only `verify` tells whether that is true."""
    return decode(as_signed(read_bytes(path)), path)


def decode(content: bytes, name: object) -> Record:
    refuse_newer(content, name)
    if not looks_like_record(content):
        raise not_a_record(name)
    found = seals(content)
    if not found:
        raise BadInput(
            N_("{path} has no whole signature: it was cut short or altered. Restore a good copy."),
            path=name,
        )
    record = parse(content[: found[0].end], Record, name)
    if record.format != FORMAT or len(record.signatures) != 1:
        raise not_a_record(name)
    record.signatures += _countersignatures(content, found, name)
    return record


def _countersignatures(content: bytes, found: list[Seal], name: object) -> list[Signature]:
    """Each is read by itself, so that it can add nothing to what the operator signed."""
    signatures = []
    for before, seal in pairwise(found):
        added = parse(content[before.end : seal.end], dict[str, list[Signature]], name)
        if list(added) != ["signatures"] or len(added["signatures"]) != 1:
            raise BadInput(
                N_("{path}: more than a signature was added after signing. Restore a good copy."),
                path=name,
            )
        signatures += added["signatures"]
    return signatures


def parse(content: bytes, kind: type[T], name: object) -> T:
    """Strictly, unlike a hand-edited file: a record must read the same to every TOML parser."""
    try:
        return msgspec.convert(tomllib.loads(content.decode()), kind)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise BadInput(
            N_("{path} is damaged: {cause}. Restore a good copy."), path=name, cause=error
        ) from error
