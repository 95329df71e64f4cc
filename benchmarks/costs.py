"""Running the real command for a benchmark, and what that costs."""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.terminal import GASCAL


class Cost(NamedTuple):
    seconds: float  # of processor time, which other work on the machine disturbs least
    megabytes: float


def use(home: Path) -> None:
    os.environ["GASCAL_HOME"] = str(home)


def demo_record(procedure: str) -> Path:
    printed = subprocess.check_output([*GASCAL, "demo", procedure, "--auto"], encoding="utf-8")
    return Path(printed.splitlines()[-1])


def cost(home: Path, *command: object, status: int = 0) -> Cost:
    use(home)
    with tempfile.TemporaryFile() as errors:
        process = psutil.Popen([*map(str, command)], stdout=subprocess.DEVNULL, stderr=errors)
        peak = 0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        errors.seek(0)
        assert os.waitstatus_to_exitcode(ended[1]) == status, (command, errors.read())
    return Cost(ended[2].ru_utime + ended[2].ru_stime, peak / 1e6)
