"""Small real jobs: a drift of seconds or hours, typed or read from `gascal sim` over a pty."""

import json
from datetime import date
from pathlib import Path
from subprocess import PIPE

from msgspec.structs import replace

from benchmarks.faults.lab import until
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import GasSupply, Timing
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.keys import create_key, list_keys
from gascal_tui.run import control
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command

OPERATOR = "Operator A"
PROCEDURE = """
format = 1
name = "drift-only"
title = "Drift only"
instrument = "Gas analyzer"
statement = "For testing."
late_after = {late_after}
components = [{components}]

[[items]]
name = "drift"
method = "drift"
title = "Drift"
points = [60]
readings = {readings}
interval = {interval}
gas_seconds = 1
"""


def drift_job(lab, *, interval=900, readings=2, late_after=180, components=("CO",)):
    """With no cable. Its record is a real one, with a certificate number."""
    known = ", ".join(
        f'{{ name = "{name}", unit = "umol/mol", full_scale = 100, resolution = 0.01, '
        'mixture = "A" }'
        for name in components
    )
    path = lab.folder / "drift-only.toml"
    path.write_text(
        PROCEDURE.format(
            interval=interval, readings=readings, late_after=late_after, components=known
        )
    )
    if not list_keys():
        create_key(OPERATOR)
    job = demo_job(load_procedure(str(path)), date.today())
    return replace(job, procedure=str(path), simulation=None)


def saved(lab, job, name="job"):
    path = lab.folder / f"{name}.toml"
    control.save_job(path, job)
    return path


class Bench:
    """The job's analyzer, served by another process. With `valves` the run changes the gas."""

    def __init__(self, lab, job, name="bench", *, valves=True):
        coils = {"zero" if s.kind == "zero" else s.id: n for n, s in enumerate(job.standards)}
        supply = GasSupply(kind="valves", valves=coils) if valves else GasSupply()
        job = replace(job, gas_supply=supply, timing=Timing(longest_delay=3, purge=1))
        self._events = lab.folder / f"{name}.events"
        options = ("--job", saved(lab, job, name), "--dir", lab.folder / name, "--speed", 20)
        with self._events.open("w") as events:
            self._process = lab.start("sim", *options, "--json", stdin=PIPE, stdout=events)
        self.job_file = Path(until(self._told, "the simulator")[0]["job"])
        self.job = control.load_job(self.job_file)

    def _told(self):
        return [json.loads(line) for line in self._events.read_text().split("\n")[:-1]]

    def events(self):
        return [told["event"] for told in self._told()[1:]]

    def open_cylinder(self, gas):
        print("zero" if gas.zero else "span", file=self._process.stdin, flush=True)


def start(job):
    """In a process of its own, as the screens start it."""
    return RunFolder(control.start_run(job))


def answer(operator, bench=None):
    """Does what an operator would do now. False if the run is not waiting for one."""
    live = operator.live
    if live.phase == "typing":
        values = {field.key: f"{operator.step.gas.values[field.key]:.2f}" for field in live.fields}
        operator.do("type", values=values)
    elif live.primary and live.primary.action in ("next", "keep"):
        if bench and live.phase == "gas":
            bench.open_cylinder(operator.step.gas)
        operator.do(live.primary.action, reason="Noted.")
    else:
        return False
    return True


def work_until(operator, phase, bench=None):
    def there():
        while operator.live.phase != phase and answer(operator, bench):
            pass
        return operator.live.phase == phase

    operator.wait_for(there, seconds=300)


def sign(operator, bench=None):
    work_until(operator, "results", bench)
    reply = operator.viewer.send(Command(action="sign", turn=operator.live.turn, reason="Noted."))
    assert reply.error is None, reply.error


def readings(series):
    """Every reading, struck or not, as something to compare."""
    return {
        (row.item, row.component, one.step, one.position, one.elapsed, one.value)
        for row in series
        for one in row.log
    }
