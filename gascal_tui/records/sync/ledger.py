"""What this device has seen at one target. Without it, a sync compares everything again."""

import hashlib
import os
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from gascal_tui.common.files import write_atomic
from gascal_tui.common.paths import data_dir
from gascal_tui.records.sync.target import Stamp


class Sent(Struct, array_like=True):
    """A record that is known to have arrived, and the stamps that its files had then."""

    here: dict[str, Stamp]
    there: dict[str, Stamp]  # empty: compare the two copies again next time


class Foreign(Struct, array_like=True):
    """A record that only the target has."""

    stamp: Stamp
    simulated: bool = False
    corrects: str = ""  # the id that it supersedes


class Ledger(Struct):
    format: Literal[1]
    token: str = ""  # in the names of unfinished uploads, so that the next sync finds them
    sent: dict[str, Sent] = {}
    foreign: dict[str, Foreign] = {}


def ledger_path(address: str) -> Path:
    return data_dir() / "sync" / f"{hashlib.sha256(os.fsencode(address)).hexdigest()[:16]}.json"


def load_ledger(address: str) -> Ledger:
    try:
        return msgspec.json.decode(ledger_path(address).read_bytes(), type=Ledger)
    except (OSError, ValueError, msgspec.DecodeError):
        return Ledger(format=1)


def save_ledger(address: str, ledger: Ledger) -> None:
    write_atomic(ledger_path(address), msgspec.json.encode(ledger))


def unchanged(remembered: dict[str, Stamp], now: dict[str, Stamp]) -> bool:
    return bool(remembered) and remembered.items() <= now.items()
