import pytest

from tests.sync.support import Device


@pytest.fixture
def pi(home):
    """The device on which the `gascal` fixture runs."""
    return Device(home, "Operator A")


@pytest.fixture
def office(tmp_path, pi):
    device = Device(tmp_path / "office", "Reviewer B")
    device.trusts(pi, device)
    pi.trusts(device)
    return device


@pytest.fixture
def stick(tmp_path):
    return tmp_path / "stick"


@pytest.fixture(autouse=True)
def rclone_config(tmp_path, monkeypatch):
    """No test sees the user's own remotes."""
    path = tmp_path / "rclone.conf"
    path.touch()
    monkeypatch.setenv("RCLONE_CONFIG", str(path))
    return path
