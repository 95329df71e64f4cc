"""This device's private keys: OpenSSH Ed25519 files that only their owner can read."""

import os
import re
import unicodedata
from base64 import b64decode
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from msgspec import Struct

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir
from gascal_tui.common.settings import load_settings
from gascal_tui.common.text import printable
from gascal_tui.records import sshsig, trust
from gascal_tui.records.locks import keys_lock

KEY_FILE_LIMIT = 100_000
LONGEST_NAME = 80
_PUBLIC_LINE = re.compile(rf"({sshsig.KEY_TYPE})\s+([A-Za-z0-9+/]+)[ \t]*(.*)")


class WrongPassphrase(BadInput):
    """The passphrase is missing or does not open the key."""


class Key(Struct, frozen=True):
    """An opened private key."""

    name: str
    public_key: str
    sign_raw: Callable[[bytes], bytes]
    simulated_only: bool = False


class KeyInfo(Struct, frozen=True, kw_only=True):
    name: str
    public_key: str
    roles: tuple[str, ...]  # empty when this device does not trust it
    retired: datetime | None
    path: Path | None  # of the private key; None for someone else's

    @property
    def fingerprint(self) -> str:
        return sshsig.key_fingerprint(self.public_key)

    @property
    def in_use(self) -> bool:
        return bool(self.roles) and (self.retired is None or self.retired > datetime.now(UTC))

    @property
    def public_line(self) -> str:
        """What an OpenSSH .pub file holds."""
        return f"{self.public_key} {self.name}\n"

    @property
    def file_name(self) -> str:
        return f"{_file_stem(self.name, self.public_key)}.pub"


def keys_dir() -> Path:
    return config_dir() / "keys"


def same_name(one: str, other: str) -> bool:
    def folded(name: str) -> str:
        return "".join(unicodedata.normalize("NFKC", name).casefold().split())

    return folded(one) == folded(other)


def known_keys() -> list[KeyInfo]:
    """Every key that is on this device or trusted by it, but for the demo's."""
    trusted = trust.load_trust()
    names = {key: lines[0].name for key, lines in trusted.items()}
    paths = {}
    for public in sorted(keys_dir().glob("*.pub")):
        if public.with_suffix("").exists():
            name, public_key = read_public_key(public)
            names[public_key], paths[public_key] = name or public.stem, public.with_suffix("")
    keys = [
        KeyInfo(
            name=name,
            public_key=key,
            roles=tuple(dict.fromkeys(r for line in trusted.get(key, []) for r in line.roles)),
            retired=trust.retired_since(trusted, key),
            path=paths.get(key),
        )
        for key, name in names.items()
    ]
    people = (key for key in keys if key.roles != (trust.SIMULATOR,))
    return sorted(people, key=lambda key: (not key.in_use, key.path is None, key.name))


def list_keys() -> list[KeyInfo]:
    """The keys that can sign on this device."""
    return [key for key in known_keys() if key.path and key.in_use]


def default_key_name() -> str | None:
    """The key named in the settings, or else the only one, or else the only plain operator's."""
    keys, wanted = list_keys(), load_settings().operator
    named = [key for key in keys if same_name(key.name, wanted)]
    operators = [key for key in keys if key.roles == ("operator",)]
    return next((found[0].name for found in (named, keys, operators) if len(found) == 1), None)


def find_key(wanted: str) -> KeyInfo:
    """By its holder's name or the start of its fingerprint. A key in use goes before the rest."""
    keys = known_keys()
    found = [key for key in keys if same_name(key.name, wanted)]
    if wanted.startswith("SHA256:"):
        found = [key for key in keys if key.fingerprint.startswith(wanted)]
    found = [key for key in found if key.in_use] or found
    if not found:
        raise BadInput(N_("No key is named {name}. `gascal keys` lists them."), name=wanted)
    if len(found) > 1:
        raise BadInput(
            N_("Several keys match {name}. Give one of their fingerprints: {fingerprints}"),
            name=wanted,
            fingerprints=", ".join(key.fingerprint for key in found),
        )
    return found[0]


def read_public_key(path: Path) -> tuple[str, str]:
    """The name and the key in an OpenSSH .pub file."""
    found = _PUBLIC_LINE.findall(decode_text(read_limited(path, KEY_FILE_LIMIT), path))
    try:
        ((kind, key, name),) = found
        sshsig.raw_key(f"{kind} {key}")
    except ValueError as error:
        raise BadInput(
            N_("{path} does not hold one Ed25519 public key. Write it with `gascal keys export`."),
            path=path,
        ) from error
    return name.strip(), f"{kind} {key}"


def export_key(key: KeyInfo, path: Path) -> None:
    """Replaces a public key at most, so that a slip costs no private key, record or trust file."""
    if path.exists() and read_limited(path, KEY_FILE_LIMIT)[:4] not in (b"", b"ssh-"):
        raise BadInput(N_("{path} exists and is no public key. Choose another name."), path=path)
    write_atomic(path, key.public_line.encode())


def checked_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name.strip())
    if not name or len(name) > LONGEST_NAME or printable(name) != name:
        raise BadInput(
            N_("A key needs its holder's name: one line of at most {limit} characters."),
            limit=LONGEST_NAME,
        )
    return name


def checked_new_name(name: str) -> str:
    name = checked_name(name)
    if any(same_name(key.name, name) for key in list_keys()):
        raise BadInput(
            N_("{name} already has a key here. Use it, or retire it before making another."),
            name=name,
        )
    return name


def _file_stem(name: str, public_key: str) -> str:
    words = re.sub(r"\W+", "-", name).strip("-")[:40] or "key"
    return f"{words}-{sshsig.raw_key(public_key)[:4].hex()}"


def create_key(name: str, passphrase: str = "") -> Key:
    """Make a key, and trust it on this device as an operator's."""
    name = checked_new_name(name)
    key, private = _generate(name, passphrase)
    path = keys_dir() / _file_stem(name, key.public_key)
    # The key is listed once its .pub is there, so that a kill leaves no half-made key in use.
    _save_private(path, private)
    trust.grant(name, key.public_key, ["operator"])
    write_atomic(path.with_suffix(".pub"), f"{key.public_key} {name}\n".encode())
    return key


def demo_key(name: str) -> Key:
    """Signs simulated records under any name. This device trusts it for those alone."""
    path = keys_dir() / trust.SIMULATOR
    with keys_lock():
        if not path.exists():
            _save_private(path, _generate(name, "")[1])
    key = _open(path, name, "")
    if key.public_key not in trust.load_trust():
        trust.grant("gascal demo", key.public_key, [trust.SIMULATOR])
    return Key(name, key.public_key, key.sign_raw, simulated_only=True)


def needs_passphrase(name: str | None) -> bool:
    """Whether someone must be asked: the key has one, and the environment does not give it."""
    content = read_limited(_private_path(signing_key(name)), KEY_FILE_LIMIT)
    return _is_encrypted(content) and not passphrase_from_environment()


def load_key(name: str | None, passphrase: str = "") -> Key:
    """Open a key; with no name, the default one."""
    key = signing_key(name)
    return _open(_private_path(key), key.name, passphrase)


def _private_path(key: KeyInfo) -> Path:
    assert key.path is not None
    return key.path


def signing_key(name: str | None) -> KeyInfo:
    """The key that `load_key` would open."""
    name = name or default_key_name()
    if not name and (keys := list_keys()):
        raise BadInput(
            N_("Say whose key signs: {names}. The setting `operator` names the usual one."),
            names=", ".join(key.name for key in keys),
        )
    if not name:
        raise BadInput(N_("This device has no key to sign with. Make one: gascal keys create NAME"))
    for key in known_keys():
        if key.path and same_name(key.name, name):
            refuse_retired(key.name, key.retired)
            if not key.roles:
                raise BadInput(
                    N_('This device does not trust the key of {name}: gascal keys trust "{name}"'),
                    name=key.name,
                )
            return key
    raise BadInput(
        N_('{name} has no key on this device. Make one: gascal keys create "{name}"'), name=name
    )


def refuse_retired(name: str, since: datetime | None) -> None:
    if since and since <= datetime.now(UTC):
        raise BadInput(
            N_(
                'The key of {name} was retired on {date}. Make another: gascal keys create "{name}"'
            ),
            name=name,
            date=since.astimezone().date(),
        )


def passphrase_from_environment() -> str:
    if file := os.environ.get("GASCAL_PASSPHRASE_FILE"):
        return decode_text(read_limited(Path(file), KEY_FILE_LIMIT), file).partition("\n")[0]
    return os.environ.get("GASCAL_PASSPHRASE", "")


def _generate(name: str, passphrase: str) -> tuple[Key, bytes]:
    from cryptography.hazmat.primitives import serialization as forms
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    private = Ed25519PrivateKey.generate()
    secret = _secret(passphrase)
    guard = forms.BestAvailableEncryption(secret) if secret else forms.NoEncryption()
    key = Key(name, sshsig.key_text(private.public_key().public_bytes_raw()), private.sign)
    return key, private.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.OpenSSH, guard)


def _secret(passphrase: str) -> bytes:
    return passphrase.encode(errors="surrogateescape")


def _save_private(path: Path, content: bytes) -> None:
    write_atomic(path, content, private=True)
    path.parent.chmod(0o700)


def _open(path: Path, name: str, passphrase: str) -> Key:
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_ssh_private_key

    content = read_limited(path, KEY_FILE_LIMIT)
    if os.name == "posix" and path.stat().st_mode & 0o077:
        raise BadInput(
            N_("Other users can read the private key {path}. Mend it: chmod 600 {path}"), path=path
        )
    secret = b""
    try:
        if _is_encrypted(content):
            secret = _secret(passphrase or passphrase_from_environment())
            if not secret:
                raise WrongPassphrase(
                    N_(
                        "The key of {name} needs its passphrase. With nobody there to type it, "
                        "set GASCAL_PASSPHRASE_FILE or use a key that has none."
                    ),
                    name=name,
                )
        private = load_ssh_private_key(content, secret or None)
        if not isinstance(private, Ed25519PrivateKey):
            raise UnsupportedAlgorithm(type(private).__name__)
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        if secret:
            raise WrongPassphrase(
                N_("That passphrase does not open the key of {name}. Try again."), name=name
            ) from error
        raise BadInput(
            N_("{path} is not a whole Ed25519 private key. Restore it, or retire it."), path=path
        ) from error
    return Key(name, sshsig.key_text(private.public_key().public_bytes_raw()), private.sign)


def _is_encrypted(content: bytes) -> bool:
    """OpenSSH's key file names its cipher straight after the magic words."""
    try:
        start = b64decode(b"".join(content.split(b"-----")[2].split())[:40])
    except (ValueError, IndexError):
        return False
    return start.startswith(b"openssh-key-v1\0") and start[19:23] != b"none"
