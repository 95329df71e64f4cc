"""Checks this device before a job, and says how to mend what is wrong. It changes nothing."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir, data_dir
from gascal_tui.common.settings import load_settings
from gascal_tui.common.terminal import SMALLEST, ascii_reason, has_terminal
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.records.keys import list_keys
from gascal_tui.run.clock import synchronised, wall_now
from gascal_tui.run.runs import RunFolder, unfinished_runs
from protocols.ports import list_ports, port_problem

Status = Literal["ok", "warning", "problem"]
STATUS_WORDS = {"ok": N_("good"), "warning": N_("warning"), "problem": N_("PROBLEM")}
LITTLE_SPACE, NO_SPACE = 500e6, 50e6  # bytes; a day's trace takes about 10 MB


class Finding(NamedTuple):
    status: Status
    text: Text
    remedy: Text = Text()  # empty where the text holds it


def _ports() -> Iterator[Finding]:
    ports = list_ports()
    if not ports:
        yield Finding(
            "warning",
            bilingual("No serial port was found."),
            bilingual("Plug in the USB adapter. A network port, a file or typing needs none."),
        )
    for port in ports:
        if problem := port_problem(port.device):
            # A built-in port is often the system's console; only an adapter is surely wanted.
            closed = port.usb_id and not os.access(port.device, os.R_OK | os.W_OK)
            yield Finding("problem" if closed else "warning", wording(problem))
        else:
            name = f"{port.stable_path or port.device} {port.description}".strip()
            yield Finding("ok", bilingual("{port} is free and may be opened.", port=name))


def _clock() -> Iterator[Finding]:
    now = wall_now()
    time = f"{now:%Y-%m-%d %H:%M %z}"
    remedy = bilingual(
        "Compare it with your phone. With a network: sudo timedatectl set-ntp true."
        ' Without: sudo date -s "YYYY-MM-DD HH:MM".'
    )
    written = max((path.stat().st_mtime for path in data_dir().glob("*")), default=0.0)
    if written > now.timestamp() + 3600:
        later = f"{datetime.fromtimestamp(written):%Y-%m-%d %H:%M}"
        text = bilingual("It reads {time}, but data was saved at {later}.", time=time, later=later)
        yield Finding("problem", text, remedy)
    elif synchronised():
        yield Finding("ok", bilingual("{time}, kept by a time service.", time=time))
    else:
        text = bilingual("{time}, and no time service is known to keep it.", time=time)
        yield Finding("warning", text, remedy)


def _space() -> Iterator[Finding]:
    for folder in dict.fromkeys((data_dir(), config_dir())):
        there = next(path for path in (folder, *folder.parents) if path.exists())
        free = shutil.disk_usage(there).free
        if cause := _why_not_writable(there):
            yield Finding(
                "problem",
                bilingual("{path} cannot be written: {cause}.", path=folder, cause=cause),
                bilingual("Make it writable, or set GASCAL_HOME to another folder."),
            )
            continue
        text = bilingual("{path} has {free:,.0f} MB free.", path=folder, free=free / 1e6)
        if free >= LITTLE_SPACE:
            yield Finding("ok", text)
        else:
            remedy = bilingual("Delete other files, or set GASCAL_HOME to a larger disk.")
            yield Finding("problem" if free < NO_SPACE else "warning", text, remedy)


def _why_not_writable(folder: Path) -> str:
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            file.write(b".")
    except OSError as error:
        return error.strerror or str(error)
    return ""


def _keys() -> Iterator[Finding]:
    keys = list_keys()
    if not keys:
        yield Finding(
            "warning",
            bilingual("There is no key to sign with yet."),
            bilingual("The first job makes one. Or: gascal keys create NAME"),
        )
    for key in keys:
        if key.path and os.name == "posix" and key.path.stat().st_mode & 0o077:
            text = bilingual("Other users can read the key of {name}.", name=key.name)
            yield Finding("problem", text, Text(f'chmod 600 "{key.path}"'))
        else:
            yield Finding("ok", bilingual("{name} can sign.", name=key.name))


def _terminal() -> Iterator[Finding]:
    if not has_terminal():
        yield Finding(
            "warning",
            bilingual("There is no terminal, so only the commands work."),
            bilingual("For the screens over SSH, use ssh -t."),
        )
        return
    columns, rows = os.get_terminal_size(2)
    size, kind = f"{columns}x{rows}", os.environ.get("TERM", sys.platform)
    if columns < SMALLEST[0] or rows < SMALLEST[1]:
        yield Finding(
            "warning",
            bilingual("It is {size}; the screens need 80x24.", size=size),
            bilingual("Enlarge the window. On a serial line: stty cols 80 rows 24"),
        )
    else:
        yield Finding("ok", Text(f"{kind}, {size}"))
    if reason := ascii_reason():
        yield Finding(
            "warning",
            bilingual("The screens are in ASCII and English, as {why}.", why=bilingual(reason)),
            bilingual("For Chinese, use a UTF-8 terminal with LANG=C.UTF-8, or GASCAL_ASCII=0."),
        )


def _settings() -> Iterator[Finding]:
    try:
        load_settings()
    except GascalError as error:
        yield Finding(
            "problem", wording(error), bilingual("Or start afresh: gascal settings --reset")
        )
    else:
        yield Finding("ok", bilingual("They can be read."))


def _runs() -> Iterator[Finding]:
    runs = unfinished_runs()
    if not runs:
        yield Finding("ok", bilingual("None is unfinished."))
    for run in runs:
        if run.pid is None and RunFolder(run.id).gas_open.exists():
            left_open = bilingual("Run {id} may have left gas open. Run: gascal shutoff", id=run.id)
            yield Finding("problem", left_open)
        if run.problem:
            yield Finding("problem", run.problem)
        elif run.pid:
            yield Finding("ok", bilingual("{id} is under way.", id=run.id))
        else:
            text = bilingual("{id} is unfinished, and its process has stopped.", id=run.id)
            yield Finding("warning", text, Text(f"gascal resume {run.id}"))


CHECKS: dict[str, tuple[str, Callable[[], Iterator[Finding]]]] = {
    "ports": (N_("Ports"), _ports),
    "clock": (N_("Clock"), _clock),
    "space": (N_("Disk"), _space),
    "keys": (N_("Keys"), _keys),
    "terminal": (N_("Terminal"), _terminal),
    "settings": (N_("Settings"), _settings),
    "runs": (N_("Runs"), _runs),
}


def examine() -> list[tuple[str, Finding]]:
    """Each finding with its check's key. A check that cannot be made is itself a finding."""
    found = []
    for key, (_name, check) in CHECKS.items():
        try:
            found += [(key, finding) for finding in check()]
        except (GascalError, OSError) as error:
            found.append((key, Finding("problem", wording(error))))
    return found
