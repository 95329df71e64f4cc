import sys
import tempfile
from pathlib import Path

import pytest

collect_ignore_glob = [] if sys.platform == "linux" else ["test_*.py"]


@pytest.fixture
def lab():
    """Not under tmp_path, which no other user can enter."""
    from benchmarks.faults.lab import laboratory

    with tempfile.TemporaryDirectory() as folder, laboratory(Path(folder)) as made:
        yield made
