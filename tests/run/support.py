"""A run on the simulator in a thread of the test, which can so reach the bench behind it."""

import threading
import time
from contextlib import contextmanager
from datetime import date

from msgspec.structs import replace

from gascal_tui.cli import simulated_rig
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Simulation
from gascal_tui.procedures.library import load_procedure
from gascal_tui.run.begin import begin_run
from gascal_tui.run.channel import Viewer
from gascal_tui.run.host import Host, Mode
from gascal_tui.run.progress import Progress
from gascal_tui.run.view import Command


def job_for(procedure="ftir", items=(), components=None, **changes):
    job = demo_job(load_procedure(procedure), date.today())
    channels = [c for c in job.channels if components is None or c.component in components]
    changes.setdefault("simulation", Simulation(speed=1e6))
    return replace(job, items=list(items), channels=channels, **changes)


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

    def send(self, action, **fields):
        reply = self.viewer.send(Command(action=action, turn=self.live.turn, **fields))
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


class Stage:
    def __init__(self, folder, mode):
        self.folder, self.lines, self.error, self.state = folder, [], None, None
        self._progress = Progress(self.lines.append)
        self.host = Host(folder, mode, self._progress, self._simulate)
        self._ready = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        self._ready.wait()

    @contextmanager
    def _simulate(self, state, procedure, now):
        with simulated_rig.simulated_rig(state, procedure, now) as rig:
            self.hands, self.bench, self.now = rig.hands, rig.hands.bench, now
            yield rig

    def _run(self):
        try:
            self.state = self.host.run(self._ready.set)
        except Exception as error:
            self.error = error
        finally:
            self._progress.close()
            self._ready.set()

    def join(self):
        self._thread.join()
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.host.stop()
        self.join()


def stage(job, *, unattended=False):
    return Stage(begin_run(job, unattended=unattended), Mode(unattended=unattended))
