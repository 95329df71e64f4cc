"""An operator who reads the screen on a pty and presses the key that it names."""

import re
import time
from contextlib import contextmanager

from gascal_tui.run.abandon import abort_run
from gascal_tui.run.runs import run_folders
from screens.run.screen import REACTION
from tests.terminal import DOWN, ENTER, Terminal

OTHER_KEY = "z"  # does nothing, but the Enter after it is then no doubled key


def end_runs():
    """A run outlives its screens."""
    for folder in run_folders():
        abort_run(folder, "")


@contextmanager
def started(*arguments, **options):
    try:
        with Terminal(*arguments, **options) as terminal:
            yield terminal
    finally:
        end_runs()


def next_action(text):
    """What the bottom lines say that Enter does."""
    found = re.search(r"(?m)^ Enter (.+?)(  |$)", text)
    return found[1] if found else ""


def press(terminal, key, then, timeout=60):
    """As a person would: once more if the screen finds it too quick."""
    deadline = time.monotonic() + timeout
    terminal.send(OTHER_KEY + key)
    while not then(text := terminal.text):
        assert time.monotonic() < deadline and terminal.process.poll() is None, text
        if "Too quick" in text:
            terminal.idle(REACTION)
            terminal.send(OTHER_KEY + key)
            terminal.until(lambda shown: "Too quick" not in shown or then(shown), timeout)
        terminal.read(0.05)
    return text


def _situation(text):
    steps_done = re.search(r"\d+/\d+", text)
    return steps_done and steps_done[0], text.split("\n")[1:3], next_action(text), "┌" in text


def walk(terminal, arrived, timeout=600):
    """Presses Enter whenever it is offered, and picks the first reason where one is asked for."""
    deadline = time.monotonic() + timeout
    while not arrived(text := terminal.text):
        assert time.monotonic() < deadline and terminal.process.poll() is None, text
        if not next_action(text):
            terminal.read(0.1)
            continue
        before = _situation(text)
        terminal.idle(REACTION / 4)
        if _situation(text := terminal.text) != before or arrived(text):
            continue  # the frame was still arriving

        def moved_on(shown, before=before):
            return _situation(shown) != before

        if "Pick a reason" in text:
            terminal.send(DOWN + ENTER)
            terminal.until(lambda shown: "Pick a reason" not in shown)
        else:
            press(terminal, ENTER, moved_on)
    return text
