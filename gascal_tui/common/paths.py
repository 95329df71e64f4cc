"""Where gascal keeps things. GASCAL_HOME puts them all in one folder."""

import os
from pathlib import Path


def _place(kind: str) -> Path:
    if home := os.environ.get("GASCAL_HOME"):
        return Path(home).expanduser().absolute()
    import platformdirs

    return Path(getattr(platformdirs.PlatformDirs("gascal", appauthor=False), f"user_{kind}_dir"))


def data_dir() -> Path:
    """Records, runs, registers and saved jobs."""
    return _place("data")


def config_dir() -> Path:
    """Settings, keys, trust, profiles and the lab's own procedures."""
    return _place("config")
