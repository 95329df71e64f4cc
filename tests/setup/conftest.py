import time

import pytest

from gascal_tui.records.keys import create_key
from gascal_tui.run import clock, preview
from gascal_tui.run.abandon import abort_run
from gascal_tui.run.begin import begin_run
from gascal_tui.run.profiles import save_profile
from gascal_tui.run.runs import run_folders
from gascal_tui.simulator.bench import bench_for
from screens.app import GascalApp
from screens.setup import launch
from tests.setup.support import stock_registers


@pytest.fixture(autouse=True)
def device(home, monkeypatch):
    """Like a Pi in the field, with an unsynchronised clock. The machine's ports stay untouched."""
    monkeypatch.setattr(clock, "synchronised", lambda: False)
    monkeypatch.setattr(preview, "list_ports", list)
    yield
    preview.wait_for_ports()
    for folder in run_folders():
        abort_run(folder, "")


@pytest.fixture
def journal_only(monkeypatch):
    """A run is checked and its journal begun, but its process and its screen are spared."""
    monkeypatch.setattr(launch, "start_run", lambda job: begin_run(job).id)
    monkeypatch.setattr(GascalApp, "open_run", lambda app, run_id: app.go_home())


@pytest.fixture
def lab():
    stock_registers()
    create_key("Operator A", "")


@pytest.fixture
def bench():
    """An analyzer on a pty, read by the profile `bench`, with SO2 60 and NO 20 flowing."""
    channels = [("SO2", "umol/mol", 100.0, 0.01), ("NO", "umol/mol", 100.0, 0.01)]
    skipped = 0
    with bench_for(channels, now=lambda: time.monotonic() + skipped) as served:
        served.set_gas({"SO2": 60, "NO": 20})
        skipped = 600
        save_profile("bench", served.profile)
        yield served
