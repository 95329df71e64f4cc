import codecs
import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from msgspec.structs import replace

from benchmarks.tampering import (
    change_record_bytes,
    change_results,
    change_trace_bytes,
    signed_again,
)
from gascal_tui.common.errors import BadInput
from gascal_tui.common.text import Text
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.records import errata, keys, sshsig, trust
from gascal_tui.records.attachments import trace_of
from gascal_tui.records.format import append_signature, encode, fingerprint, read_record
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verify, verify_content
from gascal_tui.records.walk import records_in
from tests.records.support import key_for, signed_record, small_parts, small_record


def kinds(content, path):
    return verify_content(content, path).kinds


@pytest.mark.parametrize("procedure", BUILT_IN)
def test_a_record_of_each_procedure_verifies(procedure):
    outcome = verify(signed_record(procedure))
    assert (outcome.problems, outcome.notices) == ([], [])
    assert outcome.record.results


def test_every_single_byte_of_a_record_is_guarded():
    path = small_record(signed="reviewer")
    assert change_record_bytes(path) == {"altered": 2 * path.stat().st_size}


def test_every_single_byte_of_a_trace_is_guarded(monkeypatch):
    monkeypatch.setattr("tests.records.support.STEP_SECONDS", 2)
    path = small_record()
    size = read_record(path).attachments[0].size
    assert change_trace_bytes(path) == {"changed_attachment": 2 * size}


def test_every_value_of_the_bytes_where_the_framing_is_decided():
    path = small_record()
    content, known = path.read_bytes(), trust.load_trust()
    opening, closing = content.index(b"\nsignature = "), content.index(b"\n-----END")
    for at in (0, 9, opening, closing - 3, closing - 2, closing - 1, closing, len(content) - 1):
        for byte in set(range(256)) - {content[at]}:
            changed = content[:at] + bytes([byte]) + content[at + 1 :]
            assert "altered" in verify_content(changed, path, known).kinds, (at, byte)


def test_no_result_can_be_changed_and_signed_again():
    assert set(change_results(small_record(), key_for())) == {"computes_differently"}


def test_a_result_that_differs_is_named_and_told_from_an_alteration():
    path = small_record()
    forged = signed_again(path, key_for(), lambda r: setattr(r.results[0], "value", 0.4))
    (problem,) = verify_content(forged, path).problems
    assert problem.text.en == (
        "Authentic, but computes differently: "
        "error CO @ 50, value is 0.4 in the record, but computes to 0.5."
    )
    last_bits = signed_again(path, key_for(), lambda r: setattr(r.results[0], "value", 0.5 + 1e-10))
    assert kinds(last_bits, path) == set()


@pytest.mark.parametrize(
    "edit",
    [
        lambda r: r.deviations.clear(),
        lambda r: r.definition.clear(),
        lambda r: r.series[0].readings.clear(),
        lambda r: setattr(r, "procedure", "ftir"),
        lambda r: setattr(r.series[0], "reference", float("nan")),
        lambda r: setattr(r.series[0], "unit", "furlongs"),
        lambda r: setattr(r.series[0], "positions", [7]),
        lambda r: setattr(r.results[0].budget[0], "u", 0.001),
    ],
)
def test_other_forgeries_by_a_trusted_key(edit):
    procedure, job, (row,) = small_parts()
    path = signed_record(procedure, job, [replace(row, readings=row.readings[:2], log=row.log[:2])])
    assert kinds(signed_again(path, key_for(), edit), path) == {"computes_differently"}


def test_a_known_correction_turns_the_refusal_into_a_notice(monkeypatch):
    path = small_record()
    erratum = errata.Erratum(
        first="0.0.2", fixed="0.0.10", quantities=("error",), text=Text("U was low.")
    )
    monkeypatch.setattr(errata, "ERRATA", [erratum])

    def made_by(version, index):
        def edit(record):
            record.software, record.results[index].value = f"gascal {version}", 0.4

        return verify_content(signed_again(path, key_for(), edit), path)

    outcome = made_by("0.0.9", 0)
    assert outcome.ok
    assert "release 0.0.10 corrected a result that it holds: U was low." in outcome.notices[0].en
    assert not any(o.ok for o in (made_by("0.0.10", 0), made_by("0.0.1", 0), made_by("0.0.9", 1)))
    assert "Update gascal" in made_by("99.0", 0).notices[0].en


@pytest.mark.parametrize("tail", [b"\n", b"# note\n", b'\n[[results]]\nquantity = "x"\n', b"\0"])
def test_nothing_may_follow_the_last_signature(tail):
    path = small_record()
    assert kinds(path.read_bytes() + tail, path) == {"altered"}


def test_a_reviewer_can_add_nothing_but_a_signature():
    path = small_record()
    for extra in (b'\n[[deviations]]\nkey = "x"\ntext.en = "x"\n', b"verdict = 1\n"):
        padded = append_signature(path.read_bytes() + extra, key_for("reviewer"), "reviewer")
        assert kinds(padded, path) == {"malformed"}


def test_a_stranger_cannot_sign_under_a_trusted_keys_name():
    path, stranger = small_record(), keys._generate("Operator A", "")[0]
    content = path.read_bytes()
    signed = content[: content.index(b"\nsignature = ") + 1]
    armour = sshsig.sign(signed, stranger.public_key, stranger.sign_raw)
    assert kinds(signed + b'signature = """\n' + armour + b'"""\n', path) == {"altered"}
    assert kinds(signed_again(path, stranger, lambda r: None), path) == {"unknown_signer"}


def test_roles_are_granted_in_order_and_the_reviewer_is_someone_else():
    path = small_record()
    content, operator = path.read_bytes(), key_for()
    assert kinds(append_signature(content, key_for(name="D"), "reviewer"), path) == {
        "role_not_granted"
    }
    assert kinds(append_signature(content, key_for("approver"), "approver"), path) == {"malformed"}
    trust.grant("Operator A", operator.public_key, ["reviewer"])
    second = keys._generate("Someone else", "")[0]
    trust.grant("operator a", second.public_key, ["reviewer"])
    for key in (replace(operator, name="Someone else"), second):
        assert kinds(append_signature(content, key, "reviewer"), path) == {"reviewer_is_operator"}


def test_signing_under_another_name_is_noticed():
    outcome = verify(small_record(key=replace(key_for(), name="Approver C")))
    assert "knows as Operator A" in outcome.notices[0].en


def test_a_retired_key_counts_up_to_its_day():
    path, now = small_record(), datetime.now(UTC)
    trust.retire(key_for().public_key, now + timedelta(days=1))
    assert verify(path).ok
    trust.retire(keys.find_key("Operator A").public_key, now - timedelta(days=1))
    assert verify(path).kinds == {"retired_key"}


def test_the_demos_key_passes_simulated_records_alone():
    demo = keys.demo_key("Demo operator")
    path = small_record(key=demo, simulated=True)
    outcome = verify(path)
    assert outcome.ok
    assert [notice.en for notice in outcome.notices] == [
        "This record is simulated: no analyzer was measured."
    ]
    assert outcome.record.certificate_number == ""
    real = signed_again(path, demo, lambda r: setattr(r, "simulated", False))
    assert kinds(real, path) == {"role_not_granted"}
    with pytest.raises(BadInput, match="only simulated"):
        small_record(key=demo)


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_a_windows_copy_verifies_with_a_notice(mark, end, monkeypatch):
    monkeypatch.setattr("gascal_tui.records.attachments._CHUNK", 7)
    path = small_record(customer="甲\r\n厂", signed="reviewer")
    before = fingerprint(path)
    for file in (path, trace_of(read_record(path), path)):
        file.write_bytes(mark + file.read_bytes().replace(b"\n", end))
    outcome = verify(path)
    assert outcome.ok
    assert outcome.fingerprint == before == fingerprint(path)
    assert len(outcome.notices) == (2 if mark or end != b"\n" else 0)


@pytest.mark.parametrize(
    "name", ["../x.csv", "/etc/passwd", "a\\b", "C:x", ".x", "x.TOML", "x\n", ""]
)
def test_no_name_in_a_record_can_leave_its_folder(name):
    path = small_record()
    for edit in (
        lambda r: setattr(r.attachments[0], "file", name),
        lambda r: setattr(r, "id", name),
    ):
        outcome = verify_content(signed_again(path, key_for(), edit), path)
        assert (outcome.kinds, outcome.record) == ({"malformed"}, None)


def test_a_newer_format_is_no_alteration():
    path = small_record()
    newer = append_signature(encode(replace(read_record(path), format=2)), key_for(), "operator")
    assert kinds(newer, path) == kinds(b"format = 2\n[[signatures]]\n", path) == {"newer_format"}


def test_the_command_tells_the_causes_apart(gascal, tmp_path):
    path = small_record()
    assert gascal("verify", path.stem).stdout == f"OK: {path}, signed by Operator A (operator)\n"
    elsewhere = {"GASCAL_HOME": str(tmp_path / "elsewhere")}
    said = gascal("verify", path, env=elsewhere, status=1).stderr
    assert "Unknown signer" in said
    assert "ltered" not in said
    gascal("verify", path, "--trust", trust.trust_path(), env=elsewhere)

    stick = shutil.copytree(Store().folder, tmp_path / "stick" / "good").parent
    (stick / "job.toml").write_text('format = 1\nprocedure = "ftir"\n')
    (stick / "a.toml").write_bytes(path.read_bytes().replace(b"50.4", b"50.5"))
    (stick / "b.toml").write_bytes(path.read_bytes())
    (stick / path.name).write_bytes(bytes(100))
    with (stick / "c.toml").open("wb") as huge:
        huge.truncate(10**10)
    report = json.loads(gascal("verify", stick, "--json", status=1).stdout)
    assert [[p["kind"] for p in r["problems"]] for r in report["records"]] == [
        ["unreadable"],
        ["altered"],
        ["missing_attachment"],
        ["unreadable"],
        [],
    ]
    assert "over the limit of 20 MB" in gascal("verify", stick / "c.toml", status=2).stderr
    assert "no records in" in gascal("verify", keys.keys_dir(), status=2).stderr


def test_a_built_in_name_on_other_limits_is_noticed():
    path = signed_record("quick")
    forged = signed_again(path, key_for(), lambda r: r.definition["title"].update(en="Other"))
    (notice,) = verify_content(forged, path).notices
    assert "is not the built-in one" in notice.en


def test_a_copy_saved_as_utf16_is_found_in_its_folder_and_called_that(tmp_path):
    (tmp_path / "stick").mkdir()
    (tmp_path / "stick" / "a.toml").write_text(small_record().read_text("utf-8"), "utf-16")
    (path,) = records_in(tmp_path / "stick")
    assert verify(path).problems[0].text.en.startswith("Altered: it was saved again as UTF-16")
