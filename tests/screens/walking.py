"""An operator who reads the screen on a pty and presses the key that it names."""

import re
import time
from contextlib import contextmanager

from gascal_tui.run.abandon import abort_run
from gascal_tui.run.runs import run_folders
from tests.terminal import ENTER, Terminal


@contextmanager
def started(*arguments, **options):
    """A run outlives its screens, so whatever is left of it is ended here."""
    try:
        with Terminal(*arguments, **options) as terminal:
            yield terminal
    finally:
        for folder in run_folders():
            abort_run(folder, "")


def next_action(text):
    """What the bottom lines say that Enter does."""
    found = re.search(r"(?m)^ Enter (.+?)(  |$)", text)
    return found[1] if found else ""


def walk(terminal, arrived, timeout=600):
    """Presses Enter whenever it is offered, at a pace that the screen takes as meant."""
    deadline, pressed, seen, since = time.monotonic() + timeout, 0.0, None, 0.0
    while not arrived(text := terminal.text):
        now, step = time.monotonic(), (next_action(text), text.split("\n")[1])
        assert now < deadline and terminal.process.poll() is None, text
        if step != seen:
            seen, since = step, now
        if step[0] and now - pressed > 0.75 and now - since > 0.4:
            terminal.send(ENTER)
            pressed = now
        terminal.idle(0.1)
    return text
