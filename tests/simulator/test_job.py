"""An ordinary run in one process, against `gascal sim --job` in another."""

import signal
import subprocess
import sys
import threading
from pathlib import Path

from pytest import approx

from gascal_tui.common.tomlfile import read_toml, write_toml
from gascal_tui.procedures.job import Connection, GasSupply, Job, Timing
from gascal_tui.records.verify import verify
from gascal_tui.run.profiles import load_profile
from protocols.gas_devices import open_divider
from tests.run.support import job_for
from tests.simulator.test_command import simulator

PROFILE = """
protocol = "ak"
interval = 0.05
channels = [{ component = "so2", unit = "mg/m3", field = 2 }]
"""


def test_an_unattended_run_signs_although_the_cable_is_pulled(tmp_path, gascal):
    job = job_for("quick", ["direct"], ["SO2"], simulation=None)
    span = max(job.standards, key=lambda s: max((c.value for c in s.contents), default=0))
    job.standards = [s for s in job.standards if s.kind == "zero" or s is span]
    job.connection = Connection(profile="analyzer.toml", port="ports/analyzer")
    valves = {"zero": 0, span.id: 5}
    job.gas_supply = GasSupply(kind="valves", profile="modbus-relays", port="relays", valves=valves)
    job.timing = Timing(longest_delay=1.5, purge=0.2)
    write_toml(tmp_path / "job.toml", job)
    (tmp_path / "analyzer.toml").write_text(PROFILE)
    gascal("keys", "create", "Bench")
    command = [sys.executable, "-m", "gascal_tui", "run", "job.toml", "--auto"]
    with (
        simulator("--job=job.toml", "--speed=40", cwd=tmp_path) as sim,
        subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as run,
    ):
        assert (sim.greeting["job"], sim.port) == ("job.toml", str(tmp_path / "ports/analyzer"))
        # A run that fails must not leave the test waiting for its valves.
        threading.Thread(target=lambda: run.wait() and sim.process.terminate()).start()
        sim.wait_for("valves 5")
        sim.process.send_signal(signal.SIGUSR1)
        sim.wait_for("valves 0")
        sim.process.send_signal(signal.SIGUSR2)
        printed = run.communicate(timeout=120)[0]
    assert run.returncode == 0, printed
    record = verify(Path(printed.splitlines()[-1])).record
    assert "link_lost" in {event.kind for event in record.events}
    assert [row.readings for row in record.series] == [
        [approx(row.reference, abs=1.5)] for row in record.series
    ]
    assert len(record.series) == 2


def test_real_devices_are_left_alone_and_a_copy_of_the_job_points_to_the_simulator(tmp_path):
    job = job_for("ammonia", simulation=None)
    job.connection = Connection(profile="ak", port="/dev/serial/by-id/no-such-analyzer")
    job.gas_supply = GasSupply(kind="divider", profile="ak-divider", port="COM7")
    job.ambient_sensor = Connection(profile="modbus-ambient", port="socket://127.0.0.1:0")
    write_toml(tmp_path / "job.toml", job)
    cylinder = max(content.value for standard in job.standards for content in standard.contents)
    with simulator("--job", tmp_path / "job.toml", "--speed=100", "--dir", tmp_path / "sim") as sim:
        copy = read_toml(Path(sim.greeting["job"]), Job)
        assert copy.connection == Connection(profile="ak", port=str(tmp_path / "sim/analyzer"))
        assert copy.ambient_sensor.port == sim.devices["ambient"]["port"] != job.ambient_sensor.port
        assert copy.standards == job.standards
        divider = open_divider(load_profile(copy.gas_supply.profile), copy.gas_supply.port)
        divider.select(20)
        divider.close()
        sim.reads("NH3", cylinder / 5)
    assert read_toml(tmp_path / "job.toml", Job) == job
