"""Ends a run without a record, from outside its process."""

import time
from contextlib import closing, suppress

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.run.channel import RunGone, Viewer
from gascal_tui.run.control import ensure_alive
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command


def abort_run(folder: RunFolder, reason: str) -> None:
    """Returns once the gas is off. A run with no process and no gas open is only put away."""
    if folder.alive() or folder.gas_open.exists():
        ensure_alive(folder.id)
        with closing(Viewer(folder.id, take_over=False)) as viewer, suppress(RunGone):
            viewer.send(Command(action="abort", turn=0, reason=reason))
        while folder.alive():
            time.sleep(0.1)
    if folder.gas_open.exists():
        raise Failed(N_("THE GAS MAY STILL FLOW. Close the cylinders by hand."))
    folder.put_away(signed=False)
