"""The manual's recipe for checking a record with OpenSSH alone, beside `gascal verify`."""

import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from benchmarks.tampering import signed_again
from gascal_tui.records import trust
from gascal_tui.records.format import append_signature
from gascal_tui.records.keys import demo_key
from gascal_tui.records.verify import verify
from tests.records.support import key_for, small_record

pytestmark = pytest.mark.skipif(
    not (shutil.which("ssh-keygen") and shutil.which("sh")), reason="needs ssh-keygen and sh"
)
MANUAL = Path(__file__).parents[2] / "docs" / "records.md"


def recipe(path, option=""):
    (function,) = re.findall(r"(?ms)^check\(\) \{$.*?^\}$", MANUAL.read_text("utf-8"))
    script = function.replace("-Y verify", f"-Y verify {option}") + '\nsigners=$1; check "$2"'
    command = ["sh", "-c", script, "sh", trust.trust_path(), path]
    return subprocess.run(command, capture_output=True, text=True, cwd=path.parent)


def test_it_accepts_all_three_signatures():
    done = recipe(small_record('甲厂\nrole = "x"\nsignature = """\n', signed="approver"))
    assert done.returncode == 0, done.stderr
    good = re.findall(r'Good "gascal-record" signature for (\w+)', done.stdout)
    assert good == ["operator", "reviewer", "approver"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda content: content.replace(b"50.4", b"50.5", 1), "Altered: signature 1"),
        (lambda content: content + b'\n[[results]]\nquantity = "error"\n', "Altered: something"),
        (lambda content: content.replace(b'"reviewer"', b'"approver"'), "Altered: signature 2"),
        (lambda content: content[: content.index(b"[[signatures]]")], "Altered: its signature"),
    ],
    ids=["a changed digit", "an appended table", "a changed role", "no signature"],
)
def test_both_refuse(change, words):
    path = small_record(signed="reviewer")
    trust.grant("", key_for("reviewer").public_key, ["approver"])
    path.write_bytes(change(path.read_bytes()))
    assert recipe(path).returncode != 0
    assert verify(path).problems[0].text.en.startswith(words)


def test_both_refuse_an_unknown_signer_and_a_role_that_was_not_granted():
    path, other = small_record(), key_for(name="Operator D")
    path.write_bytes(append_signature(path.read_bytes(), other, "reviewer"))
    assert (recipe(path).returncode, verify(path).kinds) == (1, {"role_not_granted"})
    trust.revoke(other.public_key)
    assert (recipe(path).returncode, verify(path).kinds) == (1, {"unknown_signer"})


def test_both_take_the_demos_key_for_simulated_records_alone():
    key = demo_key("Demo operator")
    path = small_record(simulated=True, key=key)
    assert (recipe(path).returncode, verify(path).ok) == (0, True)
    path.write_bytes(signed_again(path, key, lambda record: setattr(record, "simulated", False)))
    assert (recipe(path).returncode, verify(path).kinds) == (1, {"role_not_granted"})


def test_both_read_a_retirement_alike():
    path, now = small_record(), datetime.now(UTC)
    trust.retire(key_for().public_key, now + timedelta(days=3))
    assert recipe(path, f"-O verify-time={now:%Y%m%d}").returncode == 0
    assert recipe(path, f"-O verify-time={now + timedelta(days=5):%Y%m%d}").returncode == 1
