"""The account `nobody` tries the run and the keys of a home that it may enter. Needs root."""

import json
import os
import subprocess
import sys
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

import pytest

import gascal_tui
from benchmarks.faults import jobs
from gascal_tui.records.keys import keys_dir

CONNECT = "import socket, sys; socket.socket(socket.AF_UNIX).connect(sys.argv[1])"


def _as_nobody(*command):
    packages = [str(Path(gascal_tui.__file__).parents[1])]
    packages += [place for place in sys.path if place.endswith("site-packages")]
    return subprocess.run(
        command,
        user="nobody",
        group=65534,
        extra_groups=[],
        cwd="/",
        env={**os.environ, "HOME": "/nonexistent", "PYTHONPATH": os.pathsep.join(packages)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


def _python_for_nobody():
    """This one may lie in a private home."""
    for python in (sys.executable, "/usr/bin/python3"):
        try:
            if _as_nobody(python, "-c", "import gascal_tui.run.runs, msgspec").returncode == 0:
                return python
        except OSError:
            continue
    return pytest.skip("no other user can run this installation, or this is not root")


def is_kept_out(lab):
    """With a umask of 0, so that only gascal's own modes protect anything."""
    python = _python_for_nobody()
    lab.stack.callback(os.umask, os.umask(0))
    lab.folder.chmod(0o755)
    run = jobs.start(jobs.drift_job(lab))
    address, journal = json.loads(run.channel.read_text())["address"], run.journal.read_bytes()
    assert _as_nobody("cat", lab.home / "allowed_signers").returncode == 0, "the home is open"
    keys = [path for path in keys_dir().iterdir() if b"PRIVATE KEY" in path.read_bytes()]
    assert keys
    for secret in (*keys, run.journal, run.trace, run.channel):
        assert "Permission denied" in _as_nobody("cat", secret).stderr, secret
        assert not secret.stat().st_mode & 0o077, secret
    assert "Permission denied" in _as_nobody(python, "-c", CONNECT, address).stderr
    for words in (["status"], ["resume", run.id, "--auto"], ["abort", run.id, "--yes"]):
        tried = _as_nobody(python, "-m", "gascal_tui", *words)
        assert tried.returncode == 1 and "belong to another user" in tried.stderr, tried.stderr
    assert run.journal.read_bytes() == journal and run.alive()
    return {}


def the_channel_wants_its_key(lab):
    """This is what guards it where, as on Windows, the address has no owner."""
    run = jobs.start(jobs.drift_job(lab))
    address = json.loads(run.channel.read_text())["address"]
    with pytest.raises(AuthenticationError):
        Client(address, authkey=b"another key")
    with Client(address):  # one that says nothing keeps nobody else out
        assert lab.operator(run).live.total == 5
    return {}


SCENARIOS = [is_kept_out, the_channel_wants_its_key]
