import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from gascal_tui.common.i18n import set_language

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has a device of its own, in English."""
    folder = tmp_path / "home"
    monkeypatch.setenv("GASCAL_HOME", str(folder))
    for name in ("GASCAL_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    set_language("en")
    return folder


@pytest.fixture(scope="session")
def samples():
    """The folder of outside data, with cases/ and data/ in it."""
    folder = os.environ.get("GASCAL_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("GASCAL_SAMPLES is not set")
    return Path(folder)


@pytest.fixture
def gascal(tmp_path):
    """Run the real command, outside the checkout, and check its exit status."""

    def run(*arguments, status=0, timeout=120, env=None, input=""):
        done = subprocess.run(
            [sys.executable, "-m", "gascal_tui", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            input=input,
            timeout=timeout,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    return run
