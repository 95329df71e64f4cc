"""What is sent, pulled, kept and refused. A folder stands for every kind of target."""

import json
import shutil

import pytest

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.records.sync.address import target_at
from gascal_tui.records.sync.exchange import Choices
from gascal_tui.records.sync.folder import FolderTarget
from gascal_tui.records.sync.session import Sync
from gascal_tui.records.verify import verify
from tests.sync.support import Device, files_in, kinds, trace_of


def alter(path):
    path.write_bytes(path.read_bytes().replace(b"60.4", b"60.5"))


def test_the_command_sends_records_and_traces_and_nothing_else(pi, stick, gascal):
    real, simulated = pi.record(), pi.record(simulated=True)
    shutil.copy(next(p for p in (pi.home / "keys").iterdir() if p.suffix != ".pub"), pi.store)
    assert real.stem in gascal("sync", stick, "--status").stdout
    assert not stick.exists()
    assert f"[1/1] {real.stem}: sent" in gascal("sync", stick).stdout
    assert files_in(stick).keys() == {real.name, trace_of(real).name}
    again = json.loads(gascal("sync", "--simulated", "--json").stdout)
    assert (again["sent"], again["unsent"]) == ([simulated.stem], [])


def test_nothing_new_reads_and_sends_nothing(pi, stick, monkeypatch):
    pi.record()
    assert kinds(pi.sync(stick)) == ["sent"]
    monkeypatch.setattr(FolderTarget, "upload", lambda *_: pytest.fail("sent again"))
    shutil.rmtree(pi.home / "sync")
    assert kinds(pi.sync(stick)) == []
    monkeypatch.setattr(FolderTarget, "fetch", lambda *_: pytest.fail("read again"))
    assert (kinds(report := pi.sync(stick)), report.unsent) == ([], [])


def test_an_office_reviews_in_the_target_itself(pi, office, gascal):
    record = pi.record()
    office.store.mkdir()
    pi.sync(office.store)
    in_office = {"GASCAL_HOME": str(office.home)}
    gascal("review", record.stem, "--yes", env=in_office)
    assert kinds(pi.sync(office.store)) == ["pulled"]
    assert [s.role for s in verify(record).record.signatures] == ["operator", "reviewer"]


def test_an_office_pulls_into_its_own_store_and_sends_its_signature_back(pi, office, stick):
    record = pi.record()
    pi.sync(stick)
    assert kinds(office.sync(stick)) == []
    assert kinds(office.sync(stick, everything=True)) == ["pulled"]
    office.countersign(office.store / record.name)
    assert kinds(office.sync(stick)) == ["sent"]
    assert (kinds(report := pi.sync(stick, pull=False)), report.unsent) == ([], [])
    assert kinds(pi.sync(stick)) == ["pulled"]
    assert files_in(pi.store) == files_in(stick) == files_in(office.store)


def test_corrections_of_our_records_come_back_and_other_records_do_not(pi, office, stick):
    record = pi.record()
    pi.sync(stick)
    first = office.record(corrects=record)
    second, other = office.record(corrects=first), office.record()
    office.sync(stick)
    assert [outcome.id for outcome in pi.sync(stick).of("pulled")] == [first.stem, second.stem]
    assert verify(pi.store / second.name).ok
    assert not (pi.store / other.name).exists()


def test_a_countersignature_is_pulled_only_once_its_key_is_trusted(pi, stick, tmp_path):
    record, stranger = pi.record(), Device(tmp_path / "stranger", "Reviewer C")
    pi.sync(stick)
    stranger.countersign(stick / record.name)
    before = files_in(pi.store)
    report = pi.sync(stick)
    assert "Unknown signer" in str(report.of("refused")[0].text)
    assert (files_in(pi.store), report.unsent) == (before, [])
    pi.trusts(stranger)
    assert kinds(pi.sync(stick)) == ["pulled"]


def test_two_different_countersignatures_are_both_kept_on_both_sides(pi, office, stick, tmp_path):
    record, second = pi.record(), Device(tmp_path / "second", "Reviewer C")
    pi.trusts(second)
    pi.sync(stick)
    office.countersign(stick / record.name)
    second.countersign(record)
    ours, theirs = record.read_bytes(), (stick / record.name).read_bytes()
    for _ in range(2):
        assert (kinds(report := pi.sync(stick)), report.unsent) == (["conflict"], [])
        assert (record.read_bytes(), (stick / record.name).read_bytes()) == (ours, theirs)
        assert [path.read_bytes() for path in stick.glob("*.conflict-*")] == [ours]
        assert [path.read_bytes() for path in pi.store.glob("*.conflict-*")] == [theirs]


def test_an_altered_copy_at_the_target_is_reported_and_never_pulled(pi, stick, gascal):
    record = pi.record()
    pi.sync(stick)
    alter(stick / record.name)
    before = files_in(pi.store)
    assert "Altered" in gascal("sync", stick, status=1).stderr
    assert files_in(pi.store) == before
    assert b"60.5" in (stick / record.name).read_bytes()
    assert verify(next(stick.glob("*.conflict-*"))).ok


@pytest.mark.parametrize("side", ["here", "there"])
def test_appended_text_is_no_extension(pi, stick, side):
    record = pi.record()
    pi.sync(stick)
    good = record.read_bytes()
    spoilt, spared = (record, stick / record.name)[:: 1 if side == "here" else -1]
    spoilt.write_bytes(good + b"[extra]\n")
    assert kinds(pi.sync(stick)) == ["refused"]
    assert spared.read_bytes() == good


@pytest.mark.parametrize("side", ["here", "there"])
@pytest.mark.parametrize("harm", ["torn record", "lost trace", "changed trace"])
def test_damage_on_one_side_is_mended_from_the_other(pi, stick, side, harm):
    record = pi.record()
    pi.sync(stick)
    good = files_in(stick)
    copy = record if side == "here" else stick / record.name
    if harm == "torn record":
        copy.write_bytes(good[record.name][:900])
    elif harm == "lost trace":
        trace_of(copy).unlink()
    else:
        trace_of(copy).write_bytes(b"changed")
    report = pi.sync(stick)
    assert (report.ok, report.unsent) == (harm != "changed trace", [])
    assert good.items() <= files_in(copy.parent).items()
    assert (b"changed" in files_in(copy.parent).values()) == (harm == "changed trace")
    assert kinds(pi.sync(stick)) == []


def test_a_copy_that_windows_converted_is_the_same_record(pi, stick):
    record = pi.record()
    pi.sync(stick)
    (stick / record.name).write_bytes(b"\xef\xbb\xbf" + record.read_bytes().replace(b"\n", b"\r\n"))
    assert kinds(pi.sync(stick)) == []


def test_a_bad_record_stays_unsent_and_the_others_go(pi, stick):
    altered, without_trace, large, good = (pi.record() for _ in range(4))
    alter(altered)
    trace_of(without_trace).unlink()
    with large.open("ab") as file:
        file.truncate(20_000_001)
    report = pi.sync(stick)
    assert report.unsent == sorted(path.stem for path in (altered, without_trace, large))
    assert any("20 MB" in str(outcome.text) for outcome in report.of("refused"))
    assert files_in(stick).keys() == {good.name, trace_of(good).name}


def test_what_does_not_verify_is_not_pulled(pi, office, stick):
    altered, bad_trace, renamed, large = (stick / pi.record().name for _ in range(4))
    pi.sync(stick)
    alter(altered)
    trace_of(bad_trace).write_bytes(b"0" * 200)
    renamed.rename(stick / "renamed.toml")
    with large.open("ab") as file:
        file.truncate(20_000_001)
    assert kinds(office.sync(stick, everything=True)) == ["refused"] * 4
    assert not office.store.exists()


def test_what_arrives_changed_does_not_count_as_sent(pi, stick, monkeypatch):
    record, upload = pi.record(), FolderTarget.upload

    def onto_a_failing_stick(target, folder):
        upload(target, folder)
        alter(next(stick.glob(f".{record.name}.*")))

    with monkeypatch.context() as patch:
        patch.setattr(FolderTarget, "upload", onto_a_failing_stick)
        report = pi.sync(stick)
    assert ("did not arrive whole" in str(report.stopped), report.unsent) == (True, [record.stem])
    assert not list(stick.glob("[!.]*"))
    assert kinds(pi.sync(stick)) == ["sent"]
    assert files_in(stick) == files_in(pi.store)


def test_a_signature_made_at_the_target_during_the_upload_survives(pi, office, stick, monkeypatch):
    record, upload = pi.record(), FolderTarget.upload
    pi.sync(stick)
    second = Device(pi.home.parent / "second", "Reviewer C")
    pi.trusts(second)
    second.countersign(record)

    def while_the_office_signs(target, folder):
        monkeypatch.setattr(FolderTarget, "upload", upload)
        upload(target, folder)
        office.countersign(stick / record.name)

    monkeypatch.setattr(FolderTarget, "upload", while_the_office_signs)
    assert kinds(pi.sync(stick)) == ["conflict"]
    assert verify(stick / record.name).record.signatures[1].name == office.name
    assert not list(stick.glob(".*"))


def test_another_stick_in_the_same_place_gets_everything(pi, stick):
    pi.record()
    pi.sync(stick)
    stick.rename(stick.with_name("first"))
    assert kinds(pi.sync(stick)) == ["sent"]


def test_a_stick_that_is_not_plugged_in_is_not_made_up(pi, stick):
    record = pi.record()
    report = pi.sync(stick / "records")
    assert ("Plug in" in str(report.stopped), report.unsent) == (True, [record.stem])


def test_an_empty_mount_point_is_pointed_out(pi, stick):
    pi.record()
    assert "own disk" in str(pi.sync(stick).notice)


def test_a_cancelled_sync_goes_on_later_and_a_second_one_must_wait(pi, stick):
    records = sorted(pi.record().stem for _ in range(3))
    sync = Sync(target_at(str(stick)), Choices())

    def after_one(progress):
        if progress.done:
            with pytest.raises(Failed, match="already under way"):
                pi.sync(stick)
            sync.cancel()

    assert sync.run(after_one).unsent == records[1:]
    assert kinds(pi.sync(stick)) == ["sent", "sent"]


@pytest.mark.parametrize(
    "address",
    ["", "-oFoo=bar@localhost:x", "me@-oFoo:x", "me@a b:x", "me@$HOST:x", "unknown:x", "a\nb"],
)
def test_an_address_that_is_not_plain_data_is_refused_before_any_contact(address):
    with pytest.raises(BadInput, match="not a folder"):
        target_at(address)


def test_the_store_is_no_target_for_itself(pi):
    with pytest.raises(BadInput, match="own store"):
        pi.sync(pi.store)
