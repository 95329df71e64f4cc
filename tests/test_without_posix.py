"""As near to a Windows laptop as this system comes: our code gets no POSIX-only module."""

import subprocess
import sys
from pathlib import Path

WITHOUT_POSIX = """
import builtins, importlib, os, pkgutil, sys, types

OURS = ("gascal_tui", "screens", "protocols")
real_import = builtins.__import__
windows = types.SimpleNamespace(**{**vars(sys), "platform": "win32"})

def guarded(name, globals=None, *rest, **more):
    if (globals or {}).get("__name__", "").startswith(OURS):
        if name in ("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"):
            raise ImportError(name)
        if name == "sys":
            return windows
    return real_import(name, globals, *rest, **more)

builtins.__import__ = guarded
for package in map(importlib.import_module, OURS):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if module.name not in ("gascal_tui.__main__", "screens.driver"):
            importlib.import_module(module.name)

from gascal_tui.cli.main import main
# Windows' own calls cannot be made here, so the run itself only goes without ptys.
builtins.__import__, windows.platform = real_import, sys.platform
del os.openpty
sys.argv[1:] = ["demo", "quick", "--auto"]
main()
"""


def test_every_module_imports_and_the_demo_runs_over_a_loopback_socket(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert 'verdict = "pass"' in Path(done.stdout.splitlines()[-1]).read_text("utf-8")
