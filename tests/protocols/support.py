"""Instruments for the tests: a function that answers, behind a pty or a loopback socket."""

import os
import select
import socket
import threading
import time

import pytest
from msgspec import convert
from msgspec.structs import replace

from protocols.profile import Profile, builtin_profiles
from protocols.sources import PolledSource, make_listener, make_poller
from protocols.transport import Port
from protocols.values import Reading
from protocols.wire import Wire

VAISALA_REQUEST = bytes.fromhex("F0 03 00 00 00 02 D1 2A")
VAISALA_REPLY = bytes.fromhex("F0 03 04 D4 7A 43 E8 33 AB")


def vaisala(request):
    return VAISALA_REPLY if request == VAISALA_REQUEST else b""


def profile(protocol, *channels, **keys):
    return convert({"protocol": protocol, "channels": list(channels), **keys}, Profile)


def builtin(name, **keys):
    return replace(builtin_profiles()[name], **keys)


def bytewise(data):
    return [data[at : at + 1] for at in range(len(data))]


whole_and_bytewise = pytest.mark.parametrize(
    "cut", [lambda data: [data], bytewise], ids=["whole", "bytewise"]
)


def hear(described, *pieces, live=True):
    listener = make_listener(described, live=live)
    return [heard for piece in pieces for heard in listener.feed(piece, 0)]


def values(heard):
    return [item.values for item in heard if isinstance(item, Reading)]


def poll_until(source, done, seconds=30):
    """The samples that came until `done(samples)` held."""
    samples, deadline = [], time.monotonic() + seconds
    while not done(samples):
        assert time.monotonic() < deadline, (source.link, str(source.link.message), samples)
        samples += source.poll()
        time.sleep(0.005)
    return samples


def take(source, count=1):
    return poll_until(source, lambda samples: len(samples) >= count)


def until_state(source, state):
    return poll_until(source, lambda _: source.link.state == state)


class ScriptedPort(Port):
    """`answer(request)` gives bytes or (delay, bytes) pairs. Time is counted, not waited for."""

    def __init__(self, answer):
        self.answer, self.sent, self.due, self.clock = answer, [], [], 0.0

    def open(self):
        pass

    def close(self):
        pass

    def write(self, data):
        self.sent.append(data)
        reply = self.answer(data)
        timed = [(0.02, reply)] if isinstance(reply, bytes) else reply
        self.due += [(self.clock + delay, piece) for delay, piece in timed if piece]
        self.due.sort(key=lambda pair: pair[0])

    def read(self, wait):
        if not self.due or self.due[0][0] > self.clock + wait:
            self.clock += wait
            return b""
        moment, data = self.due.pop(0)
        self.clock = max(self.clock, moment)
        return data

    def time(self):
        return self.clock


def scripted(described, answer):
    port = ScriptedPort(answer)
    wire = Wire("bench", port, described, None)
    return PolledSource(wire, described, make_poller(described), port.time), port


def in_turn(*replies):
    remaining = iter(replies)
    return lambda request: next(remaining, b"")


class Peer:
    """Answers in a thread, and keeps all that it was sent."""

    def __init__(self, answer, stream):
        self.requests, self._answer, self._stream = [], answer, stream
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _talk(self, handle):
        os.set_blocking(handle, False)
        while not self._ending.is_set():
            try:
                if not select.select([handle], [], [], 0.05)[0]:
                    os.write(handle, self._stream)
                elif request := os.read(handle, 4096):
                    self.requests.append(request)
                    os.write(handle, self._answer(request))
                else:
                    return
            except BlockingIOError:
                continue
            except ConnectionError:
                return

    def close(self):
        if not self._ending.is_set():
            self._ending.set()
            self._thread.join()
            self._release()


class PtyPeer(Peer):
    def __init__(self, answer=lambda request: b"", stream=b""):
        import tty

        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.port = os.ttyname(self.slave)
        super().__init__(answer, stream)

    def _serve(self):
        self._talk(self.master)

    def _release(self):
        os.close(self.master)
        os.close(self.slave)


class TcpPeer(Peer):
    def __init__(self, answer=lambda request: b"", stream=b""):
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self.connections = 0
        super().__init__(answer, stream)

    def _serve(self):
        while not self._ending.is_set():
            if select.select([self._server], [], [], 0.05)[0]:
                with self._server.accept()[0] as connection:
                    self.connections += 1
                    self._talk(connection.fileno())

    def _release(self):
        self._server.close()
