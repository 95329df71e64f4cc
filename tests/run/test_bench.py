"""`gascal run --auto` as a process, with its devices on ptys."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

from gascal_tui.procedures.job import Connection, Simulation, Timing
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.format import read_record
from gascal_tui.records.keys import create_key
from gascal_tui.records.verify import verify
from gascal_tui.run.ambient import measure_conditions
from gascal_tui.run.control import load_job, save_job
from tests.run.support import EXAMPLE_JOBS

GASCAL = [sys.executable, "-m", "gascal_tui"]


def example(name, folder, **changes):
    save_job(folder / "job.toml", replace(load_job(EXAMPLE_JOBS / f"{name}.toml"), **changes))
    return folder / "job.toml"


def record_of(done):
    path = Path(done.stdout.splitlines()[-1])
    assert verify(path).ok
    return read_record(path)


@pytest.mark.parametrize("name", ["ammonia-divider", "ftir-valves"])
def test_a_job_runs_to_a_signed_record_with_the_cable_pulled_on_the_way(gascal, tmp_path, name):
    job = example(name, tmp_path, simulation=Simulation(unplug=[(700, 40)]))
    record = record_of(gascal("run", job, "--auto", "--temperature", "22"))
    assert (record.entry, len(record.results)) == ("unattended", 34)
    assert {result.within_limit for result in record.results} <= {True, None}
    assert [e.kind for e in record.events if e.kind.startswith("link")] == [
        "link_lost",
        "link_back",
    ]
    assert record.job.conditions == {"temperature": 22}
    assert "condition:humidity" in {deviation.key for deviation in record.deviations}
    assert all(deviation.unattended for deviation in record.deviations)


def test_a_fail_is_signed_and_exits_1_and_old_conditions_are_never_copied(gascal, tmp_path):
    job = example("ammonia-divider", tmp_path, simulation=Simulation(scenario="nonlinear"))
    job.write_text(job.read_text() + "\n[conditions]\ntemperature = 21.0\n")
    record = record_of(gascal("run", job, "--auto", status=1))
    assert (record.verdict, record.job.conditions) == ("fail", {})


class RealBench:
    """A quick check in real time. The simulator is a process of its own, which outlives a run."""

    def __init__(self, folder):
        create_key("Bench 1")
        job = load_job(EXAMPLE_JOBS / "ftir-valves.toml")
        job = example(
            "ftir-valves",
            folder,
            procedure="quick",
            standards=[one for one in job.standards if one.id in ("N2-1", "M80")],
            ambient_sensor=Connection(profile="modbus-ambient", port="/dev/sensor"),
            timing=Timing(purge=3, longest_delay=2),
        )
        self._processes = []
        self._sim = self.start(
            "sim", "--job", job, "--dir", folder / "sim", "--json", "--speed", 50
        )
        self.job = json.loads(self._sim.stdout.readline())["job"]

    def start(self, *arguments):
        command = [*GASCAL, *map(str, arguments)]
        self._processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return self._processes[-1]

    def valves_until(self, wanted):
        """Each valve that opens from now on, until this one."""
        opened = []
        while wanted not in opened:
            kind, _, which = json.loads(self._sim.stdout.readline())["event"].partition(" ")
            if kind == "valves" and (which != "shut" or opened):
                opened.append(which)
        return opened

    def close(self):
        for process in self._processes:
            process.kill()
            process.communicate()


@pytest.fixture
def bench(tmp_path):
    bench = RealBench(tmp_path)
    yield bench
    bench.close()


def test_sigterm_purges_and_shuts_and_the_run_can_be_finished_later(bench, gascal):
    run = bench.start("run", bench.job, "--auto")
    bench.valves_until("5")
    run.send_signal(signal.SIGTERM)
    assert bench.valves_until("shut") == ["0", "shut"]
    assert run.wait() == 1
    record = record_of(gascal("resume", "--auto"))
    assert (record.verdict, record.simulated) == ("pass", False)


def test_conditions_come_from_a_sensor(bench):
    sensor = load_job(Path(bench.job)).ambient_sensor
    measured = measure_conditions(load_procedure("ftir"), sensor)
    assert measured == pytest.approx({"temperature": 23, "humidity": 45, "pressure": 101}, abs=3)


def test_the_first_start_after_a_crash_purges_and_shuts_and_heeds_a_stop(bench, gascal):
    run = bench.start("run", bench.job, "--auto")
    bench.valves_until("5")
    run.kill()
    run.wait()
    assert "gascal shutoff" in gascal("doctor", status=1).stdout
    again = bench.start("run", bench.job, "--auto")
    assert bench.valves_until("0") == ["0"]
    again.send_signal(signal.SIGTERM)
    assert again.wait() == 1
    assert len(json.loads(gascal("status", "--json").stdout)["runs"]) == 1
    assert "No crashed run" in gascal("shutoff").stdout


def test_plan_and_run_refuse_a_wrong_bench_before_any_gas(gascal, tmp_path):
    job = example("ftir-valves", tmp_path)
    refusal = gascal("run", job, "--auto", status=1).stderr
    assert "usb-example-analyzer" in refusal and "usb-example-relays" in refusal
    job.write_text(job.read_text().replace("M60 = 4", "M60 = 8"))
    assert "M60 coil 8; the board has 0 to 7" in gascal("plan", job, status=2).stderr
