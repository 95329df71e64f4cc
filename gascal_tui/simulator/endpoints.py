"""The far end of a cable: a pty or a loopback port, served by a thread."""

import os
import re
import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_

LOOPBACK = re.compile(r"(?:socket|tcp)://(?:127\.0\.0\.1|localhost):([0-9]{1,5})")
TICK = 0.02  # seconds between looks at the clock, and at whether to stop


class Talker:
    """One connection's side of a protocol."""

    def hear(self, received: bytes) -> bytes:
        """The answer to these bytes."""
        return b""

    def speak(self) -> bytes:
        """What is sent unasked, by now."""
        return b""


class Endpoint:
    """Something that can be plugged in under the name `port`, and pulled out."""

    port: str

    def __init__(self) -> None:
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    def plug(self) -> None:
        if self._thread is None:
            self._open()
            self._stop.clear()
            self._thread = threading.Thread(target=self._serve, name="simulator", daemon=True)
            self._thread.start()

    def unplug(self) -> None:
        if self._thread is not None:
            self._stop.set()
            self._thread.join()
            self._thread = None
            self._close()

    def remove(self) -> None:
        """Unplug for good, and leave nothing behind."""
        self.unplug()

    def _open(self) -> None:
        raise NotImplementedError

    def _serve(self) -> None:
        raise NotImplementedError

    def _close(self) -> None:
        raise NotImplementedError


class PtyEndpoint(Endpoint):
    """A pty behind a symlink, as a USB adapter is behind /dev/serial/by-id."""

    def __init__(self, link: Path, new_talker: Callable[[], Talker]) -> None:
        super().__init__()
        self.port = str(link)
        self._link = link
        self._new_talker = new_talker

    def _open(self) -> None:
        import tty

        if self._is_left_over():
            self._link.unlink()
        self._master, slave = os.openpty()
        try:
            tty.setraw(slave)
            os.set_blocking(self._master, False)
            self._link.parent.mkdir(parents=True, exist_ok=True)
            self._device = os.ttyname(slave)
            self._link.symlink_to(self._device)
        except OSError as error:
            os.close(self._master)
            raise BadInput(
                N_("The simulator cannot appear at {path}: {cause}. Name a path that is free."),
                path=self._link,
                cause=error.strerror,
            ) from error
        finally:
            os.close(slave)  # or the simulator would be named as the program that holds the port

    def _is_left_over(self) -> bool:
        """A killed simulator's link leads to no pty, or to a younger one with the same number."""
        link = self._link
        if not (link.is_symlink() and str(link.readlink()).startswith(("/dev/pts/", "/dev/ttys"))):
            return False
        return not link.exists() or link.stat().st_ctime > link.lstat().st_mtime

    def _serve(self) -> None:
        talker = self._new_talker()
        while not self._stop.is_set():
            try:
                reply = b""
                if select.select([self._master], [], [], TICK)[0]:
                    reply = talker.hear(os.read(self._master, 4096))
                if reply := reply + talker.speak():
                    os.write(self._master, reply)
            except OSError:  # nobody has the port open, or nobody reads it
                talker = self._new_talker()
                self._stop.wait(TICK)

    def _close(self) -> None:
        with suppress(OSError):
            if self._link.readlink() == Path(self._device):
                self._link.unlink()
        os.close(self._master)


class SocketEndpoint(Endpoint):
    """A TCP port on loopback; number 0 takes a free one, and keeps it when plugged in again."""

    def __init__(self, url: str, new_talker: Callable[[], Talker]) -> None:
        super().__init__()
        found = LOOPBACK.fullmatch(url)
        if not found or int(found[1]) > 0xFFFF:
            raise BadInput(
                N_("The simulator cannot serve {port}. Use a path, or socket://127.0.0.1:PORT."),
                port=url,
            )
        self._number = int(found[1])
        self._new_talker = new_talker
        self._clients: dict[socket.socket, Talker] = {}

    def _open(self) -> None:
        try:
            self._listener = socket.create_server(("127.0.0.1", self._number))
        except OSError as error:
            raise Failed(
                N_("The simulator cannot listen on port {number}: {cause}. Choose another."),
                number=self._number,
                cause=os.strerror(error.errno or 0),
            ) from error
        self._number = self._listener.getsockname()[1]
        self.port = f"socket://127.0.0.1:{self._number}"

    def _serve(self) -> None:
        while not self._stop.is_set():
            readable = select.select([self._listener, *self._clients], [], [], TICK)[0]
            if self._listener in readable:
                with suppress(OSError):
                    client, _address = self._listener.accept()
                    client.setblocking(False)
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._clients[client] = self._new_talker()
            for client in list(self._clients):
                try:
                    self._talk(client, heard=client in readable)
                except OSError:
                    del self._clients[client]
                    client.close()

    def _talk(self, client: socket.socket, *, heard: bool) -> None:
        talker, reply = self._clients[client], b""
        if heard:
            if not (received := client.recv(4096)):
                raise ConnectionResetError
            reply = talker.hear(received)
        if reply := reply + talker.speak():
            client.sendall(reply)

    def _close(self) -> None:
        for connection in (self._listener, *self._clients):
            connection.close()
        self._clients.clear()


class FileEndpoint(Endpoint):
    """A results file that grows. Each start writes the header again, as Calcmet does."""

    def __init__(self, path: Path, new_talker: Callable[[], Talker]) -> None:
        super().__init__()
        self.port = str(path)
        self._path = path
        self._new_talker = new_talker
        self._ours = False

    def _open(self) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # Simulated rows must never be added to somebody's real results.
            self._file = self._path.open("ab" if self._ours else "xb", buffering=0)
        except OSError as error:
            raise BadInput(
                N_("The simulator cannot appear at {path}: {cause}. Name a path that is free."),
                path=self._path,
                cause=error.strerror,
            ) from error
        self._ours = True

    def _serve(self) -> None:
        talker = self._new_talker()
        while True:
            self._file.write(talker.speak())
            if self._stop.wait(TICK):
                return

    def _close(self) -> None:
        self._file.close()

    def remove(self) -> None:
        super().remove()
        if self._ours:
            self._path.unlink(missing_ok=True)
