"""Certificate numbers: this device's code and a running serial, so no two devices ever agree."""

import hashlib
import os
import platform
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from gascal_tui.common.paths import data_dir
from gascal_tui.procedures.series import Stored
from gascal_tui.records.lab import read_versioned, write_versioned

_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # none that reads as another
_MACHINE_FILES = ("/etc/machine-id", "/sys/firmware/devicetree/base/serial-number")


class Counter(Stored, kw_only=True):
    """The code lives with its serials: if the file is lost, a new code keeps numbers unique."""

    device: Annotated[str, Meta(pattern=r"\A[A-Za-z0-9]{1,12}\Z")]
    machine: str  # tells a copied card or folder from the device that it came from
    last: dict[str, int] = {}  # by the number with its serial left open
    reserved: dict[str, str] = {}  # by record id, until that record is in the store


def counter_path() -> Path:
    return data_dir() / "numbering.toml"


def _machine() -> str:
    identity = b""
    for name in _MACHINE_FILES:
        with suppress(OSError):
            identity += Path(name).read_bytes()
    identity = (identity.strip() or platform.node().encode()) + os.fsencode(data_dir().resolve())
    return hashlib.sha256(identity).hexdigest()[:16]


def _load() -> Counter:
    path, machine = counter_path(), _machine()
    if path.exists() and (counter := read_versioned(path, Counter)).machine == machine:
        return counter
    return Counter(device="".join(secrets.choice(_LETTERS) for _ in range(6)), machine=machine)


def reserve_number(
    record_id: str,
    pattern: str,
    year: int,
    *,
    is_stored: Callable[[str], bool],
    is_taken: Callable[[str], bool],
) -> str:
    """The record's number; the same again after a kill. Call it under the records lock.

    `is_taken` looks in the store, which is ahead of a counter that came back from a backup.
    """
    counter = _load()
    number = counter.reserved.get(record_id, "")
    if number and not is_taken(number):
        return number
    stem = pattern.replace("{year}", str(year)).replace("{device}", counter.device)
    serial = counter.last.get(stem, 0) + 1
    while is_taken(number := stem.replace("{serial}", f"{serial:04}")):
        serial += 1
    counter.last[stem] = serial
    waiting = {other: held for other, held in counter.reserved.items() if not is_stored(other)}
    counter.reserved = {**waiting, record_id: number}
    write_versioned(counter_path(), counter)
    return number
