"""Starts runs in processes of their own, and restarts them from their journals."""

import os
import shutil
import subprocess
import sys
import threading
import time
from datetime import date
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from gascal_tui.common.errors import BadInput, Failed, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import data_dir
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.common.tomlfile import read_toml, to_table, write_toml
from gascal_tui.procedures.job import Job, Simulation
from gascal_tui.run.runs import RunFolder, run_folders

__all__ = [
    "demo_job",
    "ensure_alive",
    "load_job",
    "save_job",
    "secure",
    "secure_crashed_runs",
    "start_demo",
    "start_run",
]


class Greeting(msgspec.Struct):
    """The one line that a new process sends back: it is ready, or why it cannot be."""

    error: Text | None = None
    exit_status: int = 1


def _reusable(job: Job) -> Job:
    """What held on one day is never carried to another."""
    return replace(job, conditions={}, conditions_from="operator", reasons={})


def load_job(path: Path) -> Job:
    """Files that the job names are looked for beside it first."""

    def beside(name: str) -> str:
        near = path.parent / name
        return str(near) if name.lower().endswith(".toml") and near.is_file() else name

    job = _reusable(read_toml(path, Job))
    job.procedure = beside(job.procedure)
    for device in (job.connection, job.ambient_sensor, job.gas_supply):
        if device:
            device.profile = beside(device.profile)
    return job


def save_job(path: Path, job: Job) -> None:
    """An empty table says nothing, except that of the simulation."""
    table = to_table(_reusable(job))
    said = {key: value for key, value in table.items() if value != {} or key == "simulation"}
    write_toml(path, {"format": job.format, **said})


def start_run(job: Job, *, unattended: bool = False) -> str:
    from gascal_tui.run.begin import begin_run

    folder = begin_run(job, unattended=unattended)
    try:
        _spawn(folder)
    except GascalError:
        shutil.rmtree(folder.path, ignore_errors=True)  # it never began, so nothing is lost
        raise
    return folder.id


def demo_job(procedure_name: str, simulation: Simulation) -> Job:
    from gascal_tui.procedures import demo
    from gascal_tui.procedures.library import load_procedure

    job = demo.demo_job(load_procedure(procedure_name), date.today())
    return replace(job, procedure=procedure_name, simulation=simulation)


def start_demo(procedure_name: str, speed: float | None = None) -> str:
    return start_run(demo_job(procedure_name, Simulation(speed=speed)))


def ensure_alive(run_id: str, *, port: str = "") -> None:
    folder = RunFolder(run_id)
    if not folder.alive():
        folder.contents()  # names a damaged journal
        try:
            _spawn(folder, *(["--port", port] if port else []))
        except GascalError:
            if not folder.alive():  # or another login was quicker
                raise
    deadline = time.monotonic() + 20
    while folder.pid() is None and folder.alive() and time.monotonic() < deadline:
        time.sleep(0.02)


def crashed_with_gas_open() -> list[RunFolder]:
    return [one for one in run_folders() if one.gas_open.exists() and not one.alive()]


def secure(folder: RunFolder) -> None:
    """Starts a process that gives zero gas, shuts off and leaves."""
    _spawn(folder, "--secure")


def secure_crashed_runs() -> list[Text]:
    """Sets each on its way to zero gas and off, and says so."""
    told = []
    for folder in crashed_with_gas_open():
        try:
            secure(folder)
            text = bilingual("Run {id} crashed with gas open. It is being shut off.", id=folder.id)
        except GascalError as error:
            text = bilingual(
                "Run {id} crashed with gas open. Close the cylinders by hand. {cause}",
                id=folder.id,
                cause=wording(error),
            )
        told.append(text)
    return told


def _spawn(folder: RunFolder, *options: str) -> None:
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
        detached = {"creationflags": flags}
    home = {"GASCAL_HOME": str(data_dir())} if os.environ.get("GASCAL_HOME") else {}
    # -P: a folder called `protocols` or `screens` where the user stands must not be imported.
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "gascal_tui", "host", folder.id, *options],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **home},
        **detached,
    )
    assert process.stdout is not None
    with process.stdout:
        line = process.stdout.readline()
    threading.Thread(target=process.wait, daemon=True).start()
    try:
        greeting = msgspec.json.decode(line, type=Greeting)
    except msgspec.DecodeError as error:
        raise Failed(N_("The run's process did not start. See {path}"), path=folder.log) from error
    if greeting.error:
        kind = BadInput if greeting.exit_status == BadInput.exit_status else Failed
        raise kind("{what}", what=greeting.error)
