"""The screens' speed, each figure beside a bare Textual app in the same run.

    python -m benchmarks.screens [--seconds 60] [--starts 11] [--keys 200] [--hours 24]

The live step is a real run over Modbus on a pty. Its seven channels swing, so every value and
trend changes each second. The simulator is served from this process, and is not counted.
The day is a simulated run that stays in one step, with the screens drawing as fast as they can.
"""

import argparse
import dataclasses
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import psutil
from msgspec.structs import replace

from gascal_tui.common.settings import Settings, save_settings
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Connection, Simulation, Timing
from gascal_tui.procedures.library import load_procedure
from gascal_tui.run.abandon import abort_run
from gascal_tui.run.channel import Viewer
from gascal_tui.run.control import start_run
from gascal_tui.run.profiles import save_profile
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.view import Command
from gascal_tui.simulator.bench import Bench
from gascal_tui.simulator.kinds import analyzer_spec
from tests.terminal import GASCAL, TAB, Terminal

BARE = (sys.executable, "-m", "benchmarks.bare_app")
HURRIED = (
    sys.executable,
    "-c",
    "from screens.run.screen import RunScreen; RunScreen._pace = lambda _self: 0.005;"
    "from gascal_tui.cli.main import main; main()",
)
ROOT = Path(__file__).parent.parent


def seconds_until(terminal, marker, began):
    start = len(terminal.output)
    while marker not in terminal.output[start:]:
        terminal.read(1)
        assert time.perf_counter() - began < 60, terminal.text
    return time.perf_counter() - began


def first_frame(marker, command):
    began = time.perf_counter()
    with Terminal(command=command, cwd=ROOT) as terminal:
        return seconds_until(terminal, marker, began)


def command_time(*arguments):
    began = time.perf_counter()
    subprocess.run([*GASCAL, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def starts(rounds, note=""):
    """Taken in turn, so that a change in the machine's load falls on all alike."""
    trials = {
        "bare": lambda: first_frame(b"keys 0", BARE),
        "Home screen's first frame": lambda: first_frame(b"Settings", GASCAL),
        "gascal --help": lambda: command_time("--help"),
        "gascal status": lambda: command_time("status"),
    }
    times = [[trial() for trial in trials.values()] for _round in range(rounds + 1)][1:]
    bare, *ours = (1000 * statistics.median(column) for column in zip(*times, strict=True))
    for name, figure, most in zip(list(trials)[1:], ours, (1.5, 0.5, 0.5), strict=True):
        report(name + note, figure, bare, "ms", most)


@contextmanager
def live_step():
    job = demo_job(load_procedure("ftir"), date.today())
    channels = [(c.component, c.unit, c.full_scale, c.resolution) for c in job.channels]
    assert len(channels) == 7
    spec = dataclasses.replace(analyzer_spec(channels, "ftir", "restless"), update_period=1.0)
    with Bench(spec, time.monotonic) as bench:
        save_profile("bench", bench.profile)
        connection = Connection(profile="bench", port=bench.port)
        timing = Timing(settle_limit=86400)
        run_id = start_run(replace(job, connection=connection, timing=timing, simulation=None))
        try:
            step = walk_to("read", run_id)
            bench.set_gas({c.component: c.full_scale / 2 for c in job.channels} | step.gas.values)
            yield run_id
        finally:
            abort_run(RunFolder(run_id), "")


def walk_to(kind, run_id):
    viewer, outline = Viewer(run_id), None
    while True:
        update = viewer.next_update(0.2)
        live, outline = update.live, update.outline or outline
        step = outline.steps[live.step]
        if live.phase == "settling" and step.kind == kind:
            viewer.close()
            return step
        wanted = live.primary and step.kind in ("confirm", kind)
        action = live.primary.action if wanted else "skip"
        if live.phase == "question":
            action = "keep"
        viewer.send(Command(action=action, turn=live.turn, reason="benchmark"))


def watch(terminals, groups, seconds):
    """Bytes per second of each terminal, and CPU percent of each group of processes."""

    def cpu():
        return [sum(sum(process.cpu_times()[:2]) for process in group) for group in groups]

    def idle(duration):
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            for terminal in terminals:
                terminal.read(0.1)

    idle(min(seconds, 20))  # the trend fills
    sent, used = [len(terminal.output) for terminal in terminals], cpu()
    idle(seconds)
    return (
        [(len(one.output) - before) / seconds for one, before in zip(terminals, sent, strict=True)],
        [100 * (now - before) / seconds for now, before in zip(cpu(), used, strict=True)],
    )


def key_times(pairs, count):
    """The 95th percentile, in ms, from Tab until the terminal gets what that key changes."""
    chance, times = random.Random(1), [[] for _pair in pairs]
    for _press in range(count):
        for (terminal, marker), taken in zip(pairs, times, strict=True):
            terminal.idle(chance.uniform(0.05, 0.15))
            began = time.perf_counter()
            terminal.send(TAB)
            taken.append(seconds_until(terminal, marker, began))
    return [1000 * statistics.quantiles(taken, n=20)[-1] for taken in times]


def live(run_id, seconds, keys):
    with Terminal(command=BARE, cwd=ROOT) as bare, Terminal("resume", run_id) as ours:
        bare.see("clock")
        ours.see("Trend")
        groups = [
            [psutil.Process(bare.process.pid)],
            [psutil.Process(ours.process.pid), psutil.Process(RunFolder(run_id).pid())],
        ]
        (bare_bytes, our_bytes), (bare_cpu, our_cpu) = watch([bare, ours], groups, seconds)
        report("Output in a live step", our_bytes, bare_bytes, "B/s", limit=2000)
        report("CPU, viewer and run", our_cpu, bare_cpu, "%", 5)
        bare_memory, our_memory = (sum(p.memory_info().rss for p in g) / 2**20 for g in groups)
        report("Memory, viewer and run", our_memory, bare_memory, "MiB", 3)
        bare_key, our_key = key_times([(bare, b"keys"), (ours, b">")], keys)
        report("Key to screen, 95th percentile", our_key, bare_key, "ms", 2)
    save_settings(Settings(low_bandwidth=True))
    with Terminal("resume", run_id) as frugal:
        frugal.see("Trend")
        first = len(frugal.output)
        (rate,), _cpu = watch([frugal], [], seconds)
        report("Output with low bandwidth", rate, bare_bytes, "B/s", limit=500)
        print(f"Its whole first screen is {first} bytes: {first / 960:.1f} s at 9600 baud.")


def day(hours):
    """Memory after the first twelfth of the time, when every buffer is full, and at the end."""
    job = demo_job(load_procedure("ftir"), date.today())
    job.simulation = Simulation(speed=1e6)
    job.timing = Timing(longest_delay=1e9, settle_limit=1e9)  # zero gas is awaited for ever
    run_id = start_run(job)
    try:
        walk_to("purge", run_id)
        with (
            Terminal("resume", run_id, command=HURRIED) as ours,
            closing(Viewer(run_id, take_over=False)) as clock,
        ):
            ours.see("Trend")
            both = [psutil.Process(ours.process.pid), psutil.Process(RunFolder(run_id).pid())]
            began, sizes = clock.next_update(0).live.elapsed, []
            for share in (1 / 12, 1 / 2, 1):
                while (live := clock.next_update(0).live).elapsed - began < share * hours * 3600:
                    assert live.phase == "settling", live.prompt
                    ours.idle(0.5)
                sizes.append([process.memory_info().rss / 2**20 for process in both])
                print(
                    f"Hour {share * hours:g}: viewer, run in MiB:", *map("{:.1f}".format, sizes[-1])
                )
            frames = ours.output.count(b"\x1b[m\x1b[1;1H")
    finally:
        abort_run(RunFolder(run_id), "")
    growth = sum(sizes[-1]) / sum(sizes[0])
    outcome = "met" if growth <= 1.05 else "MISSED"
    print(f"Memory at the end, after {frames} frames: {growth:.3f} x  target 1.05 x {outcome}")


def report(name, ours, bare, unit, most=None, limit=None):
    met = ours <= (limit or most * bare)
    target = f"{limit} {unit}" if limit else f"{most} x"
    print(
        f"{name:52}{ours:8.2f} {unit:4} bare {bare:7.2f} {ours / bare:6.2f} x"
        f"  target {target:9} {'met' if met else 'MISSED'}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60, help="of each live measurement")
    parser.add_argument("--starts", type=int, default=11, help="starts of each command")
    parser.add_argument("--keys", type=int, default=200, help="key presses")
    parser.add_argument("--hours", type=float, default=24, help="simulated; 0 leaves the day out")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(GASCAL_HOME=home, GASCAL_LANG="en")
        starts(options.starts)
        with live_step() as run_id:
            live(run_id, options.seconds, options.keys)
            starts(options.starts, ", with a run and settings")
        save_settings(Settings())
        if options.hours:
            day(options.hours)


if __name__ == "__main__":
    main()
