import json
import multiprocessing
import os
import shutil
import signal
from datetime import date, timedelta

import pytest

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.records import index, numbering, trust
from gascal_tui.records.format import read_record
from gascal_tui.records.lab import save_lab
from gascal_tui.records.model import Lab
from gascal_tui.records.review import countersign
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verify
from tests.records.support import STARTED, key_for, small_parts, small_record, unsigned_record
from tests.terminal import Terminal

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")


def number(path):
    return read_record(path).certificate_number


def customers(**filters):
    return [summary.customer for summary in Store().summaries(**filters)]


def forked(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def test_numbers_run_on_and_simulated_records_take_none():
    first, simulated, second = small_record(), small_record(simulated=True), small_record()
    stem, serial = number(first).rsplit("-", 1)
    assert stem.startswith(f"GC{date.today().year}-")
    assert (serial, number(simulated), number(second)) == ("0001", "", f"{stem}-0002")
    assert (len(customers()), len(customers(simulated=True))) == (2, 3)
    save_lab(Lab(numbering="校{device}第{serial}号"))
    assert number(small_record()) == f"校{stem[-6:]}第0001号"


def test_no_number_comes_twice_from_a_backup_a_lost_counter_or_a_cloned_card(monkeypatch):
    paths = [small_record()]
    backup = numbering.counter_path().read_bytes()
    paths.append(small_record())
    numbering.counter_path().write_bytes(backup)
    paths.append(small_record())
    numbering.counter_path().unlink()
    paths.append(small_record())
    monkeypatch.setattr(numbering, "_machine", lambda: "another Pi")
    paths.append(small_record())
    _years, devices, serials = zip(*(number(path).split("-") for path in paths), strict=True)
    assert serials == ("0001", "0002", "0003", "0001", "0001")
    assert len(set(devices)) == 3


@needs_fork
def test_runs_that_sign_at_once_get_numbers_of_their_own():
    key_for()
    for process in [forked(lambda: [small_record() for _ in range(3)]) for _ in range(4)]:
        process.join()
        assert process.exitcode == 0
    numbers = sorted(summary.number for summary in Store().summaries())
    assert numbers == [f"{numbers[0][:-4]}{n:04}" for n in range(1, 13)]


@needs_fork
def test_a_kill_at_any_write_shows_no_half_record_and_wastes_no_number():
    key = key_for()

    def add_and_die(record, calls):
        real, count = os.fsync, iter(range(calls, -1, -1))
        os.fsync = lambda fd: real(fd) if next(count) else os.kill(os.getpid(), signal.SIGKILL)
        Store().add(record, key, [("trace", b"first attempt")])

    for calls in range(20):
        record = unsigned_record(*small_parts())
        process = forked(add_and_die, record, calls)
        process.join()
        assert all(verify(path).ok for path in Store().folder.glob("*.toml"))
        path = Store().add(record, key, [("trace", b"second attempt")])
        assert verify(path).ok
        assert number(path).endswith(f"-{calls + 1:04}")
        if process.exitcode == 0:
            break
    assert calls == 6  # the counter, the trace and the record: each file, then its folder
    assert len(list(Store().folder.iterdir())) == 2 * 7


def test_a_full_disk_claims_nothing_and_the_next_try_succeeds(monkeypatch):
    record, key = unsigned_record(*small_parts()), key_for()

    def full(_descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(Failed, match="not saved: No space"):
        patch.setattr(os, "fsync", full)
        Store().add(record, key)
    assert customers() == []
    assert number(Store().add(record, key)).endswith("-0001")


def test_a_record_is_found_by_whatever_a_person_has_of_it():
    path, _other = small_record(), small_record()
    (summary,) = [s for s in Store().summaries() if s.id == path.stem]
    for wanted in (
        path,
        path.stem,
        path.stem[-6:],
        summary.number.lower(),
        summary.fingerprint[:12],
    ):
        assert Store().find(wanted) == path
    with pytest.raises(BadInput, match="matches several"):
        Store().find("20260302")
    for wanted in ("../keys", "", "x" * 5000, "\0"):
        with pytest.raises(BadInput, match="neither a file nor"):
            Store().find(wanted)


def test_search_and_order():
    small_record("蒙西电厂", "SN-7", started=STARTED + timedelta(days=1), signed="reviewer")
    small_record("Plant 50%", "SN-70")
    assert customers() == ["蒙西电厂", "Plant 50%"]
    assert (customers(limit=1), customers(unreviewed=True)) == (["蒙西电厂"], ["Plant 50%"])
    assert customers(search="电厂 ｓｎ－7") == customers(serial="SN-7") == ["蒙西电厂"]
    assert customers(search="%") == customers(search="2026-03-02") == ["Plant 50%"]


@pytest.mark.parametrize("limit", [None, 10])
def test_the_index_follows_the_folder(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(index, "_TICK_NS", -1)  # as if the folder had long been quiet

    def states():
        return {s.customer: (len(s.roles), s.damaged) for s in Store().summaries(limit=limit)}

    kept, gone = small_record("kept"), small_record("gone")
    arriving = small_record("new", store=Store(tmp_path / "other"))
    assert states() == {"kept": (1, False), "gone": (1, False)}
    gone.unlink()
    shutil.copy(arriving, Store().folder)
    countersign(kept, key_for("reviewer"))
    assert states() == {"kept": (2, False), "new": (1, False)}
    before = kept.stat()
    kept.write_bytes(kept.read_bytes().replace(b"50.4", b"50.5"))
    os.utime(kept, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert states() == {"kept": (2, True), "new": (1, False)}
    kept.write_bytes(b"\xff")
    assert states() == {"": (0, True), "new": (1, False)}


def test_the_index_spares_reading_and_can_be_lost(home, monkeypatch):
    small_record()
    expected = Store().summaries()
    with monkeypatch.context() as patch:
        patch.setattr(index, "summarise", None)
        assert Store().summaries() == expected
    (file,) = (home / "index").iterdir()
    file.write_bytes(b"garbage" * 1000)
    assert Store().summaries() == expected
    shutil.rmtree(home / "index")
    (home / "index").write_text("a file in the way, as good as a read-only disk")
    assert Store().summaries() == expected


def test_list_and_show(gascal):
    path = small_record("=SUM(A1) \x1b[2J [b]")
    small_record("simulated plant", simulated=True)
    listed = gascal("list").stdout
    assert "=SUM(A1) \\x1b[2J [b]" in listed
    assert "simulated plant" not in listed
    assert len(json.loads(gascal("list", "--simulated", "--json").stdout)["records"]) == 2
    shown = json.loads(gascal("show", path.stem, "--json").stdout)
    assert (shown["procedure"], shown["verdict"], shown["verified"]) == ("small", None, True)
    assert (
        shown["results"][0].items()
        >= {
            "quantity": "error",
            "component": "CO",
            "reference": 50.0,
            "value": 0.5,
            "unit": "umol/mol",
            "reported": "0.5",
            "reported_U": "1.1",
            "within_limit": True,
        }.items()
    )
    path.write_bytes(path.read_bytes().replace(b"50.4", b"50.5"))
    done = gascal("show", path, "--readings", "--trace", status=1)
    assert done.stdout.startswith("NOT VERIFIED")
    assert "\x1b" not in done.stdout
    assert "Altered" in done.stderr


def test_a_copied_data_folder_draws_a_code_of_its_own(home, tmp_path, monkeypatch):
    small_record()
    copy = shutil.copytree(home, tmp_path / "copy")
    original = number(small_record())
    monkeypatch.setenv("GASCAL_HOME", str(copy))
    assert number(small_record())[:-4] != original[:-4]


def test_verify_finds_a_number_that_a_restored_device_gave_out_again(gascal, tmp_path):
    first = small_record()
    backup = numbering.counter_path().read_bytes()
    lost = small_record(entry="sheet").rename(tmp_path / "sent.toml")
    numbering.counter_path().write_bytes(backup)
    small_record()
    said = gascal("verify", lost, Store().folder, first).stdout
    assert said.count("has the same certificate number") == 1


def test_a_key_without_the_operators_role_signs_no_record():
    key = key_for("reviewer")
    trust.revoke(key.public_key, ["operator"])
    with pytest.raises(BadInput, match="is no operator's"):
        small_record(key=key)


@needs_fork
def test_the_list_fits_a_narrow_terminal():
    path = small_record("A customer with a long name")
    with Terminal("list") as terminal:
        shown = terminal.see("SN-1")
    assert f"{path.stem}  {number(path)}  not reviewed" in shown
    assert "  2026-03-02  small  A customer with a long name  SN-1" in shown
