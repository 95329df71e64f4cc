"""Hosts a run: in the foreground for `--auto`, or as the hidden command behind the screens."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, suppress

import click
import msgspec

from gascal_tui.cli.output import say
from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import wording
from gascal_tui.procedures.definition import Procedure
from gascal_tui.run.control import Greeting
from gascal_tui.run.host import Host, Mode
from gascal_tui.run.progress import Progress
from gascal_tui.run.rig import Rig
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State


class Stopped(Failed):
    """A signal to stop came while a crashed run's gas was being shut off."""


def _simulate(
    state: State, procedure: Procedure, now: Callable[[], float]
) -> AbstractContextManager[Rig]:
    from gascal_tui.cli.simulated_rig import simulated_rig

    return simulated_rig(state, procedure, now)


def host_here(folder: RunFolder, mode: Mode, ready: Callable[[], None] = lambda: None) -> None:
    with closing(Progress(say)) as progress:
        host = Host(folder, mode, progress, _simulate)
        if sys.platform != "win32":
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
        stops = (signal.SIGTERM, signal.SIGINT)
        before = [signal.signal(number, lambda *_: host.stop()) for number in stops]
        try:
            host.run(ready)
        finally:
            for number, handler in zip(stops, before, strict=True):
                signal.signal(number, handler)
        if mode.secure and host.was_stopped:
            raise Stopped(N_("Stopped once the gas was off. Nothing else was started."))


@click.command("host", hidden=True)
@click.argument("run_id")
@click.option("--secure", is_flag=True)
@click.option("--port", default="")
def host_command(run_id: str, secure: bool, port: str) -> None:
    folder = RunFolder(run_id)
    parent = os.fdopen(os.dup(1), "wb")
    _log_to(folder)

    def greet(greeting: Greeting) -> None:
        with suppress(OSError, ValueError), parent:
            parent.write(msgspec.json.encode(greeting) + b"\n")

    try:
        host_here(folder, Mode(secure=secure, port=port), lambda: greet(Greeting()))
    except Exception as error:
        greet(Greeting(wording(error), getattr(error, "exit_status", 1)))
        raise


def _log_to(folder: RunFolder) -> None:
    try:
        log = os.open(folder.log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
    except OSError:
        log = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(log, stream.fileno())
