import json
from datetime import timedelta

import pytest

from benchmarks.tampering import signed_again
from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.text import Text
from gascal_tui.procedures.job import Channel
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.procedures.series import Deviation
from gascal_tui.records import keys, trust
from gascal_tui.records.attachments import trace_of
from gascal_tui.records.correctable import correctable
from gascal_tui.records.correction import correct
from gascal_tui.records.describe import reading_text
from gascal_tui.records.facts import facts
from gascal_tui.records.format import fingerprint, read_record
from gascal_tui.records.review import countersign, countersigners
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verify
from tests.records.support import (
    STARTED,
    corrected,
    key_for,
    signed_record,
    small_record,
    unsigned_record,
)


def superseded():
    return {s.id: s.superseded_by for s in Store().summaries() if s.superseded_by}


def test_a_countersignature_only_appends_and_keeps_the_fingerprint():
    path = small_record()
    before, printed = path.read_bytes(), fingerprint(path)
    path.write_bytes(before.replace(b"\n", b"\r\n"))
    assert countersign(path, key_for("reviewer")) == "reviewer"
    assert countersign(path, key_for("approver")) == "approver"
    assert path.read_bytes().startswith(before)
    outcome = verify(path)
    assert (outcome.ok, outcome.fingerprint, len(outcome.record.signatures)) == (True, printed, 3)
    with pytest.raises(BadInput, match="approved already"):
        countersign(path, key_for("approver"))


def test_a_refused_countersignature_leaves_the_file_alone():
    path = small_record()
    before = path.read_bytes()
    trust.grant("Operator A", key_for().public_key, ["reviewer"])
    with pytest.raises(BadInput, match="gascal keys trust NAME --role reviewer"):
        countersigners(read_record(path))
    with pytest.raises(Failed, match="The reviewer is the operator"):
        countersign(path, key_for())
    with pytest.raises(Failed, match="Role not granted"):
        countersign(path, key_for("approver"))
    with pytest.raises(BadInput, match="is the reviewer, not the approver"):
        countersign(path, key_for("approver"), "approver")
    with pytest.raises(Failed, match="changed while it was being read"):
        countersign(path, key_for("reviewer"), seen="another fingerprint")
    trace_of(read_record(path), path).unlink()
    with pytest.raises(Failed, match="Missing trace"):
        countersign(path, key_for("reviewer"))
    assert path.read_bytes() == before


@pytest.mark.parametrize("entry", ["run", "sheet"])
def test_a_correction_is_a_new_record_that_keeps_the_old_value(entry):
    old = small_record(signed="reviewer", entry=entry)
    before = old.read_bytes()
    new = corrected(
        old, {"series.1.2": "５０,９", "customer.name": "Plant 2", "place": ""}, "Misread"
    )
    outcome = verify(new)
    record, cited = outcome.record, outcome.record.supersedes
    assert outcome.ok
    assert record.certificate_number == cited.certificate_number[:-1] + "2"
    assert (cited.id, cited.fingerprint, cited.by, cited.reason) == (
        old.stem,
        fingerprint(old),
        "Operator A",
        "Misread",
    )
    assert cited.changes == ["customer.name: Plant 1 -> Plant 2", "series.1.2: 50.6 -> 50.9"]
    assert record.results[0].value == pytest.approx(0.6)
    assert [(r.value, r.struck.reason) for r in record.series[0].log if r.struck] == [
        (50.6, "Misread")
    ]
    assert (len(record.signatures), record.started) == (1, STARTED)
    assert old.read_bytes() == before
    assert superseded() == {old.stem: new.stem}
    for again in (lambda: corrected(old), lambda: countersign(old, key_for("approver"))):
        with pytest.raises(BadInput, match=f"superseded by {new.stem}"):
            again()


def test_a_cylinders_value_carries_into_every_reference_made_from_it():
    old = signed_record("ammonia")
    was = read_record(old)
    (number, content), *_ = [
        (n, s.contents[0]) for n, s in enumerate(was.job.standards, 1) if s.contents
    ]
    key = f"standards.{number}.NH3"
    now = read_record(
        corrected(old, {f"{key}.value": str(content.value * 0.95), f"{key}.U_rel": "1%"})
    )
    assert [r.reference for r in now.series] == pytest.approx(
        [r.reference * 0.95 for r in was.series]
    )
    assert {row.U_rel for row in now.series if row.reference} == {1}
    assert (was.verdict, now.verdict) == ("pass", "fail")


def test_deviations_come_and_go_with_what_is_corrected():
    gap = Deviation(key="gap:1", text=Text("A gap."), reason="Cable")
    first = signed_record("ammonia", deviations=[gap])
    number = next(n for n, s in enumerate(read_record(first).job.standards, 1) if s.contents)
    second = corrected(
        first, {f"standards.{number}.expiry": str(STARTED.date() - timedelta(1))}, "Misread"
    )
    record = read_record(second)
    assert record.verdict == "incomplete"
    assert {(d.key.split(":")[0], d.reason) for d in record.deviations} == {
        ("gap", "Cable"),
        ("expired", "Misread"),
    }
    third = read_record(corrected(second, {"date": str(STARTED.date() - timedelta(2))}))
    assert (third.verdict, third.deviations) == ("pass", [gap])
    assert len(superseded()) == 2


@pytest.mark.parametrize(
    ("changes", "reason", "cause"),
    [
        ({"place": "x"}, " ", "needs its reason"),
        ({"series.1.1": "50.40"}, "r", "Nothing differs"),
        ({"series.1.1": "nan"}, "r", "series.1.1: .* is not a number"),
        ({"custmer.name": "x"}, "r", "Did you mean customer.name"),
        ({"series.1.99": "1"}, "r", r"shows what is\.\s*$"),
        ({"results.1.value": "0"}, "r", "nothing that can be corrected"),
        ({"series.1.U_rel": "-2"}, "r", "series.1"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(changes, reason, cause):
    path = small_record()
    with pytest.raises(BadInput, match=cause):
        correct(path, changes, key_for(), reason)
    assert len(Store().summaries()) == 1


@pytest.mark.parametrize("procedure", BUILT_IN)
def test_no_two_values_share_a_key(procedure):
    names = [value.key for value in correctable(read_record(signed_record(procedure)))]
    assert len(names) == len(set(names)) > 20


def test_only_a_verified_record_supersedes():
    old = small_record()
    author = key_for(name="Operator D")
    new = correct(old, {"place": "x"}, author, "r")
    assert superseded() == {old.stem: new.stem}
    trust.revoke(author.public_key)
    assert superseded() == {}
    trust.grant(author.name, author.public_key, ["operator"])
    trace = trace_of(read_record(new), new)
    assert superseded() == {old.stem: new.stem}
    aside = trace.rename(trace.with_suffix(".aside"))
    assert superseded() == {}
    aside.rename(trace)
    new.write_bytes(signed_again(new, keys.demo_key("x"), lambda r: setattr(r, "simulated", True)))
    assert verify(new).ok
    assert superseded() == {}


def test_review_and_correction_from_the_command_line(gascal):
    path = small_record()
    key_for("reviewer")
    assert "series.1.2" in gascal("correct", path.stem, "--list").stdout
    new = gascal(
        "correct", path.stem, "--set", "series.1.2=50.9", "--reason", "Misread"
    ).stdout.splitlines()[-1]
    assert "Superseded by" in gascal("verify", path).stdout
    declined = gascal("review", new, input="n\n", status=1)
    assert "= 50.6. Struck by Operator A" in declined.stdout
    assert "against seconds" in declined.stdout
    assert "Signed by Reviewer B as reviewer" in gascal("review", new, input="y\n").stdout
    shown = json.loads(gascal("show", new, "--json").stdout)
    assert (shown["supersedes"], len(shown["signatures"])) == (path.stem, 2)


def test_a_correction_by_another_does_not_let_the_operator_review_their_own_readings():
    other = key_for(name="Operator D")
    first = correct(small_record(), {"place": "x"}, other, "r")
    second = correct(first, {"place": "y"}, other, "r")
    trust.grant("Operator A", key_for().public_key, ["reviewer"])
    with pytest.raises(Failed, match="The reviewer is the operator, Operator A"):
        countersign(second, key_for())
    assert countersign(second, key_for("reviewer")) == "reviewer"


def test_a_reading_shows_the_displays_zeros_and_loses_no_digit():
    record = read_record(signed_record("hydrogen"))
    rows = {row.item: row for row in record.series}
    shown = [reading_text(record, rows["indication_error"], v) for v in (0.5, 0.5123, 2.0)]
    assert shown == ["0.50", "0.5123", "2.00"]
    assert reading_text(record, rows["response_time"], 12.4) == "12.4 s"


def test_a_superseded_record_waits_for_no_reviewer():
    new = corrected(small_record())
    assert [summary.id for summary in Store().summaries(unreviewed=True)] == [new.stem]


def test_the_particulars_name_the_plan_and_what_a_concentration_is_referred_to():
    record = unsigned_record(gas_changes_saved=4)
    record.job.options.short_plan = True
    record.job.channels = [Channel(component="NO", unit="mg/m3", full_scale=1340, basis="dry")]
    found = dict(facts(record, ""))
    assert "the shorter plan, with 4 gas changes fewer" in found["Plan"]
    assert found["Range"] == "NO 0-1340 mg/m³ (dry basis, 0 °C, 101.325 kPa, 22.4 L/mol)"


def test_values_to_correct_are_listed_with_their_units():
    values = list(correctable(unsigned_record("hydrogen")))
    certified = next(value for value in values if value.key.endswith(".H2.value"))
    assert certified.label.zh.endswith("标准值")
    assert certified.amount == f"{certified.shown} %"
    readings = [value for value in values if "reading" in value.label.en]
    assert {value.amount.split()[-1] for value in readings} == {"%", "s"}
