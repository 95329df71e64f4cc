"""The terminal is closed, or the run is killed, while it waits for the next drift reading."""

import re
import time

from benchmarks.faults import jobs
from benchmarks.faults.lab import Limited, crash

WAITING = "wait for the bell"


def bell_time(operator):
    """The span of this process's clock within which the countdown must end."""
    before = time.monotonic()
    live = operator.look()
    assert live.phase == "countdown", live.prompt
    return before + live.countdown, time.monotonic() + live.countdown


def same_time(one, other):
    """The journal keeps milliseconds."""
    return one[0] <= other[1] + 0.01 and other[0] <= one[1] + 0.01


def terminal_closed(lab, away=15):
    terminal = lab.terminal("run", jobs.saved(lab, jobs.drift_job(lab)))
    run = lab.new_run()
    operator = lab.operator(run)
    jobs.work_until(operator, "countdown")
    terminal.see(WAITING)
    step, due, pid = operator.step.id, bell_time(operator), run.pid()
    for killed_too in (False, True):
        terminal.hang_up()
        terminal.wait()
        time.sleep(away)
        killed = time.monotonic()
        if killed_too:
            crash(run)
            journal = run.journal.read_bytes()
            assert "nobody is there" in lab.gascal("resume", "--auto", status=2).stderr
            assert run.journal.read_bytes() == journal
        terminal = lab.terminal("resume")
        terminal.see("Drift only")
        operator = lab.operator(run)
        jobs.work_until(operator, "countdown")
        assert (run.pid() != pid) == killed_too
        assert operator.step.id == step and same_time(due, bell_time(operator))
        assert len(jobs.readings(operator.outline.series)) == 2
    (restart,) = run.state().events
    told = int(re.search(r"again after (\d+) s", restart.text.en)[1])
    return {"absence overstated by, s": Limited(told - (time.monotonic() - killed), 4)}


def terminal_closed_on_auto(lab):
    """`--auto` runs in the foreground, and outlives its terminal all the same."""
    terminal = lab.terminal("demo", "quick", "--auto", "--speed", 30)
    run = lab.new_run()
    terminal.hang_up()
    assert terminal.wait() == 0
    lab.verified(run)
    return {}


SCENARIOS = [terminal_closed, terminal_closed_on_auto]
