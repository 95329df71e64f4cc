"""A run's every sample, as CSV: elapsed,time,step,update,<components...>,flags."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from math import isfinite
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from gascal_tui.common.decoding import unreadable
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_

_LEADING = ["elapsed", "time", "step", "update"]
# What would end a cell, a flag or a row, or begin a formula in a spreadsheet.
_RESERVED = re.compile('[\x00-\x1f\x7f,";=%]|^[-+@]')


class Row(NamedTuple):
    elapsed: float
    time: datetime
    step: str
    is_update: bool  # false for a poll that only repeated the analyzer's last update
    values: dict[str, float | None]
    flags: dict[str, str]


@lru_cache(maxsize=256)
def _cell(text: str) -> str:
    return _RESERVED.sub(lambda found: f"%{ord(found[0]):02X}", text)


def trace_header(components: Sequence[str]) -> bytes:
    return (",".join([*_LEADING, *map(_cell, components), "flags"]) + "\n").encode(errors="replace")


def trace_line(
    elapsed: float,
    time: datetime,
    step: str,
    is_update: bool,
    values: Sequence[float | None],
    flags: Mapping[str, str],
) -> bytes:
    cells = "".join([f"{v}," if v is not None and isfinite(v) else "," for v in values])
    notes = ";".join([f"{_cell(name)}={_cell(flag)}" for name, flag in flags.items()])
    stamp = time.isoformat(timespec="milliseconds")
    line = f"{elapsed:.3f},{stamp},{_cell(step)},{is_update:d},{cells}{notes}\n"
    return line.encode(errors="replace")


def read_trace(path: Path) -> Iterator[Row]:
    """Streams the rows. One that a power cut tore holds no sample, and is passed over."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            header = file.readline().rstrip("\n").split(",")
            if header[:4] != _LEADING or header[-1] != "flags":
                raise BadInput(
                    N_("{path} is not a gascal trace. Restore it from a good copy."), path=path
                )
            components = [unquote(name) for name in header[4:-1]]
            for line in file:
                if line.endswith("\n") and (row := _row(line[:-1], components)):
                    yield row
    except OSError as error:
        raise unreadable(path, error) from error


def _row(line: str, components: list[str]) -> Row | None:
    try:
        elapsed, time, step, update, *cells, notes = line.split(",")
        values = {c: float(v) if v else None for c, v in zip(components, cells, strict=True)}
        pairs = (note.split("=") for note in notes.split(";") if note)
        flags = {unquote(name): unquote(flag) for name, flag in pairs}
        stamp = datetime.fromisoformat(time)
        return Row(float(elapsed), stamp, unquote(step), update == "1", values, flags)
    except ValueError:
        return None
