"""The viewer's end of the local channel to a run. It carries JSON, never pickles."""

import threading
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection

import msgspec
from msgspec import Struct

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command, Reply, Update


class Address(Struct):
    """In a file that only the run's owner can read."""

    pid: int
    address: str
    key: bytes


class Look(Struct, tag="look"):
    wait: float
    take_over: bool


class Obey(Struct, tag="obey"):
    command: Command


class RunGone(Failed):
    """The run's process has ended."""


class Viewer:
    """Two connections, so that a key never waits behind the next update."""

    def __init__(self, run_id: str, *, take_over: bool = True) -> None:
        self._id = run_id
        self._take_over = take_over
        self._sending = threading.Lock()
        try:
            found = msgspec.json.decode(RunFolder(run_id).channel.read_bytes(), type=Address)
            self._updates = Client(found.address, authkey=found.key)
            self._commands = Client(found.address, authkey=found.key)
        except PermissionError as error:
            raise Failed(N_("Run {id} belongs to another user."), id=run_id) from error
        except (OSError, EOFError, AuthenticationError, msgspec.DecodeError) as error:
            raise self._gone() from error

    def next_update(self, wait: float = 1.0) -> Update:
        """Returns after `wait` seconds, or as soon as the run has moved on."""
        answer = self._ask(self._updates, Look(wait, self._take_over))
        return msgspec.json.decode(answer, type=Update)

    def send(self, command: Command) -> Reply:
        with self._sending:
            return msgspec.json.decode(self._ask(self._commands, Obey(command)), type=Reply)

    def close(self) -> None:
        self._updates.close()
        self._commands.close()

    def _ask(self, connection: Connection, request: Look | Obey) -> bytes:
        try:
            connection.send_bytes(msgspec.json.encode(request))
            return connection.recv_bytes()
        # TypeError: another thread closed the connection in the middle of a message.
        except (OSError, EOFError, TypeError) as error:
            raise self._gone() from error

    def _gone(self) -> RunGone:
        return RunGone(
            N_("The process of run {id} has ended. Its readings are kept: gascal resume {id}"),
            id=self._id,
        )
