"""SFTP version 3 over a pair of pipes: one connection, no remote shell, and paths as plain data."""

import struct
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

INIT, OPEN, CLOSE, READ, WRITE, FSTAT, OPENDIR, READDIR = 1, 3, 4, 5, 6, 8, 11, 12
REMOVE, MKDIR, STAT, RENAME, STATUS, EXTENDED = 13, 14, 17, 18, 101, 200
OK, END_OF_FILE, NO_SUCH_FILE = 0, 1, 2
FOR_READING, FOR_WRITING_ANEW = 0x01, 0x1A
POSIX_RENAME, FSYNC = b"posix-rename@openssh.com", b"fsync@openssh.com"

BLOCK = 32_768
IN_FLIGHT = 32  # requests that await their reply, so that a slow link's delay is paid seldom
LONGEST_PACKET = 1 << 20


class Refused(Exception):
    """The server answered, and said no."""

    def __init__(self, code: int, words: str) -> None:
        super().__init__(words)
        self.code = code


class Attributes(NamedTuple):
    size: int
    mode: int
    modified: int


class Reply:
    def __init__(self, body: bytes) -> None:
        self.kind, self.body, self.at = body[0], body, 1

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self._take(size))

    def string(self) -> bytes:
        return self._take(self.number())

    def attributes(self) -> Attributes:
        given = self.number()
        size = self.number(8) if given & 0x1 else 0
        self._take(8 if given & 0x2 else 0)
        mode = self.number() if given & 0x4 else 0
        modified = self.number(8) & 0xFFFFFFFF if given & 0x8 else 0
        for _ in range(2 * self.number() if given & 0x80000000 else 0):
            self.string()
        return Attributes(size, mode, modified)

    def checked(self) -> "Reply":
        if self.kind == STATUS and (code := self.number()) != OK:
            raise Refused(code, self.string().decode(errors="replace"))
        return self

    def _take(self, size: int) -> bytes:
        if self.at + size > len(self.body):
            raise ConnectionError("short SFTP packet")
        self.at += size
        return self.body[self.at - size : self.at]


def _string(value: str | bytes) -> bytes:
    data = value.encode(errors="surrogateescape") if isinstance(value, str) else value
    return struct.pack(">I", len(data)) + data


class Sftp:
    """Raises Refused for one request, and ConnectionError when the link is gone."""

    def __init__(self, replies: IO[bytes], requests: IO[bytes]) -> None:
        self._replies, self._requests = replies, requests
        self._count = 0
        self._early: dict[int, Reply] = {}
        self._write_packet(struct.pack(">BI", INIT, 3))
        self._greeting = self._read_packet().body

    def stat(self, path: str) -> Attributes | None:
        try:
            return self._ask(STAT, _string(path)).attributes()
        except Refused as refusal:
            if refusal.code != NO_SUCH_FILE:
                raise
        return None

    def entries(self, folder: str) -> Iterator[tuple[str, Attributes]]:
        with self._opened(OPENDIR, _string(folder)) as handle:
            while reply := self._unless_at_end(self._send(READDIR, handle)):
                for _ in range(reply.number()):
                    name, _listing_line = reply.string(), reply.string()
                    yield name.decode(errors="surrogateescape"), reply.attributes()

    def download(self, path: str, into: IO[bytes], size: int | None = None) -> None:
        """The whole file, or its first `size` bytes."""
        with self._opened(OPEN, _string(path) + struct.pack(">II", FOR_READING, 0)) as handle:
            if size is None:
                size = self._ask(FSTAT, handle).attributes().size
            done = 0
            while done < size:
                starts = range(done, size, BLOCK)[:IN_FLIGHT]
                asked = [
                    self._send(READ, handle + struct.pack(">QI", at, min(BLOCK, size - at)))
                    for at in starts
                ]
                replies = [self._unless_at_end(number) for number in asked]
                for at, reply in zip(starts, replies, strict=True):
                    if at == done:  # after a short block, the later ones are asked for again
                        if not (block := reply and reply.string()):
                            return
                        done += into.write(block)

    def upload(self, blocks: Iterable[bytes], path: str) -> None:
        with self._opened(OPEN, _string(path) + struct.pack(">II", FOR_WRITING_ANEW, 0)) as handle:
            waiting: deque[int] = deque()
            at = 0
            for block in blocks:
                waiting.append(self._send(WRITE, handle + struct.pack(">Q", at) + _string(block)))
                at += len(block)
                if len(waiting) >= IN_FLIGHT:
                    self._reply(waiting.popleft()).checked()
            for number in waiting:
                self._reply(number).checked()
            if FSYNC in self._greeting:
                self._ask(EXTENDED, _string(FSYNC) + handle)

    def make_folder(self, path: str) -> None:
        self._ask(MKDIR, _string(path) + bytes(4))

    def remove(self, path: str) -> None:
        self._ask(REMOVE, _string(path))

    def rename(self, old: str, new: str, *, replace: bool) -> None:
        """Without `replace` the server refuses a name that is taken."""
        if replace and POSIX_RENAME in self._greeting:
            self._ask(EXTENDED, _string(POSIX_RENAME) + _string(old) + _string(new))
        else:
            self._ask(RENAME, _string(old) + _string(new))

    @contextmanager
    def _opened(self, kind: int, payload: bytes) -> Iterator[bytes]:
        handle = _string(self._ask(kind, payload).string())
        try:
            yield handle
        except Refused:
            self._reply(self._send(CLOSE, handle))
            raise
        self._ask(CLOSE, handle)

    def _unless_at_end(self, number: int) -> Reply | None:
        try:
            return self._reply(number).checked()
        except Refused as refusal:
            if refusal.code != END_OF_FILE:
                raise
        return None

    def _ask(self, kind: int, payload: bytes) -> Reply:
        return self._reply(self._send(kind, payload)).checked()

    def _send(self, kind: int, payload: bytes) -> int:
        self._count += 1
        self._write_packet(struct.pack(">BI", kind, self._count) + payload)
        return self._count

    def _reply(self, number: int) -> Reply:
        while number not in self._early:
            reply = self._read_packet()
            self._early[reply.number()] = reply
        return self._early.pop(number)

    def _write_packet(self, body: bytes) -> None:
        self._requests.write(_string(body))
        self._requests.flush()

    def _read_packet(self) -> Reply:
        length = int.from_bytes(self._replies.read(4))
        if length > LONGEST_PACKET:
            raise ConnectionError("the login prints text before SFTP starts")
        body = self._replies.read(length)
        if not body or len(body) < length:
            raise ConnectionError("connection closed")
        return Reply(body)
