"""`kill -9` of the run: at random moments, at each system call of signing, behind its screen."""

import random
import re
import shutil
import threading
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.faults import jobs
from benchmarks.faults.lab import crash, needs, until
from gascal_tui.records.format import read_record
from gascal_tui.records.verify import verify
from gascal_tui.run.journal import read_journal
from gascal_tui.run.runs import RunFolder, run_folders
from gascal_tui.run.state import State
from tests.terminal import ENTER

EXAMPLES = Path(__file__).parents[2] / "examples"
DEMOS = [("demo", name) for name in ("quick", "ammonia", "spectrometer", "hydrogen", "ftir")]
OTHERS = [
    ("demo", "ammonia", "--scenario", "nonlinear"),
    ("demo", EXAMPLES / "procedures/co-detector.toml"),
    ("run", EXAMPLES / "jobs/ammonia-divider.toml", "--simulate"),
    ("run", EXAMPLES / "jobs/ftir-valves.toml", "--simulate"),
]


class Log:
    """What a process has printed so far."""

    def __init__(self, process):
        self.lines = []
        self._thread = threading.Thread(target=lambda: self.lines.extend(process.stdout))
        self._thread.start()

    def steps(self):
        """Each step that it began, with the number of all."""
        found = (re.search(r" \[(\d+)/(\d+)\] ", line) for line in self.lines)
        return [(int(step[1]), int(step[2])) for step in found if step]

    def shown(self):
        self._thread.join()
        assert not any("Traceback" in line for line in self.lines), "".join(self.lines)
        saved = (line.rstrip().partition(" Saved: ")[2] for line in self.lines)
        numbers = re.findall(r"(?<!\S)-?\d[^ ,]*", " ".join(saved))
        return Counter(map(float, numbers))


def _state(run):
    journal = run.journal if run.journal.exists() else run.ended / "journal"
    contents = read_journal(journal)
    assert not contents.damaged
    return State(contents.entries)


def _kept(state):
    """The numbers that the log shows as saved: values, and a baseline's count of samples."""
    steps = state.progress.values()
    values = [float(f"{one.value:.10g}") for step in steps for _key, one in step.readings]
    return Counter(values + [len(step.log.times) for step in steps if step.log])


def _await_moment(lab, process, log, chance, earlier):
    """While it starts, some steps on, or just as the record's files appear."""
    if chance.random() < 0.12:
        seconds, usage = chance.uniform(0.2, 0.8), psutil.Process(process.pid).cpu_times
        until(lambda: process.poll() is not None or log.lines or sum(usage()) > seconds, "a start")
        return
    share = chance.uniform(0, 0.25)

    def signing():
        return set((lab.home / "records").glob("*-*")) - earlier

    def far_enough():
        steps = log.steps()
        return steps and steps[-1][0] < steps[-1][1] and len(steps) > share * (steps[0][1] + 8)

    while process.poll() is None and not far_enough():
        if signing():
            time.sleep(chance.expovariate(1 / 0.03))
            return
        time.sleep(0.01)
    time.sleep(chance.expovariate(1 / 0.03))


def _stage(state, record):
    if record.exists():
        return "after the record was saved"
    return "during the steps" if state.current() else "during signing"


def _kill_through_one_run(lab, command, chance, most):
    """Kills and resumes until the run is signed. Gives the kills by stage, and the readings."""
    run, shown, kills = None, Counter(), Counter()
    before = {old.id for old in run_folders()} | {p.stem for p in lab.home.glob("records/*.toml")}
    while True:
        earlier = set((lab.home / "records").glob("*-*"))
        process = lab.start(*(("resume", run.id) if run else command), "--auto")
        log = Log(process)
        if kills.total() < most:
            _await_moment(lab, process, log, chance, earlier)
            process.kill()
        status = process.wait()
        shown += log.shown()
        process.stdout.close()
        ids = {one.id for one in run_folders()} | {p.stem for p in lab.home.glob("records/*.toml")}
        if not ids - before:
            assert status < 0, "".join(log.lines)
            kills["before the run began"] += 1
            continue
        (run,) = map(RunFolder, ids - before)
        record = lab.home / "records" / f"{run.id}.toml"
        assert not record.exists() or verify(record).ok, "a half-written record is visible"
        state = _state(run)
        assert not shown - _kept(state), f"shown as taken, and lost: {shown - _kept(state)}"
        if status >= 0:
            assert record.exists(), "".join(log.lines)
            break
        kills[_stage(state, record)] += 1
    signed = lab.verified(run)
    assert jobs.readings(signed.series) == jobs.readings(state.series())
    assert not run.path.exists(), "a signed run is still listed"
    foreseen = {one.key for one in state.begun.plan.deviations}
    caused = [one for one in signed.deviations if one.key not in foreseen]
    assert all(one.key.startswith("unconfirmed:") for one in caused), caused
    assert signed.verdict in (None, "pass") and signed.results
    for row in signed.series:
        positions = [one.position for one in row.log if not one.struck]
        assert len(positions) == len(set(positions)), f"{row.item} was read twice"
    return kills, shown.total()


def at_random_moments(lab, kills=500, commands=(*DEMOS, *OTHERS), seed=1):
    chance, stages, runs, readings = random.Random(seed), Counter(), 0, 0
    while stages.total() < kills:
        command = commands[(3 * (seed - 1) + runs) % len(commands)]
        killed, shown = _kill_through_one_run(lab, command, chance, kills - stages.total())
        stages, runs, readings = stages + killed, runs + 1, readings + shown
    litter = [path.name for path in lab.home.glob("records/.*.tmp")]
    assert not litter, litter
    assert len(list(lab.home.glob("records/*.csv"))) == runs
    return {
        "kills": stages.total(),
        **{f"  {stage}": count for stage, count in stages.most_common()},
        "runs signed and verified": runs,
        "values shown as taken, all kept": readings,
    }


def at_each_call_of_signing(lab, calls=("write", "fsync", "rename"), cable=True):
    """strace kills it on entering the first such call, then the second, and so on."""
    needs("strace", "-o", "/dev/null", "true")
    job = jobs.drift_job(lab, interval=1)
    run = jobs.start(jobs.Bench(lab, job).job if cable else job)
    operator = lab.operator(run)
    jobs.work_until(operator, "results")
    until(lambda: not run.gas_open.exists(), "the gas to be shut off")
    crash(run)
    taken = jobs.readings(operator.outline.series)
    ready = shutil.copytree(lab.home, lab.folder / "ready", ignore=shutil.ignore_patterns("socket"))
    record, numbers, stages = lab.home / "records" / f"{run.id}.toml", set(), Counter()
    for call in calls:
        for count in range(1, 100):
            shutil.rmtree(lab.home)
            shutil.copytree(ready, lab.home)
            strace = ("strace", "-o", "/dev/null", "-e", f"trace=/^{call}", "-e")
            inject = (*strace, f"inject=/^{call}:signal=KILL:when={count}")
            if lab.gascal("resume", run.id, "--auto", through=inject, status=None).returncode == 0:
                break
            assert not record.exists() or verify(record).ok, "a half-written record is visible"
            stages[record.exists()] += 1
            lab.gascal("resume", run.id, "--auto")
            assert verify(record).ok and jobs.readings(read_record(record).series) == taken
            assert len([*lab.home.glob("records/*-*")]) == 1 + cable, "a file is left over"
            numbers.add(int(re.split(r"\D", read_record(record).certificate_number)[-1]))
    assert numbers == {1}, "a kill used up a certificate number"
    assert stages[False] and stages[True]
    return {
        "kills before the record appeared": stages[False],
        "kills after it": stages[True],
    }


def behind_its_screen(lab):
    """The screen says so, and Enter brings the run back with what it showed as saved."""
    run = jobs.start(jobs.drift_job(lab))
    jobs.work_until(lab.operator(run), "typing")
    terminal = lab.terminal("resume")
    terminal.see("Type a value")
    terminal.send(ENTER + "0.37" + ENTER)
    terminal.see("Saved: CO 0.37")
    crash(run)
    terminal.see("Nothing is being measured", "Restart the run")
    assert [(one["pid"], one["done"]) for one in lab.status()] == [(None, 1)]
    terminal.idle(1)  # or the screen takes it for a key that bounced
    terminal.send(ENTER)
    terminal.see("Gas on")
    assert lab.operator(run).outline.series[0].readings == [0.37]
    return {}


@contextmanager
def crashed_with_gas_open(lab, **drift):
    """What is done inside must bring zero gas and then shut every valve."""
    bench = jobs.Bench(lab, jobs.drift_job(lab, **drift))
    run = jobs.start(bench.job)
    operator = lab.operator(run)
    jobs.work_until(operator, "settling")
    operator.do("skip", reason="On to the span gas.")

    def valves():
        return [event for event in bench.events() if event.startswith("valves")]

    until(lambda: valves()[-1:] == ["valves 1"], "the span gas")
    crash(run)
    assert "may have left gas open" in lab.gascal("status").stderr
    known = len(valves())
    yield run
    until(lambda: valves()[-1] == "valves shut", "the valves to be shut")
    opened = [event for event in valves()[known:] if event != "valves shut"]
    assert opened[0] == opened[-1] == "valves 0", valves()


def resumed_with_gas_open(lab):
    """An attended run goes on unattended, in real time."""
    with crashed_with_gas_open(lab, interval=1) as run:
        log = lab.gascal("resume", "--auto").stdout
    assert log.index("The gas is shut off") < log.index("Saved")
    assert lab.verified(run).entry == "unattended"
    return {}


def aborted_with_gas_open(lab):
    with crashed_with_gas_open(lab) as run:
        lab.gascal("abort", "--yes", "--reason", "Wrong analyzer.")
    assert not lab.status() and _state(run).ended
    assert _state(run).events[-1].reason == "Wrong analyzer."
    return {}


SCENARIOS = [
    behind_its_screen,
    resumed_with_gas_open,
    aborted_with_gas_open,
    at_each_call_of_signing,
    at_random_moments,
]
