"""The lab's details, in lab.toml. The same file serves all of the lab's devices."""

import re
from pathlib import Path
from typing import TypeVar

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import data_dir
from gascal_tui.common.text import printable
from gascal_tui.common.tomlfile import LIMIT, convert, parse_toml, read_toml, to_table, write_toml
from gascal_tui.records.format import check_format
from gascal_tui.records.model import Lab

T = TypeVar("T")
FORMAT = 1


def lab_path() -> Path:
    return data_dir() / "registers" / "lab.toml"


def load_lab() -> Lab:
    path = lab_path()
    if not path.exists():
        return Lab()
    lab = read_versioned(path, Lab)
    check_numbering(lab.numbering)
    return lab


def save_lab(lab: Lab) -> None:
    """Keeps the comments that people have put in the file."""
    from gascal_tui.records.registers.editing import with_table

    check_numbering(lab.numbering)
    path = lab_path()
    text = decode_text(read_limited(path, LIMIT), path) if path.exists() else ""
    before = parse_toml(text, path)
    check_format(convert(before.get("format", FORMAT), int, path), FORMAT, path)
    try:
        write_atomic(path, with_table(text, before, {"format": FORMAT, **to_table(lab)}).encode())
    except ValueError:  # it only parsed once its punctuation was mended
        write_versioned(path, lab)


def check_numbering(pattern: str) -> None:
    """Without its device and its serial, two certificates could bear one number."""
    rest = re.sub(r"\{(year|device|serial)\}", "", pattern)
    whole = "{device}" in pattern and pattern.count("{serial}") == 1
    if not whole or "{" in rest or "}" in rest or printable(rest) != rest:
        raise BadInput(
            N_(
                "{path}: numbering must hold {{device}} and {{serial}}, and may hold {{year}}, "
                "such as GC{{year}}-{{device}}-{{serial}}."
            ),
            path=lab_path(),
        )


def read_versioned(path: Path, kind: type[T]) -> T:
    table = read_toml(path, dict[str, object])
    check_format(convert(table.pop("format", FORMAT), int, path), FORMAT, path)
    return convert(table, kind, path)


def write_versioned(path: Path, value: object) -> None:
    write_toml(path, {"format": FORMAT, **to_table(value)})
