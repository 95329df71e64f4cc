"""Writes this release's samples of what a lab stores, through the real commands.

    python -m tests.records.make_samples FOLDER

Run it when the record's format gets a new number, and copy the new files into tests/formats beside
the old ones. The keys are made for the samples and sign nothing else.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

from gascal_tui.common.tomlfile import write_toml
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.library import BUILT_IN, load_procedure
from gascal_tui.records import keys, numbering, trust
from gascal_tui.records.lab import lab_path, save_lab
from gascal_tui.records.model import FORMAT, Lab
from gascal_tui.records.store import Store
from tests.sheets.support import EXAMPLES

# The items that take an hour would make the traces large.
ITEMS = {
    "ftir": ["detection_limit", "response_time"],
    "spectrometer": ["curve"],
    "hydrogen": ["repeatability", "response_time"],
}


def gascal(*arguments):
    """Returns the last line that it printed."""
    command = [sys.executable, "-m", "gascal_tui", *map(str, arguments)]
    return subprocess.check_output(command, encoding="utf-8").splitlines()[-1]


def simulated_run(name, home):
    job = demo_job(load_procedure(name), date.today())
    job.items, job.channels = ITEMS.get(name, job.items), job.channels[:2]
    write_toml(home / "job.toml", job)
    conditions = [f"--condition={key}={value}" for key, value in job.conditions.items()]
    return gascal("run", home / "job.toml", "--auto", *conditions)


def fill(home):
    os.environ.update(GASCAL_HOME=str(home), GASCAL_PASSPHRASE="sample", GASCAL_LANG="en")
    save_lab(Lab(name="示例计量实验室", designations={"ftir": "EXAMPLE 1-2026"}))
    runs = {name: simulated_run(name, home) for name in BUILT_IN}
    gascal("keys", "create", "Operator A", "--passphrase")
    for name, role in (("核验员乙", "reviewer"), ("Approver C", "approver")):
        gascal("keys", "create", name)
        gascal("keys", "trust", name, "--role", role)
        gascal("review", runs["quick"], "--yes")
    gascal("keys", "retire", "Approver C", "--from", "2099-01-01")
    sheet = (EXAMPLES / "ftir-job.toml", EXAMPLES / "ftir.csv", "--date=2025-06-12")
    first = gascal("import", *sheet, "--reason=No barometer", "--key=Operator A", "--yes")
    changes = ("--set=place=2 号烟囱", "--set=series.1.2=40.9")
    gascal("correct", first, *changes, "--reason=抄录有误", "--key=Operator A")


def main(folder):
    with tempfile.TemporaryDirectory() as home:
        fill(Path(home))
        shutil.copytree(Store().folder, folder / "record" / f"format-{FORMAT}")
        operator = keys.signing_key("Operator A").path
        for kind, name, source in (
            ("keys", operator.name, operator),
            ("keys", f"{operator.name}.pub", operator.with_suffix(".pub")),
            ("keys", "allowed_signers", trust.trust_path()),
            ("lab", "format-1.toml", lab_path()),
            ("numbering", "format-1.toml", numbering.counter_path()),
        ):
            (folder / kind).mkdir(exist_ok=True)
            shutil.copyfile(source, folder / kind / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
