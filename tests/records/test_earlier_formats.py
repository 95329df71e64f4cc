"""Files that an earlier release wrote. Add new samples; never change these.

If a record here stops verifying because a result was corrected, add a row to records/errata.py.
"""

import shutil
from pathlib import Path

import pytest

from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.records import keys, numbering, trust
from gascal_tui.records.attachments import trace_of
from gascal_tui.records.correction import correct
from gascal_tui.records.format import read_record
from gascal_tui.records.lab import lab_path, load_lab, read_versioned
from gascal_tui.records.store import Store
from gascal_tui.records.trace import read_trace
from gascal_tui.records.verify import verify

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(autouse=True)
def store(home):
    shutil.copytree(FORMATS / "record" / "format-1", Store().folder)
    shutil.copytree(FORMATS / "keys", keys.keys_dir())
    (keys.keys_dir() / "allowed_signers").rename(trust.trust_path())
    return Store()


def test_a_record_of_every_procedure_still_verifies(store):
    outcomes = [verify(path) for path in store.folder.glob("*.toml")]
    assert [outcome.problems for outcome in outcomes] == [[]] * 7
    assert {outcome.record.procedure for outcome in outcomes} == set(BUILT_IN)


def test_the_approved_record_and_its_trace(store):
    (summary,) = store.summaries(True, procedure="quick")
    assert summary.roles == ("operator", "reviewer", "approver")
    path = store.folder / summary.file
    record = read_record(path)
    samples = {round(row.elapsed, 3): row.values for row in read_trace(trace_of(record, path))}
    logged = [(row.component, entry) for row in record.series for entry in row.log]
    assert len(logged) == 8
    assert all(samples[round(e.elapsed, 3)][component] == e.value for component, e in logged)


def test_the_old_key_signs_a_correction_of_the_old_correction(store):
    corrected, first = sorted(store.summaries(), key=lambda summary: summary.number, reverse=True)
    assert (first.superseded_by, corrected.place) == (corrected.id, "2 号烟囱")
    keys.signing_key("Operator A").path.chmod(0o600)
    key = keys.load_key("Operator A", "sample")
    assert verify(correct(store.folder / corrected.file, {"place": "3"}, key, "Misread")).ok


def test_the_trust_file():
    assert {
        k.name: (k.roles[-1], k.retired and k.retired.year > 2090) for k in keys.known_keys()
    } == {
        "Operator A": ("operator", None),
        "核验员乙": ("reviewer", None),
        "Approver C": ("approver", True),
    }


def test_the_labs_file_and_the_counter():
    lab_path().parent.mkdir()
    shutil.copy(FORMATS / "lab" / "format-1.toml", lab_path())
    lab = load_lab()
    assert (lab.name, lab.designations) == ("示例计量实验室", {"ftir": "EXAMPLE 1-2026"})
    counter = read_versioned(FORMATS / "numbering" / "format-1.toml", numbering.Counter)
    assert list(counter.last.values()) == [2]
