"""The viewer's end of the local channel to a run. It carries JSON, never pickles."""

import threading
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection, answer_challenge, deliver_challenge

import msgspec
from msgspec import Struct

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command, Reply, Update

PATIENCE_SECONDS = 20.0  # then what the viewer shows is too old to be shown as live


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


class RunSilent(RunGone):
    """The run's process exists, but it is stopped or its disk hangs."""


class Viewer:
    """Two connections, so that a key never waits behind the next update."""

    def __init__(self, run_id: str, *, take_over: bool = True) -> None:
        self._id = run_id
        self._take_over = take_over
        self._sending = threading.Lock()
        try:
            found = msgspec.json.decode(RunFolder(run_id).channel.read_bytes(), type=Address)
            self._pid = found.pid
            self._updates, self._commands = self._connect(found), self._connect(found)
        except PermissionError as error:
            raise Failed(N_("Run {id} belongs to another user."), id=run_id) from error
        except (OSError, EOFError, AuthenticationError, msgspec.DecodeError) as error:
            raise self._gone() from error

    def _connect(self, found: Address) -> Connection:
        connection = Client(found.address)
        self._await_answer(connection, 0.0)
        answer_challenge(connection, found.key)
        deliver_challenge(connection, found.key)
        return connection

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
            if isinstance(request, Look):
                self._await_answer(connection, request.wait)
            return connection.recv_bytes()
        # TypeError: another thread closed the connection in the middle of a message.
        except (OSError, EOFError, TypeError) as error:
            raise self._gone() from error

    def _await_answer(self, connection: Connection, wait: float) -> None:
        # Twice, as a viewer that stood still along with the run wakes with its time used up.
        if not (connection.poll(wait + PATIENCE_SECONDS - 2) or connection.poll(2)):
            raise RunSilent(
                N_(
                    "The process of run {id} does not answer. Its readings are kept. "
                    "End it with `kill -9 {pid}`, then: gascal resume {id}"
                ),
                id=self._id,
                pid=self._pid,
            )

    def _gone(self) -> RunGone:
        folder = RunFolder(self._id)
        if folder.gas_open.exists() and folder.alive():
            return RunGone(
                N_("Run {id} is stopping: zero gas flows, and is then shut off. Try again then."),
                id=self._id,
            )
        return RunGone(
            N_("The process of run {id} has ended. Its readings are kept: gascal resume {id}"),
            id=self._id,
        )
