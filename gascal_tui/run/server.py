"""The run's end of the channel. Each viewer has its threads, so a stalled one stalls nothing."""

import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Connection, Listener, answer_challenge, deliver_challenge
from pathlib import Path

import msgspec

from gascal_tui.common.files import not_saved, write_atomic
from gascal_tui.run.channel import Address, Look, Obey
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command, Live, Outline, Reply, Update

LONGEST_REQUEST = 100_000_000  # a loaded log, from a file of up to 20 MB
LONGEST_SOCKET_PATH = 100
SCRATCH_PREFIX = "gascal-socket-"


class Server:
    """`changed` guards the run; its owner notifies it whenever `version` may have moved."""

    def __init__(
        self,
        folder: RunFolder,
        changed: threading.Condition,
        *,
        version: Callable[[], object],
        live: Callable[[], Live],
        outline: Callable[[], Outline],
        obey: Callable[[Command], Reply],
    ) -> None:
        self._changed = changed
        self._version, self._live, self._outline, self._obey = version, live, outline, obey
        self._key = os.urandom(32)
        self._in_charge: Connection | None = None
        self._seen: dict[Connection, object] = {}
        self._closed = False
        self.last_visit, self.visited = time.monotonic(), False
        try:
            self._listener = Listener(_new_address(folder), backlog=16)
        except OSError as error:
            raise not_saved(folder.channel, error) from error
        found = Address(os.getpid(), str(self._listener.address), self._key)
        write_atomic(folder.channel, msgspec.json.encode(found), private=True)
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while not self._closed:
            try:
                connection = self._listener.accept()
            except OSError:
                time.sleep(0.1)  # out of descriptors, say; the run must stay within reach
                continue
            threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection: Connection) -> None:
        revision = -1
        try:
            deliver_challenge(connection, self._key)
            answer_challenge(connection, self._key)
            while True:
                received = connection.recv_bytes(LONGEST_REQUEST)
                request = msgspec.json.decode(received, type=Look | Obey)
                with self._changed:
                    self.last_visit, self.visited = time.monotonic(), True
                    answer: Update | Reply
                    if isinstance(request, Obey):
                        answer = self._obey(request.command)
                        self._changed.notify_all()
                    else:
                        answer = self._look(connection, request, revision)
                        revision = answer.live.revision
                    encoded, version = msgspec.json.encode(answer), self._version()
                connection.send_bytes(encoded)
                if isinstance(request, Look):
                    self._seen[connection] = version
        except (OSError, EOFError, AuthenticationError, msgspec.DecodeError):
            pass
        finally:
            self._seen.pop(connection, None)
            connection.close()

    def _look(self, connection: Connection, request: Look, revision: int) -> Update:
        def displaced() -> bool:
            return request.take_over and self._in_charge is not connection

        if connection in self._seen:
            seen = self._seen[connection]
            self._changed.wait_for(lambda: self._version() != seen or displaced(), request.wait)
        elif request.take_over:
            self._in_charge = connection
            self._changed.notify_all()
        live = self._live()
        outline = self._outline() if live.revision != revision else None
        return Update(live=live, outline=outline, displaced=displaced())

    def close(self) -> None:
        """Gives viewers a moment to see the last state."""
        deadline = time.monotonic() + 3
        while time.monotonic() < deadline and set(self._seen.copy().values()) - {self._version()}:
            time.sleep(0.02)
        time.sleep(0.1 if self._seen else 0)  # the reply to the last command
        self._closed = True
        with suppress(OSError):
            self._listener.close()


def _new_address(folder: RunFolder) -> str:
    if sys.platform == "win32":
        return rf"\\.\pipe\gascal-{os.urandom(16).hex()}"
    path = folder.path / "socket"
    if len(os.fsencode(path)) > LONGEST_SOCKET_PATH:
        path = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX)) / "socket"
    path.unlink(missing_ok=True)
    return str(path)


def withdraw_address(folder: RunFolder) -> None:
    """Removes what leads viewers to a process that has ended or was killed."""
    with suppress(OSError, msgspec.DecodeError):
        socket = Path(msgspec.json.decode(folder.channel.read_bytes(), type=Address).address)
        if socket.parent.name.startswith(SCRATCH_PREFIX):
            socket.unlink(missing_ok=True)
            socket.parent.rmdir()
    with suppress(OSError):
        folder.channel.unlink()
