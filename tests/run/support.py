"""A run on the simulator in a thread of the test, which can so reach the bench behind it."""

import dataclasses
import threading
import time
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from gascal_tui.cli import simulated_rig
from gascal_tui.procedures.checks import check_job, normal_job
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Simulation
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.plan import plan
from gascal_tui.records.format import read_record
from gascal_tui.records.store import Store
from gascal_tui.run.begin import begin_run
from gascal_tui.run.channel import Viewer
from gascal_tui.run.host import Host, Mode
from gascal_tui.run.progress import Progress
from gascal_tui.run.view import Command

EXAMPLE_JOBS = Path(__file__).parents[2] / "examples" / "jobs"


def job_for(procedure="ftir", items=(), components=None, **changes):
    job = demo_job(load_procedure(procedure), date.today())
    channels = [c for c in job.channels if components is None or c.component in components]
    changes.setdefault("simulation", Simulation(speed=1e6))
    return excused(replace(job, items=list(items), channels=channels, **changes))


def excused(job):
    """With a reason for each deviation that is known before the run."""
    procedure, today = load_procedure(job.procedure), date.today()
    normal = normal_job(procedure, job)
    known = [*check_job(procedure, normal, today), *plan(procedure, normal).deviations]
    return replace(job, reasons=dict.fromkeys(["clock", *(one.key for one in known)], "a test"))


class Operator:
    """A viewer that is driven by the test."""

    def __init__(self, run_id, **options):
        self.id = run_id
        self.viewer = Viewer(run_id, **options)
        self.look()

    def look(self, wait=0.0):
        update = self.viewer.next_update(wait)
        self.live, self.displaced = update.live, update.displaced
        self.outline = update.outline or self.outline
        return self.live

    @property
    def step(self):
        return None if self.live.step is None else self.outline.steps[self.live.step]

    @property
    def record_path(self):
        return Store().path_of(self.id)

    def command(self, action, **fields):
        return Command(action=action, turn=self.live.turn, **fields)

    def send(self, action, **fields):
        reply = self.viewer.send(self.command(action, **fields))
        self.look()
        return reply

    def do(self, action, **fields):
        reply = self.send(action, **fields)
        assert reply.error is None, reply.error

    def wait_for(self, wanted, *, pressing=False, seconds=90):
        """With `pressing`, confirms each step and each gas on the way."""
        deadline = time.monotonic() + seconds
        while not wanted():
            assert time.monotonic() < deadline, (self.live.phase, self.live.prompt)
            assert not (pressing and self.live.phase == "question"), self.live.prompt
            if pressing and self.live.phase in ("confirm", "gas") and self.live.primary:
                self.do("next")
            else:
                self.look(0.1)

    def walk_to(self, phase, kind=None):
        self.wait_for(
            lambda: self.live.phase == phase and (not kind or self.step.kind == kind), pressing=True
        )

    def series(self, item):
        return next(row for row in self.outline.series if row.item == item)


def signed(operator):
    reply = operator.viewer.send(operator.command("sign"))
    assert reply.error is None, reply.error
    return read_record(operator.record_path)


class Stage:
    """An unattended run waits for go(), so that the test can lay its traps first."""

    def __init__(self, folder, mode):
        self.folder, self.lines, self.error, self.state = folder, [], None, None
        self._progress = Progress(self.lines.append)
        self.host = Host(folder, mode, self._progress, self._simulate)
        self._ready, self._go, self._traps = threading.Event(), threading.Event(), []
        if not mode.unattended:
            self.go()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        self._ready.wait()

    @contextmanager
    def _simulate(self, state, procedure, now):
        with simulated_rig.simulated_rig(state, procedure, now) as rig:
            self.hands, self.bench, self.now = rig.hands, rig.hands.bench, now

            def before_poll():
                rig.before_poll()
                for trap in [trap for trap in self._traps if trap[0]()]:
                    self._traps.remove(trap)
                    trap[1]()

            yield dataclasses.replace(rig, before_poll=before_poll)

    def when(self, condition, action):
        """Once, in the run's own thread and at the very sample."""
        self._traps.append((lambda: condition(self.host._engine.state), action))

    def go(self):
        self._go.set()
        return self

    def _run(self):
        try:
            self.state = self.host.run(lambda: (self._ready.set(), self._go.wait()))
        except Exception as error:
            self.error = error
        finally:
            self._progress.close()
            self._ready.set()

    def join(self):
        self.go()._thread.join()
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.host.stop()
        self.join()


def stage(job, *, unattended=False):
    return Stage(begin_run(job, unattended=unattended), Mode(unattended=unattended))
