"""The disk is full or read-only: a small tmpfs, or without root a limit on the size of files."""

import subprocess
import time
from contextlib import contextmanager, suppress
from itertools import pairwise

import psutil

from benchmarks.faults import jobs
from benchmarks.faults.kill import crashed_with_gas_open
from benchmarks.faults.lab import Limited, crash, needs, process_of, until
from gascal_tui.procedures.job import Simulation
from gascal_tui.run.runs import run_folders
from gascal_tui.run.vigil import GAP_SECONDS
from tests.run.support import job_for

NOT_SAVED = "NOT SAVED"


def _mount(*arguments):
    """Gives what undoes it."""
    needs("mount", *map(str, arguments))
    return lambda: subprocess.run(["umount", "--lazy", arguments[-1]], check=True)


def small_disk(lab, folder):
    folder.mkdir(parents=True)
    lab.stack.callback(_mount("-t", "tmpfs", "-o", "size=16m", "tmpfs", folder))


@contextmanager
def filled(folder):
    filler = folder / "filler"
    with suppress(OSError), filler.open("wb", buffering=0) as file:
        while file.write(bytes(1 << 16)):
            pass
    yield
    filler.unlink()


@contextmanager
def read_only_view(folder):
    """A remount is refused while files are open, so the folder is covered with itself."""
    unmount = _mount("--bind", "-o", "ro", folder, folder)
    try:
        yield
    finally:
        unmount()


@contextmanager
def size_limit(run):
    """The next entry, or at the end the record, is cut off after a few bytes."""
    process = process_of(run)
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    size = run.journal.stat().st_size if run.state().current() else 1000
    process.rlimit(psutil.RLIMIT_FSIZE, (size + 20, usual[1]))
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, usual)


def _in_mid_run(lab, fault, warning=None):
    run = jobs.start(jobs.drift_job(lab, interval=0.1, readings=12))
    operator, terminal, figures = lab.operator(run), lab.terminal("resume"), {}
    jobs.work_until(operator, "typing")
    terminal.see("Type a value")
    with fault(run):
        if warning:
            began = time.monotonic()
            terminal.see(warning)
            figures["the screen says so after, s"] = Limited(time.monotonic() - began, 3)
        # A full disk still takes what fits in the journal's last block.
        typed = set()
        while typed <= {one[-1] for one in jobs.readings(operator.outline.series)}:
            jobs.work_until(operator, "typing")
            value = round(operator.step.gas.values["CO"] + 0.01 * (len(typed) + 1), 2)
            operator.do("type", values={"CO": str(value)})
            typed.add(value)
        shown = terminal.see(NOT_SAVED)
        assert f"Saved: CO {value}" not in shown
        assert jobs.readings(run.state().series()) == jobs.readings(operator.outline.series)
        assert NOT_SAVED in operator.send("type", values={"CO": "1"}).error.en
        terminal = lab.terminal("resume")
        terminal.see(NOT_SAVED)
    began = time.monotonic()
    terminal.until(lambda text: NOT_SAVED not in text)
    assert value in {one[-1] for one in jobs.readings(run.state().series())}
    figures["the held reading is saved after, s"] = Limited(time.monotonic() - began, 3)
    operator.look()
    jobs.work_until(operator, "results")
    with fault(run):
        refusal = operator.send("sign", reason="Noted.").error
        assert refusal and "not saved" in refusal.en.lower() and operator.live.phase == "results"
        assert not [*lab.home.glob("records/*.toml"), *lab.home.glob("records/.*.tmp")]
    operator.wait_for(lambda: not operator.live.alerts)
    jobs.sign(operator)
    assert typed <= {one[-1] for one in jobs.readings(lab.verified(run).series)}
    return figures


def full(lab):
    small_disk(lab, lab.home)
    return _in_mid_run(lab, lambda _run: filled(lab.home), "The disk is full")


def read_only(lab):
    return _in_mid_run(lab, lambda _run: read_only_view(lab.home), NOT_SAVED)


def write_cut_short(lab):
    return _in_mid_run(lab, size_limit)


def between_successive_readings(lab):
    """Eleven updates in a row are begun afresh after a long hold. The first ones stay, struck."""
    job = job_for("ftir", ["detection_limit"], ["CO"], simulation=Simulation(speed=20))
    run = jobs.start(job)
    operator = lab.operator(run)
    operator.walk_to("reading")
    with size_limit(run):
        operator.wait_for(lambda: operator.live.alerts)
        since = operator.live.elapsed
        operator.wait_for(lambda: operator.live.elapsed > since + GAP_SECONDS + 2)
    operator.walk_to("results")
    log = operator.series("detection_limit").log
    times = [one.elapsed for one in log if not one.struck]
    assert len(times) == 11 < len(log) and times[0] > since + GAP_SECONDS
    assert all(later - earlier <= 4 for earlier, later in pairwise(times))
    return {}


def full_when_unattended(lab):
    """The record waits for room."""
    records = lab.home / "records"
    small_disk(lab, records)
    with filled(records):
        process = lab.start("demo", "quick", "--auto")
        assert any(NOT_SAVED in line for line in process.stdout)
        (run,) = run_folders()
        assert not [*records.glob("*.toml")]
    assert process.communicate()[0].rstrip().endswith(f"{run.id}.toml")
    assert process.returncode == 0
    lab.verified(run)
    return {}


def no_room_to_start(lab):
    """A new run is refused. A crashed one stays as it is, and resumes when there is room."""
    small_disk(lab, lab.home)
    job_file = jobs.saved(lab, jobs.drift_job(lab))
    run = jobs.start(jobs.drift_job(lab))
    crash(run)
    for fault in (filled, read_only_view):
        with fault(lab.home):
            assert "was not saved" in lab.gascal("demo", "quick", "--auto", status=1).stderr
            terminal = lab.terminal("run", job_file)
            assert terminal.wait() == 1 and b"was not saved" in terminal.output, terminal.text
            assert [one["id"] for one in lab.status()] == [run.id]
    with read_only_view(lab.home):
        terminal = lab.terminal("resume")
        assert terminal.wait() == 1 and b"was not saved" in terminal.output, terminal.text
        assert "was not saved" in lab.gascal("abort", "--yes", status=1).stderr
    lab.terminal("resume").see("Drift only")
    with read_only_view(lab.home):
        assert NOT_SAVED in lab.gascal("abort", "--yes", status=1).stderr
    until(lambda: not run.path.exists(), "the abort to be saved")
    return {}


def gas_is_shut_off_regardless(lab):
    with crashed_with_gas_open(lab), read_only_view(lab.home):
        lab.gascal("shutoff", status=None)
    return {}


SCENARIOS = [
    full,
    read_only,
    write_cut_short,
    between_successive_readings,
    full_when_unattended,
    no_room_to_start,
    gas_is_shut_off_regardless,
]
