"""The records in a folder and below it."""

import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.records.format import looks_like_record, read_bytes

_RECORD_NAME = re.compile(r"\d{8}-\d{6}-[0-9a-f]{6}\b")


def records_in(place: Path) -> Iterator[Path]:
    """A file is itself. A folder with none is refused, lest an empty stick pass for a sound one."""
    paths = iter([place]) if place.is_file() else _walk(place)
    if (first := next(paths, None)) is None:
        raise BadInput(N_("There are no records in {path}. Check the folder."), path=place)
    return chain([first], paths)


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "lost+found")
        for name in sorted(files):
            if name.lower().endswith(".toml") and name[0] != ".":
                path = Path(parent, name)
                if _RECORD_NAME.match(name) or _may_be_record(path):
                    yield path


def _may_be_record(path: Path) -> bool:
    """Jobs and registers are TOML too. What cannot be read is left for `verify` to name."""
    try:
        return looks_like_record(read_bytes(path))
    except BadInput:
        return True
