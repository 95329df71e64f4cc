"""Against OpenSSH's server and `rclone serve`, both on loopback."""

import shutil
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from gascal_tui.records.verify import verify
from tests.sshd import HOST, end_process_tree, running_sshd, start_server
from tests.sync.support import files_in, kinds, relay_to

AWKWARD = "-lab's 记录; $HOME *"


@contextmanager
def over_ssh(tmp_path, monkeypatch):
    # A server that gives no shell, as a NAS does.
    with (
        running_sshd(tmp_path / "sshd", "ForceCommand internal-sftp") as sshd,
        relay_to(sshd.port) as relay,
    ):
        monkeypatch.setenv("GASCAL_SSH", sshd.ssh_command(relay.port))
        folder = tmp_path / "served" / AWKWARD
        yield SimpleNamespace(
            address=f"{sshd.login}:{folder}", folder=folder, relay=relay, sshd=sshd
        )


@contextmanager
def over_webdav(tmp_path, monkeypatch):
    if not shutil.which("rclone"):
        pytest.skip("rclone is not installed")
    served = tmp_path / "served"
    served.mkdir()
    serve = ["rclone", "serve", "webdav", "--dir-cache-time=0s", f"--cache-dir={tmp_path}/cache"]
    process, port = start_server(
        lambda port: [*serve, f"--addr={HOST}:{port}", served], tmp_path / "rclone.log", "started"
    )
    try:
        with relay_to(port) as relay:
            config = f"[lab]\ntype = webdav\nurl = http://{HOST}:{relay.port}/\n"
            (tmp_path / "rclone.conf").write_text(config)
            monkeypatch.setenv("NO_PROXY", HOST)
            yield SimpleNamespace(address=f"lab:{AWKWARD}", folder=served / AWKWARD, relay=relay)
    finally:
        end_process_tree(process)


@pytest.fixture(params=[over_ssh, over_webdav])
def server(request, tmp_path, monkeypatch):
    with request.param(tmp_path, monkeypatch) as running:
        yield running


def test_a_cut_transfer_shows_no_record_and_the_next_sync_finishes_it(pi, office, server):
    record = pi.record(trace_size=600_000)
    server.relay.allowance = 150_000
    report = pi.sync(server.address)
    assert (bool(report.stopped), report.unsent) == (True, [record.stem])
    assert not list(server.folder.glob("[!.]*"))

    server.relay.allowance = float("inf")
    assert kinds(pi.sync(server.address)) == ["sent"]
    assert files_in(server.folder) == files_in(pi.store)

    server.relay.uploaded = 0
    assert kinds(pi.sync(server.address)) == []
    assert server.relay.uploaded < 6000

    assert kinds(office.sync(server.address, everything=True)) == ["pulled"]
    office.countersign(office.store / record.name)
    correction = office.record(corrects=record)
    assert kinds(office.sync(server.address)) == ["sent", "sent"]
    assert kinds(pi.sync(server.address)) == ["pulled", "pulled"]
    assert files_in(pi.store) == files_in(server.folder) == files_in(office.store)
    assert verify(pi.store / correction.name).ok


def test_two_devices_send_at_once_and_one_record_is_on_both(pi, office, server):
    shared = pi.record()
    shutil.copytree(pi.store, office.store)
    pi.record(), office.record()
    for process in [device.start_sync(server.address) for device in (pi, office)]:
        output, _ = process.communicate(timeout=150)
        assert process.returncode == 0, output
    assert files_in(server.folder) == files_in(pi.store) | files_in(office.store)
    assert verify(server.folder / shared.name).ok


def test_ssh_makes_one_connection_and_keeps_its_host_check(pi, tmp_path, monkeypatch):
    records = [pi.record() for _ in range(3)]
    with over_ssh(tmp_path, monkeypatch) as server:
        with monkeypatch.context() as patch:
            patch.setenv("GASCAL_SSH", server.sshd.ssh_command(known=False))
            report = pi.sync(server.address)
        assert "Host key verification failed" in str(report.stopped)
        assert (len(report.unsent), server.folder.exists()) == (3, False)
        assert kinds(pi.sync(server.address)) == ["sent"] * len(records)
        assert server.relay.connections == 1
