"""Follows a file as another program writes, truncates, rewrites or rotates it."""

import codecs
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from protocols.messages import N_, DeviceError, Lost, Message, ProfileError
from protocols.profile import Profile
from protocols.samples import Link, Sample
from protocols.sources import WAIT, link_for, make_listener
from protocols.table import TableReader
from protocols.traffic import Recorder
from protocols.values import Reading

_CHUNK = 65536
_WITNESS = 256


class GrowingFile:
    """With * in its name, the newest file that matches."""

    def __init__(self, name: str) -> None:
        self._pattern = Path(name).expanduser()
        self._file: BinaryIO | None = None
        self._start_over()

    def _start_over(self) -> None:
        self._offset = 0
        self._witness = b""  # the last bytes read; while they stand, the file has only grown
        self._wide: codecs.IncrementalDecoder | None = None

    def read(self) -> bytes | None:
        """The next bytes; None when they will come from the top of another file."""
        if self._file and (data := self._read_on(self._file)):
            return data  # a rotated file is read to its end first
        self.close()
        self._file = self._path().open("rb", buffering=0)
        data = self._read_on(self._file)
        if os.name == "nt":
            self.close()  # there an open file cannot be rotated
        if data is None:
            self._start_over()
        return data

    def _path(self) -> Path:
        path = self._pattern
        if "*" in path.name and not path.exists():
            matches = filter(Path.is_file, path.parent.glob(path.name))
            return max(matches, key=lambda match: (match.stat().st_mtime, match), default=path)
        return path

    def _read_on(self, file: BinaryIO) -> bytes | None:
        file.seek(self._offset - len(self._witness))
        block = file.read(len(self._witness) + _CHUNK)
        if not block.startswith(self._witness):
            return None
        data = block[len(self._witness) :]
        if not self._offset:
            if len(data) < 2:
                return b""
            if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                self._wide = codecs.getincrementaldecoder("utf-16")("replace")
        self._offset += len(data)
        self._witness = block[-_WITNESS:]
        return self._wide.decode(data).encode() if self._wide else data

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()
            self._file = None


class FileSource:
    interval = 0.0

    def __init__(
        self,
        profile: Profile,
        name: str,
        now: Callable[[], float],
        *,
        from_top: bool,
        record_to: Path | None,
    ) -> None:
        path = Path(name).expanduser()
        if "://" in name or "\0" in name or (os.access(path, os.F_OK) and not path.is_file()):
            raise ProfileError(
                N_("{port} is not a file. Protocol {protocol} follows a results file: give that."),
                port=name,
                protocol=profile.protocol,
            )
        self.link = Link("connecting")
        self._name = name
        self._now = now
        self._from_top = from_top
        self._silence = profile.silence or 90.0
        self._listener = make_listener(profile, live=not from_top)
        self._recorder = Recorder(record_to, name, profile) if record_to else None
        self._file = GrowingFile(name)
        self._grew = time.monotonic()
        self._skipping = not from_top
        self._behind = False  # what is about to be read may have been written at any time
        try:
            self._skip_what_is_there()
        except OSError as error:
            # All of a file that is yet to be made is new; not so one on a share that is away.
            self._skipping &= not (isinstance(error, FileNotFoundError) and path.parent.is_dir())
            self.link = link_for(self._unreadable(error))

    def _skip_what_is_there(self) -> None:
        ends_whole = True
        while self._skipping and (data := self._file.read()) != b"":
            ends_whole = data is None or data.endswith((b"\n", b"\r"))
            if data and isinstance(self._listener, TableReader):
                self._listener.skim(data)
        if self._skipping:
            if isinstance(self._listener, TableReader):
                self._listener.disown_unfinished()
            else:
                self._listener.restart(midway=not ends_whole)
        self._skipping = False

    def poll(self) -> list[Sample]:
        deadline = time.monotonic() + WAIT
        try:
            self._skip_what_is_there()
            while not (data := self._read()) and time.monotonic() < deadline:
                time.sleep(WAIT / 2)
            if self.link.state == "lost":
                self.link, self._grew = Link("connecting"), time.monotonic()
            if self._behind:
                return self._catch_up(data)
        except OSError as error:
            self._file.close()
            self.link = link_for(self._unreadable(error))
            # What piles up while a share is away would be stamped as new.
            self._skipping = not self._from_top and not isinstance(error, FileNotFoundError)
            self._behind = not self._from_top
            time.sleep(WAIT)
            return []
        return self._decode(data) if data else self._idle()

    def _catch_up(self, data: bytes) -> list[Sample]:
        """Of a file that was replaced or away, only the last row can be the present indication."""
        last: list[Sample] = []
        while data:
            last = self._decode(data)[-1:] or last
            data = self._read()
        self._behind = False
        return last

    def _read(self) -> bytes:
        while (data := self._file.read()) is None:
            self._listener.restart(midway=False)
            self._behind = not self._from_top
        return data

    def _decode(self, data: bytes) -> list[Sample]:
        self._grew, stamp, samples = time.monotonic(), self._now(), []
        # A pause inside a row means nothing in a file, so text lines are given no time.
        at = self._grew if isinstance(self._listener, TableReader) else 0.0
        complaint: Message | None = None
        for heard in self._listener.feed(data, at):
            if isinstance(heard, Reading):
                samples.append(heard.at(stamp))
                complaint = heard.note or complaint
                self.link = Link("ok", complaint)
            elif isinstance(heard, Message):
                # A title above the header is no fault once rows are read.
                complaint = heard if samples or self.link.state == "ok" else complaint
                self.link = Link("ok" if samples else "garbled", heard)
        if self._recorder:
            try:
                self._recorder.note("in", data)
            except DeviceError as trouble:
                self.link = Link(self.link.state, trouble)
        return samples

    def _idle(self) -> list[Sample]:
        idle = time.monotonic() - self._grew
        if idle > self._silence and self.link.state != "garbled":
            stopped = N_("{port} has not grown for {seconds:g} s. Check that results are saved.")
            self.link = Link("silent", Message(stopped, port=self._name, seconds=self._silence))
        elif idle > 1 and self.link.message is None and self._has_unfinished_row():
            unfinished = N_("The last row of {port} has no line end yet, so it is not read.")
            self.link = Link(self.link.state, Message(unfinished, port=self._name))
        return []

    def _has_unfinished_row(self) -> bool:
        return isinstance(self._listener, TableReader) and self._listener.unfinished

    def _unreadable(self, error: OSError) -> Lost:
        return Lost(
            N_("{path} cannot be read: {cause}. Check the name and the permissions."),
            path=self._name,
            cause=error.strerror or error,
        )

    def close(self) -> None:
        self._file.close()
        if self._recorder:
            self._recorder.close()
