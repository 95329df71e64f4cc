"""Serial ports and TCP connections, as one kind of thing that carries bytes."""

import errno
import os
import re
import select
import socket
import sys
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any

import serial

from protocols import ports
from protocols.messages import N_, DeviceError, Lost, ProfileError
from protocols.profile import Profile

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    # SerialException is an OSError; termios.error, which a pulled adapter also raises, is not.
    PORT_ERRORS = (OSError, termios.error)

CHUNK = 4096
_TICK = 0.05
_NETWORK = re.compile(
    r"(?:(?P<scheme>socket|tcp|listen)://)?(?P<host>[\w.-]+|\[[\w:%.]+\]):(?P<port>\d{1,5})/?"
)


class Port(ABC):
    """Opening, reading and writing raise one of PORT_ERRORS, or Lost, when the link goes."""

    char_time: float = 0.0  # seconds that one byte takes on the wire
    is_network: bool = False

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def read(self, wait: float) -> bytes:
        """What has arrived; if nothing has, the first that comes within about `wait` seconds."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def release(self) -> None:
        """After the last close(): give up whatever is kept between one link and the next."""
        return

    def configure(self, profile: Profile) -> None:
        """Take another speed and framing, where there are such things, without reopening."""
        return

    def time(self) -> float:
        """The clock that time-outs are measured on."""
        return time.monotonic()


def live_port(name: str, profile: Profile) -> Port:
    if found := _NETWORK.fullmatch(name):
        address = (found["host"].strip("[]"), int(found["port"]))
        if 0 < address[1] < 65536:
            return ListeningPort(address) if found["scheme"] == "listen" else TcpPort(address)
    elif not re.search(r"\0|^(tcp:|listen:|$|[\d.]+(:\d*)?$)", name):
        with suppress(ValueError):
            if not name.startswith("socket:") or re.search(r":\d+/?\?", name):
                return SerialPort(name, profile)
    raise ProfileError(
        N_(
            "{port!r} is not a port. Give a device (/dev/ttyUSB0, COM3), socket://HOST:PORT,"
            " listen://HOST:PORT or a file."
        ),
        port=name,
    )


class SerialPort(Port):
    def __init__(self, name: str, profile: Profile) -> None:
        self._name = name
        self._is_device = "://" not in name
        self._adapter = ports.Adapter(name)
        self._serial: Any = serial.serial_for_url(name, do_not_open=True, timeout=_TICK)
        self._profile = profile
        self._device = name
        self._last_read = 0.0
        if not name.startswith("rfc2217:"):
            self._serial.write_timeout = 2

    def open(self) -> None:
        if self._is_device:
            self._serial.port = self._device = self._adapter.device()
            self._serial.exclusive = True
            if not ports.is_pty(self._device) and (holder := ports.find_holder(self._device)):
                raise ports.busy(self._device, holder)
        self.configure(self._profile)
        # Set before opening, so that the lines do not toggle afterwards.
        self._serial.dtr, self._serial.rts = self._profile.dtr, self._profile.rts
        try:
            self._serial.open()
        except ValueError as error:
            raise self._unsupported(error) from error
        except OSError as error:
            raise self._explain(error) or error from error
        if self._is_device:
            self._adapter.remember()
            self._keep_others_out()
            self._check_parity()

    def _unsupported(self, error: ValueError) -> ProfileError:
        return ProfileError(
            N_("{port} does not take these settings: {cause}. Check `baud` and `framing`."),
            port=self._name,
            cause=error,
        )

    def _explain(self, error: OSError) -> DeviceError | None:
        # Windows says "access denied" of a port that is in use, and only in the message.
        if error.errno in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
            return ports.busy(self._device, ports.find_holder(self._device))
        if error.errno in (errno.EACCES, errno.EPERM):
            return ports.forbidden(self._device)
        if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
            return ports.absent(self._name)
        return None

    def _keep_others_out(self) -> None:
        """pyserial's lock binds only programs that ask for it; this one binds the rest."""
        # On a pty the mark would outlive a killed process and lock out its successor.
        if sys.platform != "win32" and not ports.is_pty(self._device):
            import fcntl

            with suppress(OSError):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCEXCL)

    def _check_parity(self) -> None:
        """pyserial passes on a byte with wrong parity. As a NUL, no parser takes it for a digit."""
        if sys.platform != "win32" and self._profile.framing[1] != "N":
            with suppress(*PORT_ERRORS):
                settings = termios.tcgetattr(self._serial.fileno())
                settings[0] = settings[0] & ~termios.IGNPAR | termios.INPCK
                termios.tcsetattr(self._serial.fileno(), termios.TCSANOW, settings)

    def configure(self, profile: Profile) -> None:
        size, parity, stops = tuple(profile.framing)
        if parity != "N" and ports.is_mini_uart(self._device):
            problem = ports.no_parity(self._device)
            raise ProfileError(problem.template, **problem.values)
        if ports.is_pty(self._device):
            size, parity = "8", "N"  # a pty has no wire, and Linux refuses to give it parity
        else:
            self.char_time = (1 + int(size) + (parity != "N") + int(stops)) / profile.baud
        self._profile = profile
        settings = {
            "baudrate": profile.baud,
            "bytesize": int(size),
            "parity": parity,
            "stopbits": int(stops),
            "xonxoff": profile.flow == "xonxoff",
            "rtscts": profile.flow == "rtscts",
        }
        try:
            self._serial.apply_settings(settings)
        except ValueError as error:
            raise self._unsupported(error) from error
        if self._is_device and self._serial.is_open:
            self._check_parity()

    def read(self, wait: float) -> bytes:
        deadline = time.monotonic() + wait
        data = b""
        # Short fixed waits, because changing pyserial's time-out sets up the whole port again.
        while not data and not self._serial.in_waiting and time.monotonic() < deadline:
            data = self._serial.read(1)
        if waiting := self._serial.in_waiting:
            data += self._serial.read(min(waiting, CHUNK))
        if data:
            self._last_read = time.monotonic()
        return data

    def write(self, data: bytes) -> None:
        # On RS-485 the other side needs 3.5 characters of quiet to see a new frame begin.
        quiet = max(3.5 * self.char_time, 0.002) - (time.monotonic() - self._last_read)
        if self.char_time and quiet > 0:
            time.sleep(quiet)
        self._serial.write(data)

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._serial.close()


class TcpPort(Port):
    """Not pyserial's socket://, which reads byte by byte and drops what is sent on connecting."""

    is_network = True

    def __init__(self, address: tuple[str, int]) -> None:
        self._address = address
        self._socket: socket.socket | None = None

    def open(self) -> None:
        try:
            self._adopt(socket.create_connection(self._address, timeout=3))
        except UnicodeError as error:  # a host name that cannot be encoded
            raise OSError(str(error)) from error

    def _adopt(self, connection: socket.socket) -> None:
        connection.settimeout(2)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Without keep-alive, a listener never learns that the other end lost power.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in (("TCP_KEEPIDLE", 10), ("TCP_KEEPINTVL", 5), ("TCP_KEEPCNT", 3)):
            if hasattr(socket, option):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
        self._socket = connection

    def read(self, wait: float) -> bytes:
        assert self._socket
        if not select.select([self._socket], [], [], wait)[0]:
            return b""
        if data := self._socket.recv(CHUNK):
            return data
        raise ConnectionResetError(errno.ECONNRESET, os.strerror(errno.ECONNRESET))

    def write(self, data: bytes) -> None:
        assert self._socket
        self._socket.sendall(data)

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None


class ListeningPort(TcpPort):
    """Waits for the instrument to call, as HJ 212 equipment calls its platform."""

    _server: socket.socket | None = None

    @property
    def is_waiting(self) -> bool:
        return self._server is not None and self._socket is None

    def open(self) -> None:
        host, number = self._address
        if self._server is None:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            try:
                self._server = socket.create_server(self._address, family=family)
            except OSError as error:
                if error.errno == errno.EADDRINUSE:
                    raise ports.busy(f"{host}:{number}", "") from error
                raise
        if not select.select([self._server], [], [], _TICK)[0]:
            raise Lost(
                N_("Waiting for the instrument to connect to {port}."), port=f"{host}:{number}"
            )
        self._adopt(self._server.accept()[0])

    def release(self) -> None:
        if self._server:
            self._server.close()
            self._server = None


def is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except (OSError, ValueError):
        return False
