"""A throwaway device: its own GASCAL_HOME, the installed command, and every process it started."""

import json
import os
import shutil
import subprocess
import sysconfig
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import psutil
import pytest

from gascal_tui.records.format import read_record
from gascal_tui.run.runs import run_folders
from tests.run.support import Operator
from tests.terminal import Terminal

GASCAL = str(Path(sysconfig.get_path("scripts"), "gascal"))
PATIENCE = 120  # seconds; only a failure waits this long


class Limited(NamedTuple):
    """A figure with a limit. It depends on the machine's load, so tests do not judge it."""

    value: float
    most: float

    def __str__(self):
        return f"{self.value:.2f} (at most {self.most:g})"


def needs(*command):
    """Skips the scenario unless this command works here."""
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    tried = subprocess.run(command, capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"{command[0]} does not work here: {tried.stderr.strip()}")


def until(condition, what, timeout=PATIENCE):
    deadline = time.monotonic() + timeout
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return found


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def kill(process):
    with suppress(psutil.NoSuchProcess):
        process.kill()
    until(lambda: not is_running(process), "a killed process to end")


class Lab:
    def __init__(self, folder, stack):
        self.folder, self.home, self.stack = folder, folder / "home", stack

    def gascal(self, *arguments, status=0, through=(), timeout=PATIENCE):
        """`through` is a command that runs gascal, such as unshare."""
        done = subprocess.run(
            [*map(str, through), GASCAL, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            cwd=self.folder,
            timeout=timeout,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert status in (None, done.returncode), (arguments, done.stdout[-2000:], done.stderr)
        return done

    def start(self, *arguments, through=(), **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, **options}
        process = subprocess.Popen(
            [*map(str, through), GASCAL, *map(str, arguments)],
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            cwd=self.folder,
            **options,
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def terminal(self, *arguments, command=(GASCAL,), **options):
        terminal = Terminal(*arguments, command=command, cwd=self.folder, **options)
        return self.stack.enter_context(terminal)

    def operator(self, run, *, take_over=False):
        """A viewer without a screen."""
        until(run.pid, "the run's process")
        operator = Operator(run.id, take_over=take_over)
        self.stack.callback(operator.viewer.close)
        return operator

    def status(self):
        return json.loads(self.gascal("status", "--json").stdout)["runs"]

    def new_run(self, *known):
        """Waits for a run other than these to be alive."""

        def found():
            others = (run for run in run_folders() if run.id not in [old.id for old in known])
            return next((run for run in others if run.pid()), None)

        return until(found, "a new run")

    def verified(self, run):
        path = self.home / "records" / f"{run.id}.toml"
        self.gascal("verify", path)
        return read_record(path)

    def end_runs(self):
        for run in run_folders():
            if pid := run.pid():
                kill(psutil.Process(pid))


def process_of(run):
    return psutil.Process(until(run.pid, "the run's process"))


def crash(run):
    kill(process_of(run))
    until(lambda: not run.alive(), "the run's lock to be free")


@contextmanager
def laboratory(folder):
    folder.mkdir(parents=True, exist_ok=True)
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("GASCAL_", "LC_"))}
    environment |= {"GASCAL_HOME": str(folder / "home"), "GASCAL_LANG": "en", "LANG": "C.UTF-8"}
    with mock.patch.dict(os.environ, environment, clear=True), ExitStack() as stack:
        lab = Lab(folder, stack)
        try:
            yield lab
        finally:
            lab.end_runs()
