"""`gascal sim` as a process of its own, read by other programs."""

import json
import re
import shutil
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from pytest import approx

from gascal_tui.cli.sim_console import Console
from gascal_tui.common.errors import BadInput
from gascal_tui.run.profiles import load_profile
from gascal_tui.simulator.bench import bench_for
from gascal_tui.simulator.spec import Gas
from protocols.sources import open_source
from tests.simulator.support import Clock, until


class Sim:
    def __init__(self, process):
        self.process, self.events = process, []
        self.greeting = json.loads(process.stdout.readline())
        self.devices = self.greeting["devices"]
        self.port, self.profile = (self.devices["analyzer"][key] for key in ("port", "profile"))

    def type(self, line):
        print(line, file=self.process.stdin, flush=True)

    def wait_for(self, event):
        while event not in self.events[-1:]:
            self.events.append(json.loads(self.process.stdout.readline())["event"])

    def reads(self, component, level):
        with closing(open_source(load_profile(self.profile), self.port)) as source:
            near = approx(level, rel=0.03)
            return until(lambda: [s for s in source.poll() if s.values[component] == near])


@contextmanager
def simulator(*arguments, cwd=None):
    command = [sys.executable, "-m", "gascal_tui", "sim", "--json", "--seconds=170", *arguments]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(list(map(str, command)), cwd=cwd, **pipes) as process:
        try:
            yield Sim(process)
        finally:
            process.terminate()
    assert process.returncode == 0


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize("protocol", ["rtu", "tcp"])
def test_mbpoll_reads_it(protocol):
    gases = {"SO2": 30, "NO": 50, "CO": 70}
    flowing = " ".join(f"{name}={value}" for name, value in gases.items())
    with simulator(
        "quick", "--speed=100", f"--protocol=modbus-{protocol}", "--gas", flowing
    ) as sim:
        sim.reads("CO", 70)
        place = ["-P", "none", "-b", "9600", sim.port]
        if protocol == "tcp":
            place = ["-p", sim.port.rpartition(":")[2], "127.0.0.1"]
        polled = subprocess.run(
            ["mbpoll", "-m", protocol, "-t", "4:float", "-c", "3", "-o", "10", "-1", *place],
            capture_output=True,
            text=True,
            check=True,
        )
    values = map(float, re.findall(r"^\[\d+\]:\s+(\S+)", polled.stdout, re.MULTILINE))
    assert list(values) == approx(list(gases.values()), rel=0.05)


def test_the_gas_and_the_cable_obey_typing_and_signals(gascal):
    with simulator("hydrogen", "--speed=100", "--protocol=ak") as sim:
        sim.reads("H2", 6)
        sim.type("nonsense")
        sim.type("h2 = 2,5")
        sim.reads("H2", 2.5)
        sim.process.send_signal(signal.SIGUSR1)
        sim.wait_for("unplugged analyzer")
        assert not Path(sim.port).exists()
        assert "--dir" in gascal("sim", status=1).stderr
        sim.type("plug")
        sim.process.stdin.close()
        sim.wait_for("plugged analyzer")
        sim.reads("H2", 2.5)
    assert not Path(sim.port).is_symlink()


def test_it_prints_a_command_that_reads_it(gascal, tmp_path):
    printed = gascal("sim", "--dir=a b", "--seconds=0").stdout
    folder = tmp_path / "a b"
    assert f"read --profile '{folder}/analyzer.toml' --port '{folder}/analyzer'" in printed
    assert len(load_profile(folder / "analyzer.toml").channels) == 7


@pytest.fixture
def console():
    with bench_for([("SO2", "umol/mol", 100, None), ("HCl", "mg/m3", 50, None)], now=Clock()) as b:
        yield Console(b)


@pytest.mark.parametrize(
    ("typed", "gas"),
    [
        ("SO2=60, hcl=1.5", Gas({"SO2": 60, "HCl": 1.5})),
        ("二氧化硫＝６０；H₂O=20 co2=15\r", Gas({"SO2": 60}, water_percent=20, co2_percent=15)),
        ("Span", Gas({"SO2": 60, "HCl": 30})),
        ("zero", Gas()),
        ("air", None),
    ],
)
def test_a_gas_as_people_type_it(console, typed, gas):
    assert console.gas(typed) == gas


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ("60", "SO2=20"),
        ("NO=5", "SO2, HCl"),
        ("SO2=lots", "not a number"),
        ("SO2=-1", "No gas holds -1"),
        ("SO2=1 so2=2", "twice"),
        ("unplug valves", "Choose from: analyzer"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(console, typed, complaint):
    with pytest.raises(BadInput, match=complaint):
        console.obey(typed)
