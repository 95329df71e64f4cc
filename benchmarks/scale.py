"""A store of 10,000 records beside one of 10: the list, verifying all, and a sync.

    python -m benchmarks.scale [--records 10000] [--rounds 9]

The records are the demos' own, signed again under new ids and numbers. Four in five are quick
checks, one in three is reviewed, and one in a hundred corrects another. Their traces are hard
links, so every read comes from the page cache and the disk hides nothing.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil
from msgspec.structs import replace

from benchmarks.costs import cost, demo_record, use
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.records import keys, trust
from gascal_tui.records.format import append_signature, encode, fingerprint, read_record
from gascal_tui.records.model import Amendment, Record
from gascal_tui.records.store import Store
from gascal_tui.records.sync.folder import stamps_in
from tests.terminal import GASCAL, Terminal

MIX = ("ftir", "ammonia", "spectrometer", "hydrogen", *["quick"] * 16)
FEW = 10
# The least that any verifier must do.
READ_AND_HASH = """
import hashlib, pathlib, sys, tomllib
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.toml")):
    for attachment in tomllib.loads(path.read_text("utf-8")).get("attachments", []):
        with open(path.parent / attachment["file"], "rb") as file:
            assert hashlib.file_digest(file, "sha256").hexdigest() == attachment["sha256"]
"""


class Seed(NamedTuple):
    record: Record
    folder: Path


def as_if_real(path: Path) -> Seed:
    record = read_record(path)
    job = replace(record.job, simulation=None)
    return Seed(replace(record, simulated=False, job=job), path.parent)


def from_a_sheet(seed: Seed) -> Seed:
    """The hardest kind: as much to compute, with no log to read and no trace to hash."""
    series = [replace(row, log=[]) for row in seed.record.series]
    record = replace(seed.record, entry="sheet", series=series, events=[], attachments=[])
    return seed._replace(record=record)


def fill(home: Path, seeds: list[Seed], count: int) -> Path:
    use(home)
    operator, reviewer = keys.create_key("Operator A"), keys.create_key("Reviewer B")
    trust.grant(reviewer.name, reviewer.public_key, ["reviewer"])
    folder, last = Store().folder, None
    folder.mkdir()
    for n in range(count):
        seed = seeds[n % len(seeds)]
        started = seed.record.started - timedelta(hours=count - n)
        name = f"{started:%Y%m%d-%H%M%S}-{n:06x}"
        attached = seed.record.attachments
        linked = [replace(a, file=f"{name}.{a.kind}.csv") for a in attached]
        for old, new in zip(attached, linked, strict=True):
            os.link(seed.folder / old.file, folder / new.file)
        record = replace(
            seed.record,
            id=name,
            certificate_number=f"GC-BENCH-{n + 1:05}",
            started=started,
            attachments=linked,
            supersedes=last if n % 100 == 70 else None,
        )
        content = append_signature(encode(record), operator, "operator")
        if n % 3 == 2:
            content = append_signature(content, reviewer, "reviewer")
        (folder / f"{name}.toml").write_bytes(content)
        last = Amendment(id=name, fingerprint=fingerprint(content), changes=[], by="A", reason="-")
    return home


def list_command(*arguments: str) -> Callable[[Path], float]:
    return lambda home: cost(home, *GASCAL, "list", *arguments).seconds


def list_screen(home: Path) -> float:
    """From the key on the home screen to the rows."""
    use(home)
    with Terminal() as terminal:
        terminal.see("Settings")
        process = psutil.Process(terminal.process.pid)
        before = sum(process.cpu_times()[:2])
        terminal.send("r")
        terminal.see("GC-BENCH")
        return float(sum(process.cpu_times()[:2]) - before)


def after_a_change(trial: Callable[[Path], float], home: Path) -> float:
    """A record is replaced, as by a countersignature, so that the whole folder is looked over."""
    path = max((home / "records").glob("*.toml"))
    (home / "copy").write_bytes(path.read_bytes())
    (home / "copy").replace(path)
    return trial(home)


def lists(few: Path, many: Path, rounds: int) -> None:
    for home in (few, many):
        built = cost(home, *GASCAL, "list")
    print(f"Building the index from nothing: {built.seconds:.1f} s, {built.megabytes:.0f} MB")
    time.sleep(2.1)  # a folder that has just changed is looked over every time
    trials = {
        "gascal list": list_command(),
        "The Records screen": list_screen,
        "gascal list WORD": list_command("ftir"),
        "gascal list --json (all records)": list_command("--json"),
        "gascal list, after a change": partial(after_a_change, list_command()),
        "The Records screen, after a change": partial(after_a_change, list_screen),
    }
    for name, trial in trials.items():
        pairs = [(trial(few), trial(many)) for _ in range(rounds)]
        small, large = (statistics.median(column) for column in zip(*pairs, strict=True))
        print(f"{name}: {large:.3f} s against {small:.3f} s with {FEW}: {large / small:.2f} x")


def verifying(name: str, home: Path) -> None:
    floor = cost(home, sys.executable, "-c", READ_AND_HASH, home / "records")
    whole = cost(home, *GASCAL, "verify", home / "records")
    print(
        f"Verifying {name}: {whole.seconds:.1f} s against {floor.seconds:.1f} s to read and hash: "
        f"{whole.seconds / floor.seconds:.2f} x, {whole.megabytes:.0f} MB"
    )


def refusing(home: Path) -> None:
    with (home / "huge.toml").open("wb") as huge:
        huge.truncate(10**10)
    refused = cost(home, *GASCAL, "verify", home / "huge.toml", status=2)
    sound = cost(home, *GASCAL, "verify", max((home / "records").glob("*.toml")))
    print(
        f"Refusing a 10 GB record: {refused.seconds:.2f} s, {refused.megabytes:.0f} MB; "
        f"verifying a quick check: {sound.seconds:.2f} s, {sound.megabytes:.0f} MB"
    )


def syncing(home: Path) -> None:
    """The target holds every record already, but this device has yet to learn that."""
    use(home)
    target = shutil.copytree(home / "records", home / "stick", copy_function=os.link)
    before = stamps_in(target)
    first, again = (cost(home, *GASCAL, "sync", target) for _ in range(2))
    status = subprocess.run([*GASCAL, "sync", target, "--status", "--json"], capture_output=True)
    report = json.loads(status.stdout)
    written = len(stamps_in(target).items() - before.items())
    print(
        f"A sync with nothing new: {again.seconds:.1f} s, {again.megabytes:.0f} MB, "
        f"{written} files written, {len(report['unsent'])} unsent; "
        f"the first comparison: {first.seconds:.0f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--each", type=int, default=500, help="records of each procedure alone")
    given = parser.parse_args()
    os.environ["GASCAL_LANG"] = "en"
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        use(root / "demos")
        seeds = {procedure: as_if_real(demo_record(procedure)) for procedure in BUILT_IN}
        mix = [seeds[procedure] for procedure in MIX]
        few, many = fill(root / "few", mix, FEW), fill(root / "many", mix, given.records)
        lists(few, many, given.rounds)
        refusing(few)
        print(f"Verifying {FEW}: {cost(few, *GASCAL, 'verify').megabytes:.0f} MB")
        verifying(f"{given.records}", many)
        syncing(many)
        seeds["ftir from a sheet"] = from_a_sheet(seeds["ftir"])
        for procedure, seed in seeds.items() if given.each else ():
            verifying(f"{given.each} {procedure}", fill(root / procedure, [seed], given.each))


if __name__ == "__main__":
    main()
