"""Devices with stores and keys of their own, and a link that can be cut."""

import os
import random
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from datetime import datetime
from unittest import mock

from msgspec import structs

from gascal_tui.procedures.job import Job
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Series
from gascal_tui.records import keys, trust
from gascal_tui.records.build import make_record, new_id
from gascal_tui.records.format import append_signature, fingerprint
from gascal_tui.records.model import Amendment
from gascal_tui.records.store import Store
from gascal_tui.records.sync.address import target_at
from gascal_tui.records.sync.exchange import Choices
from gascal_tui.records.sync.session import Sync
from gascal_tui.records.trace import trace_header, trace_line
from tests.sshd import HOST

SERIES = Series(
    item="direct", component="SO2", unit="umol/mol", full_scale=100, reference=60, readings=[60.4]
)


class Device:
    def __init__(self, home, name):
        self.home, self.name = home, name
        self.store = home / "records"
        with self.active():
            self.key = keys.create_key(name)

    def active(self):
        return mock.patch.dict(os.environ, GASCAL_HOME=str(self.home))

    def record(self, *, trace_size=200, simulated=False, corrects=None):
        now = datetime.now().astimezone()
        with self.active():
            record = make_record(
                id=new_id(now),
                procedure=load_procedure("quick"),
                job=Job(procedure="quick"),
                series=[SERIES],
                entry="run",
                simulated=simulated,
                started=now,
                finished=now,
            )
            if corrects:
                cited = {"id": corrects.stem, "fingerprint": fingerprint(corrects)}
                amendment = Amendment(**cited, changes=[], by=self.name, reason="Wrong place")
                record = structs.replace(record, supersedes=amendment)
            noise = random.Random(trace_size).randbytes(trace_size // 2).hex()
            trace = trace_header(["SO2"]) + trace_line(0, now, noise, True, [60.4], {})
            return Store().add(record, self.key, [("trace", trace)])

    def trusts(self, *others):
        with self.active():
            for other in others:
                trust.grant(other.name, other.key.public_key, ["operator", "reviewer", "approver"])

    def countersign(self, path, role="reviewer"):
        path.write_bytes(append_signature(path.read_bytes(), self.key, role))

    def sync(self, address, **choices):
        with self.active():
            return Sync(target_at(str(address)), Choices(**choices)).run()

    def start_sync(self, address):
        return subprocess.Popen(
            [sys.executable, "-m", "gascal_tui", "sync", str(address)],
            env={**os.environ, "GASCAL_HOME": str(self.home)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def trace_of(record):
    return next(record.parent.glob(f"{record.stem}.trace-????????????????.csv"))


def kinds(report):
    assert not report.stopped, report.stopped
    return [outcome.kind for outcome in report.outcomes]


class Relay:
    """Passes connections on to `port`. Once `allowance` bytes have gone up, the link is dead."""

    def __init__(self, port):
        self.server_port, self.allowance = port, float("inf")
        self.connections = self.uploaded = 0
        self.listener = socket.create_server((HOST, 0))
        self.port = self.listener.getsockname()[1]

    def serve(self):
        with suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                server = socket.create_connection((HOST, self.server_port))
                self.connections += 1
                for ends in ((client, server, True), (server, client, False)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, destination, upward):
        with suppress(OSError):
            while (data := source.recv(16384)) and self.uploaded < self.allowance:
                self.uploaded += len(data) * upward
                destination.sendall(data)
        with suppress(OSError):
            destination.shutdown(socket.SHUT_RDWR)
        source.close()


@contextmanager
def relay_to(port):
    relay = Relay(port)
    threading.Thread(target=relay.serve, daemon=True).start()
    try:
        yield relay
    finally:
        with suppress(OSError):
            relay.listener.shutdown(socket.SHUT_RDWR)
        relay.listener.close()
