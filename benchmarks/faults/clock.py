"""The calendar jumps, or the machine sleeps or reboots, in mid-drift. The real clock is not set."""

import time
import uuid
from datetime import date, timedelta

from benchmarks.faults import jobs
from benchmarks.faults.drift import bell_time, same_time
from benchmarks.faults.lab import GASCAL, Limited, crash, needs, process_of, until
from gascal_tui.run.clock import uptime
from gascal_tui.run.vigil import GAP_SECONDS

DAY = 86_400


def _kinds(deviations):
    """Whether this machine's own clock is synchronised is beside the point."""
    return {one.key.partition(":")[0] for one in deviations} - {"clock"}


def _jump(lab, days, interval):
    """The run starts with a wrong date, which is put right while a reading settles.

    libfaketime 0.9.10 breaks Python's time.sleep while it has an offset. A run with a cable and
    no valves does not call that until it ends, so the jump is always to the true date.
    """
    needs("faketime", "-m", "-f", "+0", "true")
    job = jobs.drift_job(lab, interval=interval)
    job.standards[-1].expiry = date.today() - timedelta(days=5) if days > 0 else date.max
    bench = jobs.Bench(lab, job, valves=False)
    offset = lab.folder / "offset"
    offset.write_text(f"{-days:+}d")
    settings = {
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_TIMESTAMP_FILE": str(offset),
    }
    faked = ("faketime", "-m", "-f", "+0", "env", "-u", "FAKETIME", GASCAL)
    lab.terminal("run", bench.job_file, command=faked, env=settings)
    run = lab.new_run()
    operator, seen = lab.operator(run), []
    while len(seen) < 3:
        jobs.work_until(operator, "settling", bench)
        if len(seen) == 1:
            (lab.folder / "true").write_text("+0")
            (lab.folder / "true").replace(offset)
        operator.wait_for(lambda: len(jobs.readings(operator.outline.series)) > len(seen))
        seen.append(time.monotonic())
    jobs.sign(operator, bench)
    record = lab.verified(run)
    (jump,) = [event.text.en for event in record.events if event.kind == "clock_jump"]
    assert f"{days * DAY:+} s" in jump
    assert _kinds(record.deviations) == {"clock_jump"} | ({"expired"} if days > 0 else set())
    first, second = next(row for row in record.series if row.item == "drift_zero").log
    between = second.elapsed - first.elapsed
    assert between >= interval - 1.5
    assert abs((second.time - first.time).total_seconds() - between - days * DAY) < 60
    return {"error of the drift's interval, s": Limited(abs(between - (seen[2] - seen[0])), 0.5)}


def jump_forward(lab, interval=30):
    """As on a Pi that finds the network. A cylinder turns out to be out of date."""
    return _jump(lab, 21, interval)


def jump_back(lab, interval=30):
    return _jump(lab, -21, interval)


def _asks_about(operator, words):
    operator.wait_for(lambda: operator.live.phase == "question")
    assert words in operator.live.prompt.en, operator.live.prompt.en
    assert "redo_item" in [offer.action for offer in operator.live.offers]


def sleep(lab):
    """It stands still past the time of a reading. Both are deviations of the signed record."""
    run = jobs.start(jobs.drift_job(lab, interval=6, late_after=4))
    operator = lab.operator(run)
    while len(jobs.readings(operator.outline.series)) < 2:
        jobs.answer(operator)
    process, elapsed, began = process_of(run), operator.look().elapsed, time.monotonic()
    process.suspend()
    time.sleep(GAP_SECONDS + 1)
    process.resume()
    slept = time.monotonic() - began
    _asks_about(operator, "slept or stood still")
    assert operator.live.elapsed >= elapsed + slept - 0.01
    jobs.sign(operator)
    assert _kinds(lab.verified(run).deviations) == {"gap", "late"}
    return {}


def sleep_while_settling(lab):
    """The gas changes unseen. No sample from before the sleep counts, and none is invented."""
    bench = jobs.Bench(lab, jobs.drift_job(lab, interval=1), valves=False)
    run = jobs.start(bench.job)
    operator = lab.operator(run)
    jobs.work_until(operator, "settling", bench)
    process, before = process_of(run), operator.live.elapsed
    process.suspend()
    time.sleep(GAP_SECONDS + 1)
    process.resume()
    jobs.sign(operator, bench)
    record = lab.verified(run)
    (gap,) = [event for event in record.events if event.kind == "gap"]
    first = min(one.elapsed for row in record.series for one in row.log)
    assert gap.elapsed > before + GAP_SECONDS and first > gap.elapsed + 2
    return {"settling anew after the sleep, s": round(first - gap.elapsed, 1)}


def _rebooted(lab, seconds_up):
    """`gascal resume` in namespaces of its own, with another boot's id and uptime."""
    boot = lab.folder / "boot_id"
    boot.write_text(f"{uuid.uuid4()}\n")
    script = 'mount --bind "$0" /proc/sys/kernel/random/boot_id && exec "$@"'
    shift = f"--boottime={seconds_up - int(uptime())}"
    unshare = ("unshare", "--mount", "--time", shift, "--fork", "sh", "-c", script, str(boot))
    needs(*unshare, "true")
    return lab.terminal("resume", command=(*unshare, GASCAL))


def reboot(lab):
    """First with a calendar that ran on, then with one that stopped, as a Pi's does."""
    run = jobs.start(jobs.drift_job(lab))
    operator = lab.operator(run)
    jobs.work_until(operator, "countdown")
    due = bell_time(operator)
    crash(run)
    time.sleep(2)
    with _rebooted(lab, 0) as terminal:
        terminal.see("Drift only")
    operator = lab.operator(run)
    jobs.work_until(operator, "countdown")
    assert same_time(due, bell_time(operator))

    crash(run)
    terminal = _rebooted(lab, 1200)
    terminal.see("The machine restarted", "Redo")
    operator = lab.operator(run)
    _asks_about(operator, "cannot tell for how long")
    assert operator.live.elapsed >= 1200
    operator.do("keep", reason="Power cut.")
    jobs.work_until(operator, "typing")
    jobs.answer(operator)
    _asks_about(operator, "min late")

    operator.do("redo_item", reason="Power cut.")
    jobs.work_until(operator, "countdown")
    assert not _kinds(operator.outline.deviations)
    log = [one for row in operator.outline.series for one in row.log]
    assert (len(log), sum(not one.struck for one in log)) == (5, 2)
    until(lambda: operator.look().countdown > 600, "a new interval")
    return {}


SCENARIOS = [jump_forward, jump_back, sleep, sleep_while_settling, reboot]
