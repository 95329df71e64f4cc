"""The append-only file that a run's state is folded from.

A line is `CRC NUMBER JSON`. The number shows a missing line, and the CRC a changed one.
"""

import os
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from gascal_tui.common.errors import Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.run.entries import FORMAT, Entry


@dataclass
class Contents:
    entries: list[Entry] = field(default_factory=list)
    size: int = 0  # bytes up to the end of the last whole entry
    line_is_open: bool = False  # a cut took just that entry's line end
    damaged: list[int] = field(default_factory=list)  # line numbers


def encode(number: int, entry: Entry) -> bytes:
    body = b"%d %s" % (number, msgspec.json.encode(entry))
    return b"%08x %s\n" % (zlib.crc32(body), body)


def read_journal(path: Path) -> Contents:
    """Every whole entry. A torn or zero-filled end is normal; any other fault is damage."""
    lines = path.read_bytes().rstrip(b"\0").split(b"\n")
    contents = Contents()
    offset, expected, after_damage = 0, 1, False
    for line_number, line in enumerate(lines, 1):
        offset += len(line) + 1
        if line[:9] != b"%08x " % zlib.crc32(line[9:]) or not line[9:]:
            # Only the write under way can be torn: it lacks its line end, or has a hole.
            has_hole = b"\0" in line and lines[line_number:] == [b""]
            if not (line_number == len(lines) or has_hole) or _hides_an_entry(line):
                contents.damaged.append(line_number)
            after_damage = True
            continue
        number, _space, payload = line[9:].partition(b" ")
        if int(number) != expected and not after_damage:
            contents.damaged.append(line_number)
        if int(number) >= expected:
            contents.entries.append(_decode(payload, path))
            contents.line_is_open = line_number == len(lines)
            contents.size = offset - contents.line_is_open
            expected, after_damage = int(number) + 1, False
    return contents


def _hides_an_entry(line: bytes) -> bool:
    """Whether the bad last line ends in a whole entry, so that the fault lies before that."""
    start = line.rfind(b' {"elapsed":')
    head = line.rfind(b" ", 0, max(start, 0))
    return head > 8 and line[head - 8 : head] == b"%08x" % zlib.crc32(line[head + 1 :])


def _decode(payload: bytes, path: Path) -> Entry:
    try:
        entry = msgspec.json.decode(payload, type=Entry)
        if all(getattr(change, "format", FORMAT) <= FORMAT for change in entry.changes):
            return entry
    except msgspec.DecodeError:
        pass
    raise Failed(N_("{path} was written by a later gascal. Upgrade to resume it."), path=path)


def write_journal(path: Path, entries: list[Entry]) -> None:
    lines = (encode(number, entry) for number, entry in enumerate(entries, 1))
    write_atomic(path, b"".join(lines), private=True)


def append_at(path: Path, size: int, content: bytes, *, durable: bool) -> int:
    """Write after the first `size` bytes, over whatever a failed write left. Gives the new size.

    The file is opened each time, so that a disk that was full or read-only serves again.
    """
    with path.open("r+b") as file:
        if file.seek(0, os.SEEK_END) > size:
            file.seek(size)
            file.truncate()
        file.write(content)
        file.flush()
        if durable:
            os.fsync(file.fileno())
        return file.tell()


class Journal:
    def __init__(self, path: Path, contents: Contents) -> None:
        self.path = path
        self._size = contents.size
        self._count = len(contents.entries)
        self._line_end = b"\n" if contents.line_is_open else b""

    def append(self, entry: Entry) -> None:
        """Returns once the entry is on disk. Raises OSError if it is not."""
        content = self._line_end + encode(self._count + 1, entry)
        self._size = append_at(self.path, self._size, content, durable=True)
        self._count, self._line_end = self._count + 1, b""
