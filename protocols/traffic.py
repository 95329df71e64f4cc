"""Recordings of a port's traffic, and their replay.

A recording is text. After its first line, each line is a comment (#) or
`SECONDS open|closed|in|out [HEX]`, which may end in a comment.
"""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TextIO

from protocols.messages import N_, DeviceError, Ended, ProfileError
from protocols.profile import Profile
from protocols.transport import Port

FORMAT = 1
_TITLE = re.compile(r"gascal traffic, format (\d+)")
_EVENT = re.compile(r"(\d{1,9}\.\d{1,9})\s+(open|closed|in|out)((?:\s+[0-9A-Fa-f]{2})*)")
_LONGEST_LINE = 300_000


def as_text(data: bytes) -> str:
    """The bytes for a person to read, with a dot for each that is not printable."""
    return re.sub(rb"[^ -~]", b".", data).decode()


class Recorder:
    def __init__(self, path: Path, port: str, profile: Profile) -> None:
        self._path = path
        self._start = time.monotonic()
        try:
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            raise ProfileError(
                N_("{path} cannot be recorded to: {cause}. Give a new file in a writable folder."),
                path=path,
                cause=error.strerror,
            ) from error
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        self._write(f"gascal traffic, format {FORMAT}\n# {started} {port!a}")
        self.settings(profile)

    def settings(self, profile: Profile) -> None:
        self._write(f"# {profile.protocol} {profile.baud} {profile.framing}")

    def note(self, event: str, data: bytes) -> None:
        line = f"{time.monotonic() - self._start:.3f} {event}"
        self._write(f"{line} {data.hex(' ').upper()}  # {as_text(data)}" if data else line)

    def _write(self, line: str) -> None:
        if self._file.closed:
            return
        try:
            self._file.write(f"{line}\n".encode())
        except OSError as error:
            # Told once; the readings matter more than their recording.
            self.close()
            raise DeviceError(
                N_("Recording to {path} has stopped: {cause}. Free some space."),
                path=self._path,
                cause=error.strerror,
            ) from error

    def close(self) -> None:
        self._file.close()


@dataclass(frozen=True, slots=True)
class Event:
    time: float
    kind: str
    data: bytes


def _open_text(path: Path) -> TextIO:
    """A recording may have been through an editor on its way here."""
    with path.open("rb") as file:
        wide = file.read(2) in (b"\xff\xfe", b"\xfe\xff")
    return path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace")


def is_recording(path: Path) -> bool:
    try:
        with _open_text(path) as file:
            title = _TITLE.match(file.read(100).lstrip())
    except OSError:
        return False
    if title and int(title[1]) != FORMAT:
        raise ProfileError(
            N_("{path} is a recording of format {found}, which is too new. Update gascal."),
            path=path,
            found=title[1],
        )
    return bool(title)


def read_events(path: Path) -> Iterator[Event]:
    with _open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
            content, comment, _ = line.partition("#")
            if len(line) < _LONGEST_LINE and not (comment or line.endswith("\n")):
                return  # cut off while it was being written
            if found := _EVENT.fullmatch(content := content.strip()):
                yield Event(float(found[1]), found[2], bytes.fromhex("".join(found[3].split())))
            elif content and not _TITLE.match(content):
                raise ProfileError(
                    N_("{path}, line {line}: this is no line of a recording. Mend or remove it."),
                    path=path,
                    line=number,
                )


class ReplayPort(Port):
    """Answers each request as it was answered then, and lets time pass as it passed then.

    Unless it is `paced`, that time is only counted, not waited for.
    """

    def __init__(self, path: Path, *, asked: bool, paced: bool) -> None:
        for _ in read_events(path):  # so that damage is named before anything is shown
            pass
        self._path = path
        self._asked = asked
        self._paced = paced
        self._events = read_events(path)
        self._next = next(self._events, None)
        self._clock = 0.0

    def open(self) -> None:
        while self._peek().kind == "closed":
            self._advance()
        if self._peek().kind == "open":
            self._clock = max(self._clock, self._advance().time)

    def read(self, wait: float) -> bytes:
        while not self._asked and self._peek().kind == "out":
            self._advance()
        event = self._peek()
        # A reply that was taken then must not be missed now for the sake of a rounded time.
        due = event.kind != "out" and event.time <= self._clock + wait + 0.002
        passed = max(event.time - self._clock, 0) if due else wait
        self._clock += passed
        if self._paced and passed:
            time.sleep(passed)
        if not due or (event.kind != "in" and not wait):
            return b""
        self._advance()
        if event.kind == "closed":
            self._peek()
            raise ConnectionResetError(self._path.name)
        return event.data

    def write(self, data: bytes) -> None:
        while self._asked:
            event = self._advance()
            if event.kind == "out" and event.data == data:
                self._clock = max(self._clock, event.time)
                return

    def close(self) -> None:
        """The place in the recording is kept, for it goes on after a lost link."""

    def release(self) -> None:
        self._next, self._events = None, iter(())

    def time(self) -> float:
        return self._clock

    def _peek(self) -> Event:
        if self._next is None:
            raise Ended(N_("The recording {path} has ended."), path=self._path)
        return self._next

    def _advance(self) -> Event:
        event = self._peek()
        self._next = next(self._events, None)
        return event
