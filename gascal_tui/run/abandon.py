"""Ends a run without a record, from outside its process."""

import time
from contextlib import closing, suppress

from gascal_tui.common.errors import Failed, GascalError
from gascal_tui.common.files import not_saved
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import bilingual
from gascal_tui.records.store import Store
from gascal_tui.run.channel import RunGone, RunSilent, Viewer
from gascal_tui.run.clock import wall_now
from gascal_tui.run.control import ensure_alive, secure
from gascal_tui.run.entries import Ended, Entry, Noted
from gascal_tui.run.journal import Journal
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command


def abort_run(folder: RunFolder, reason: str) -> None:
    """Returns once the gas is off."""
    if folder.alive():
        _ask_its_process(folder, reason)
    elif folder.gas_open.exists():
        with suppress(GascalError):  # the marker tells whether the gas is off
            secure(folder)
    while folder.alive():
        time.sleep(0.1)
    if folder.gas_open.exists():
        raise Failed(N_("THE GAS MAY STILL FLOW. Close the cylinders by hand."))
    record = Store().path_of(folder.id)
    try:
        if folder.path.exists():
            if record is None:
                _write_end(folder, reason)
            folder.put_away(signed=record is not None)
    except OSError as error:
        if folder.path.exists():  # or its own process has just put it away
            raise not_saved(folder.journal, error) from error
    if record:
        raise Failed(
            N_("Run {id} has ended already. Its record: {path}"), id=folder.id, path=record
        )


def _ask_its_process(folder: RunFolder, reason: str) -> None:
    ensure_alive(folder.id)  # it may be starting
    try:
        with closing(Viewer(folder.id, take_over=False)) as viewer:
            refusal = viewer.send(Command(action="abort", turn=0, reason=reason)).error
            live = viewer.next_update(0).live
    except RunSilent:
        raise
    except RunGone:
        return
    if live.phase not in ("aborted", "signed") and live.alerts and not refusal:
        raise Failed("{what}", what=live.alerts[0])  # it aborts once the disk takes that entry


def _write_end(folder: RunFolder, reason: str) -> None:
    try:
        contents = folder.contents()
    except GascalError:
        return  # a damaged journal is kept as it is
    last = contents.entries[-1]
    if not any(isinstance(change, Ended) for change in last.changes):
        noted = Noted("aborted", bilingual("The run was aborted."), reason=reason)
        Journal(folder.journal, contents).append(Entry(last.elapsed, wall_now(), [noted, Ended()]))
