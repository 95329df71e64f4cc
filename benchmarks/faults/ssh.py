"""A real SSH connection is cut, or stalls and stays open, under a run that it started."""

import os
import shlex
import time
from contextlib import suppress
from itertools import pairwise

import psutil

from benchmarks.faults import jobs
from benchmarks.faults.lab import GASCAL, Limited, is_running, kill, until
from gascal_tui.records.trace import read_trace
from tests.sshd import running_sshd

LOGGED_IN = "logged in"
ON_SCREEN = "Drift only"


class Login:
    def __init__(self, lab, sshd, *arguments):
        passed = ("GASCAL_HOME", "GASCAL_LANG", "LANG", "PYTHONPATH")
        settings = [f"{name}={os.environ[name]}" for name in passed if name in os.environ]
        command = shlex.join(["env", *settings, GASCAL, *map(str, arguments)])
        script = f"echo $$ {LOGGED_IN}; exec {command}"
        self.terminal = lab.terminal(script, command=sshd.ssh("-t"))
        self.terminal.until(lambda _text: LOGGED_IN.encode() in self.terminal.output)
        began = time.monotonic()
        pid = self.terminal.output.partition(LOGGED_IN.encode())[0].split()[-1]
        self.viewer = psutil.Process(int(pid))
        self.session = self.viewer.parent()
        self.client = psutil.Process(self.terminal.process.pid)
        for process in (self.viewer, self.session):
            lab.stack.callback(kill, process)
        self.terminal.see(ON_SCREEN)
        self.seconds_to_screen = time.monotonic() - began

    def cut(self):
        self.client.kill()

    def stall(self):
        """Nothing is read, and the connection stays open."""
        self.client.suspend()

    def stall_until_full(self):
        """As after a long stall, when the viewer's next write blocks."""
        self.session.suspend()
        terminal = os.open(self.viewer.terminal(), os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
        for _round in range(10):  # the kernel makes room again as it moves its buffers along
            with suppress(BlockingIOError):
                while os.write(terminal, b" " * 64):
                    pass
            time.sleep(0.05)
        os.close(terminal)


def _cpu(process):
    with suppress(psutil.NoSuchProcess):
        return sum(process.cpu_times()[:2])
    return None


def cut_and_stalled(lab, samples=15):
    """Each fault lasts while the analyzer gives this many samples."""
    sshd = lab.stack.enter_context(running_sshd(lab.folder / "sshd"))
    bench = jobs.Bench(lab, jobs.drift_job(lab))
    login = Login(lab, sshd, "run", bench.job_file)
    run = lab.new_run()
    pid, operator = run.pid(), lab.operator(run)
    jobs.answer(operator)
    figures = {}

    def rows():
        return [row.elapsed for row in read_trace(run.trace)]

    for fault in (Login.cut, Login.stall, Login.stall_until_full):
        old, name = login, fault.__name__.replace("_", " ")
        cpu, began, wanted = _cpu(old.viewer), time.monotonic(), len(rows()) + samples
        fault(old)
        if fault is Login.cut:
            until(lambda old=old: not is_running(old.viewer), "the old viewer to exit")
            figures[f"{name}: old viewer exits after, s"] = Limited(time.monotonic() - began, 2)
        until(lambda wanted=wanted: len(rows()) >= wanted, "more samples")
        if fault is not Login.cut:
            share = 100 * (_cpu(old.viewer) - cpu) / (time.monotonic() - began)
            figures[f"{name}: old viewer's CPU meanwhile, %"] = Limited(share, 10)
        login = Login(lab, sshd, "resume")
        figures[f"{name}: resume shows the run after, s"] = Limited(login.seconds_to_screen, 2)
        began = time.monotonic()
        until(lambda old=old: not is_running(old.viewer), "the old viewer to exit")
        if fault is not Login.cut:
            figures[f"{name}: old viewer then exits after, s"] = Limited(
                time.monotonic() - began, 5
            )
    assert run.pid() == pid
    assert not [event.text.en for event in run.state().events]
    longest = max(later - earlier for earlier, later in pairwise(rows()))
    return figures | {"longest time between samples at 1 Hz, s": Limited(longest, 1.5)}


SCENARIOS = [cut_and_stalled]
