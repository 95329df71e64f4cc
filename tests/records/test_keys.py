import json
import os
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from gascal_tui.common.settings import Settings, save_settings
from gascal_tui.records import keys, sshsig, trust
from tests.records.support import small_record
from tests.terminal import ENTER, Terminal

needs_ssh = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="no ssh-keygen")
PUBLIC = sshsig.key_text(bytes(range(32)))


def trusted(line):
    trust.trust_path().parent.mkdir(parents=True, exist_ok=True)
    trust.trust_path().write_bytes(line if isinstance(line, bytes) else line.encode())
    return trust.load_trust().get(PUBLIC, [])


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_only_its_owner_can_read_a_key_and_an_exposed_one_is_refused():
    keys.keys_dir().mkdir(parents=True, mode=0o755)
    keys.create_key("校准员甲")
    (info,) = keys.list_keys()
    assert (info.name, info.roles) == ("校准员甲", ("operator",))
    assert info.path.stat().st_mode & 0o777 == 0o600
    assert info.path.parent.stat().st_mode & 0o777 == 0o700
    info.path.chmod(0o644)
    with pytest.raises(BadInput, match="chmod 600"):
        keys.load_key("校准员甲")


def test_a_passphrase_is_typed_or_comes_from_a_file_or_a_variable(monkeypatch, tmp_path):
    made = keys.create_key("Operator A", "口令 1")
    assert keys.needs_passphrase("Operator A")
    with pytest.raises(keys.WrongPassphrase, match="GASCAL_PASSPHRASE_FILE"):
        keys.load_key("Operator A")
    monkeypatch.setenv("GASCAL_PASSPHRASE", "wrong")
    with pytest.raises(keys.WrongPassphrase, match="does not open"):
        keys.load_key("Operator A")
    (tmp_path / "secret").write_bytes("\ufeff口令 1\r\n".encode())
    monkeypatch.setenv("GASCAL_PASSPHRASE_FILE", str(tmp_path / "secret"))
    assert not keys.needs_passphrase(None)
    assert keys.load_key(None).public_key == made.public_key


def test_the_default_key_is_never_a_guess():
    with pytest.raises(BadInput, match="gascal keys create NAME"):
        keys.load_key(None)
    keys.create_key("Operator A")
    keys.demo_key("Demo operator")
    trust.grant("Reviewer B", keys.create_key("Reviewer B").public_key, ["reviewer"])
    assert keys.default_key_name() == "Operator A"
    keys.create_key("Operator D")
    with pytest.raises(BadInput, match="Operator A, Operator D, Reviewer B"):
        keys.load_key("")
    save_settings(Settings(operator="operator d"))
    assert keys.load_key(None).name == "Operator D"


@pytest.mark.parametrize("name", ["", " ", "A\nreviewer ssh-ed25519 AAAA", "\x1b[2J", "x" * 81])
def test_a_name_is_one_line(name):
    with pytest.raises(BadInput, match="one line"):
        keys.create_key(name)


def test_a_name_cannot_leave_the_folder_or_be_taken_twice():
    keys.create_key("../../a.b")
    assert keys.list_keys()[0].path.parent == keys.keys_dir()
    with pytest.raises(BadInput, match="already has a key"):
        keys.create_key("../../A.B")


def test_a_retired_key_stops_signing_and_its_holder_can_have_another():
    old = keys.create_key("Operator A")
    trust.retire(old.public_key, datetime.now(UTC) + timedelta(days=1))
    assert keys.load_key("Operator A").public_key == old.public_key
    trust.retire(old.public_key, datetime.now(UTC))
    trust.grant("Operator A", old.public_key, ["reviewer"])
    with pytest.raises(BadInput, match="was retired"):
        keys.load_key("Operator A")
    new = keys.create_key("Operator A")
    assert keys.load_key("Operator A").public_key == new.public_key != old.public_key


def test_a_damaged_private_key_is_named():
    keys.create_key("Operator A")
    path = keys.list_keys()[0].path
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(BadInput, match=f"{path.name} is not a whole"):
        keys.load_key(None)


@pytest.mark.parametrize(
    ("start", "roles"),
    [
        ("a@lab.example", [("operator",)]),
        ("*", [("operator",)]),
        ('"approver,reviewer,Reviewer B"', [("reviewer", "approver")]),
        ('reviewer namespaces="git,gascal-*"', [("reviewer",)]),
        ('reviewer NAMESPACES="*,!gascal-record"', []),
        ('reviewer namespaces="git"', []),
        ("reviewer cert-authority", []),
        ("# reviewer", []),
    ],
)
def test_lines_as_openssh_users_write_them(start, roles):
    assert [signer.roles for signer in trusted(f"{start} {PUBLIC}\n")] == roles


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_trust_file_from_notepad(encoding):
    line = f'# 实验室\r\n\r\n reviewer\tvalid-before="203001020304Z"  {PUBLIC}  核验员乙 \r\n'
    (signer,) = trusted(line.encode(encoding))
    assert (signer.name, signer.retired) == ("核验员乙", datetime(2030, 1, 2, 3, 4, tzinfo=UTC))


@pytest.mark.parametrize(
    "line",
    [
        PUBLIC,
        f'operator valid-before="2030-01-01" {PUBLIC}',
        f'operator valid-befor="20300101" {PUBLIC}',
        f"operator {PUBLIC[:-2]}",
        f"operator，reviewer {PUBLIC}",
        f"operator, reviewer {PUBLIC}",
    ],
)
def test_a_mistaken_line_is_named_and_never_taken_for_something_else(line):
    with pytest.raises(BadInput, match="allowed_signers, line 2"):
        trusted(f"# ours\n{line}\n")


@given(st.text(alphabet='ab ,="#\t-', max_size=30))
def test_no_line_crashes_the_parser(start):
    try:
        signer = trust._parse(f"{start} {PUBLIC}".strip())
    except ValueError:
        return
    assert signer is None or signer.roles == ("operator",)


def test_a_change_leaves_other_lines_as_they_are():
    others = '# Kept by the quality manager\nsomeone namespaces="git" ssh-rsa AAAAB3 laptop\n'
    trusted(f"{others}b@lab {PUBLIC} Reviewer B")
    trust.grant("ignored", PUBLIC, ["approver"])
    trust.revoke(PUBLIC, ["operator"])
    line = f'approver,b@lab namespaces="gascal-record" {PUBLIC} Reviewer B\n'
    assert trust.trust_path().read_text() == others + line
    trust.revoke(PUBLIC)
    assert trust.trust_path().read_text() == others


@needs_ssh
@pytest.mark.parametrize("algorithm", ["sha512", "sha256"])
def test_ssh_keygen_signs_with_our_key_file_and_agrees_to_the_byte(algorithm):
    key = keys.create_key("Operator A")
    (info,) = keys.list_keys()
    sign = ["ssh-keygen", "-Y", "sign", "-n", "gascal-record", "-O", f"hashalg={algorithm}"]
    theirs = subprocess.check_output([*sign, "-f", info.path], input=b"text\n")
    assert sshsig.signer_of(b"text\n", theirs) == key.public_key
    assert sshsig.signer_of(b"text", theirs) is None
    assert (sshsig.sign(b"text\n", key.public_key, key.sign_raw) == theirs) == (
        algorithm == "sha512"
    )
    assert info.fingerprint in subprocess.check_output(["ssh-keygen", "-lf", info.path], text=True)


@needs_ssh
def test_a_signature_for_another_purpose_is_none_of_ours():
    keys.create_key("Operator A")
    sign = ["ssh-keygen", "-Y", "sign", "-n", "file", "-f", keys.list_keys()[0].path]
    assert sshsig.signer_of(b"text", subprocess.check_output(sign, input=b"text")) is None


def test_a_key_goes_to_another_device_and_is_retired_there(gascal, tmp_path):
    office = {"GASCAL_HOME": str(tmp_path / "office")}
    gascal("keys", "create", "校准员甲")
    gascal("keys", "export", "校准员甲", "-o", "a.pub")
    private = keys.list_keys()[0]
    assert "public key" in gascal("keys", "trust", private.path, env=office, status=2).stderr
    gascal("keys", "trust", "a.pub", "--role", "reviewer", "--role", "approver", env=office)
    assert (
        "retired from 2027-01-01"
        in gascal("keys", "retire", "校准员甲", "--from", "2027/1/1", env=office).stdout
    )
    (there,) = json.loads(gascal("keys", "--json", env=office).stdout)["keys"]
    assert (there["roles"], there["private_key"]) == (["reviewer", "approver"], None)
    assert there["fingerprint"] == private.fingerprint


def test_a_labs_list_adds_roles_and_retirements_and_takes_nothing_away(gascal, tmp_path):
    own = keys.create_key("Operator A").public_key
    trusted(f'{trust.trust_path().read_text()}reviewer valid-before="20310101Z" {PUBLIC} B\n')
    demo = sshsig.key_text(bytes(32))
    lines = f'approver valid-before="20300101Z" {PUBLIC} B\nreviewer {own} A\nsimulator {demo}\n'
    (tmp_path / "lab").write_text(lines)
    gascal("keys", "import", "lab")
    assert {key: (s.roles, s.retired) for key, (s,) in trust.load_trust().items()} == {
        own: (("operator", "reviewer"), None),
        PUBLIC: (("reviewer", "approver"), datetime(2030, 1, 1, tzinfo=UTC)),
    }


def test_an_export_never_replaces_a_private_key():
    keys.create_key("Operator A")
    (info,) = keys.list_keys()
    with pytest.raises(BadInput, match="is no public key"):
        keys.export_key(info, info.path)
    assert keys.load_key(None).public_key == info.public_key


def test_a_mistyped_passphrase_is_asked_for_again():
    termios = pytest.importorskip("termios")
    path = small_record()
    trust.grant("", keys.create_key("Reviewer B", "secret").public_key, ["reviewer"])
    with Terminal("review", path, "--yes") as terminal:
        for question, typed in (("key of Reviewer B:", "wrong"), ("again.\nPassphrase", "secret")):
            terminal.see(question)
            terminal.until(lambda _text: not terminal.modes() & termios.ECHO)
            terminal.send(typed + ENTER)
        assert "secret" not in terminal.see("Signed by Reviewer B as reviewer.")
