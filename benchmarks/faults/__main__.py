"""Does each fault to the installed command, and prints what held.

    python -m benchmarks.faults [NAME…]

NAME is a module here, or MODULE.SCENARIO. A scenario asserts what must hold and returns its
figures. tests/faults calls the same scenarios with smaller arguments.
"""

import argparse
import shutil
import signal
import sys
import tempfile
import time
import traceback
from importlib import import_module
from pathlib import Path

import pytest

from benchmarks.faults.lab import Limited, laboratory

MODULES = [
    "ssh",
    "drift",
    "journal",
    "disk",
    "clock",
    "sharing",
    "keyboard",
    "other_user",
    "tampering",
    "memory",
    "kill",
]


def scenarios(name):
    module, _dot, wanted = name.partition(".")
    found = import_module(f"benchmarks.faults.{module}").SCENARIOS if module in MODULES else []
    return {f"{module}.{one.__name__}": one for one in found if wanted in ("", one.__name__)}


def holds(name, scenario):
    folder, began = Path(tempfile.mkdtemp(prefix="faults-")), time.monotonic()
    try:
        with laboratory(folder) as lab:
            figures = scenario(lab)
    except pytest.skip.Exception as skipped:
        print(f"{name}: NOT TRIED, {skipped}")
        shutil.rmtree(folder)
        return True
    except Exception:
        traceback.print_exc()
        print(f"{name}: FAILED; its files are in {folder}")
        return False
    shutil.rmtree(folder)
    within = all(one.value <= one.most for one in figures.values() if isinstance(one, Limited))
    print(f"{name}: {'holds' if within else 'OVER ITS LIMIT'} ({time.monotonic() - began:.0f} s)")
    for label, value in figures.items():
        print(f"    {label:<52} {value}")
    return within


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", metavar="NAME", nargs="*", help=", ".join(MODULES))
    chosen = {}
    for name in parser.parse_args().names or MODULES:
        chosen |= scenarios(name) or parser.error(f"there is no scenario {name}")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that each lab ends its processes
    sys.stdout.reconfigure(line_buffering=True)
    outcomes = [holds(name, scenario) for name, scenario in chosen.items()]
    sys.exit(not all(outcomes))


main()
