"""A run's trace after a crash: where it ends, and how it is made whole."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gascal_tui.common.files import write_atomic


def _lines(path: Path) -> Iterator[bytes]:
    with suppress(FileNotFoundError), path.open("rb") as file:
        yield from file


def _second(row: bytes) -> float | None:
    """None unless the row is whole. Zeros can join the halves of two rows."""
    try:
        return None if b"\0" in row or row[-1:] != b"\n" else float(row.partition(b",")[0])
    except ValueError:
        return None


def last_second(path: Path) -> float:
    last = 0.0
    for row in _lines(path):
        last = _second(row) or last
    return last


def mend_trace(path: Path, header: bytes) -> tuple[int, bool]:
    """The size of its whole rows, and whether more was lost than a torn end."""
    lines = _lines(path)
    damaged, torn, size = next(lines, b"") != header, False, len(header)
    for row in lines:
        if _second(row) is None:
            torn = True
        else:
            damaged, size = damaged or torn, size + len(row)
    if damaged:
        whole = header + b"".join(row for row in _lines(path) if _second(row) is not None)
        write_atomic(path, whole, private=True)
        size = len(whole)
    return size, damaged
