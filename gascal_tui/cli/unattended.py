"""What `--auto` does once a run has its journal: host it or follow it, and report its end."""

import shutil
import sys
import time
from contextlib import closing, suppress

from gascal_tui.cli.host import Stopped, host_here
from gascal_tui.cli.output import say, warn
from gascal_tui.common.errors import Failed, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.labels import verdict_text
from gascal_tui.procedures.series import Verdict
from gascal_tui.procedures.steps import Step
from gascal_tui.records.format import read_record
from gascal_tui.records.store import Store
from gascal_tui.run.changes import step_name
from gascal_tui.run.channel import RunGone, Viewer
from gascal_tui.run.control import crashed_with_gas_open
from gascal_tui.run.host import Mode
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command


def shut_off_crashed(but: str = "") -> int:
    """Waits until the gas is off. Gives the number of runs that had left it open."""
    folders = [folder for folder in crashed_with_gas_open() if folder.id != but]
    stopped = None
    for folder in folders:
        warn(_("Run {id} crashed with gas open. It is being shut off.").format(id=folder.id))
        try:
            host_here(folder, Mode(secure=True))
        except Stopped as stop:
            stopped = stop  # the others are still made safe
        except GascalError:
            if folder.gas_open.exists():
                raise
    if stopped:
        raise stopped
    return len(folders)


def run_new(folder: RunFolder) -> None:
    began: list[bool] = []
    try:
        host_here(folder, Mode(unattended=True), lambda: began.append(True))
    finally:
        if not began and not folder.gas_open.exists():
            shutil.rmtree(folder.path, ignore_errors=True)
    report_end(folder)


def run_on(folder: RunFolder, port: str) -> None:
    if folder.alive():
        _follow(folder)
    else:
        host_here(folder, Mode(unattended=True, port=port))
    report_end(folder)


def _follow(folder: RunFolder) -> None:
    with closing(Viewer(folder.id, take_over=False)) as viewer, suppress(RunGone):
        if error := viewer.send(Command(action="automate", turn=0)).error:
            raise Failed("{what}", what=error)
        steps: list[Step] = []
        shown = None
        while True:
            update = viewer.next_update()
            steps, live = update.outline.steps if update.outline else steps, update.live
            if live.step is not None and live.step != shown:
                shown = live.step
                say(f"[{live.done + 1}/{live.total}] {step_name(steps[shown])}")
            time.sleep(0.2)
    while folder.alive():
        time.sleep(0.1)


def report_end(folder: RunFolder) -> None:
    path = Store().path_of(folder.id)
    if path is None and folder.journal.exists():
        raise Failed(N_("The run was stopped. To go on: gascal resume {id}"), id=folder.id)
    if path is None:
        raise Failed(N_("The run was aborted."))
    verdict: Verdict | None = read_record(path).verdict
    with suppress(OSError):  # the terminal may be long gone; the exit status still tells
        if verdict:
            say(_("Verdict: {verdict}").format(verdict=verdict_text(verdict)))
        say(path)
    sys.exit(0 if verdict in (None, "pass") else 1)
