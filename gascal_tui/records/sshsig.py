"""OpenSSH's detached signatures (PROTOCOL.sshsig), for Ed25519 keys."""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Callable

NAMESPACE = "gascal-record"
KEY_TYPE = "ssh-ed25519"
_MAGIC = b"SSHSIG"
_VERSION = (1).to_bytes(4, "big")
_BEGIN = b"-----BEGIN SSH SIGNATURE-----"
_END = b"-----END SSH SIGNATURE-----"
_LINE = 70  # as ssh-keygen wraps


def _strings(*parts: bytes) -> bytes:
    return b"".join(len(part).to_bytes(4, "big") + part for part in parts)


def _key_blob(raw: bytes) -> bytes:
    return _strings(KEY_TYPE.encode(), raw)


def key_text(raw: bytes) -> str:
    """A raw public key as OpenSSH prints it."""
    return f"{KEY_TYPE} {b64encode(_key_blob(raw)).decode()}"


def raw_key(public_key: str) -> bytes:
    """The reverse of key_text; ValueError for anything else."""
    raw = b64decode(public_key.partition(" ")[2], validate=True)[-32:]
    if len(raw) != 32 or key_text(raw) != public_key:
        raise ValueError(public_key)
    return raw


def key_fingerprint(public_key: str) -> str:
    """As `ssh-keygen -l` prints it."""
    digest = hashlib.sha256(_key_blob(raw_key(public_key))).digest()
    return "SHA256:" + b64encode(digest).decode().rstrip("=")


def _settings(algorithm: str) -> bytes:
    return _strings(NAMESPACE.encode(), b"", algorithm.encode())


def _to_sign(message: bytes, algorithm: str) -> bytes:
    return _MAGIC + _settings(algorithm) + _strings(hashlib.new(algorithm, message).digest())


def _armoured(raw: bytes, algorithm: str, signature: bytes, width: int) -> bytes:
    signed = _strings(_strings(KEY_TYPE.encode(), signature))
    text = b64encode(_MAGIC + _VERSION + _strings(_key_blob(raw)) + _settings(algorithm) + signed)
    lines = (text[start : start + width] for start in range(0, len(text), width))
    return b"\n".join([_BEGIN, *lines, _END, b""])


def sign(message: bytes, public_key: str, sign_raw: Callable[[bytes], bytes]) -> bytes:
    return _armoured(raw_key(public_key), "sha512", sign_raw(_to_sign(message, "sha512")), _LINE)


def signer_of(message: bytes, armour: bytes) -> str | None:
    """The public key that signed exactly this message, or None.

    The armour is built again from its key and signature and must come out the same, which leaves
    no byte of it, not even base64's spare bits, free to change.
    """
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    lines = armour.split(b"\n")[1:-2]
    key_end = len(_MAGIC + _VERSION + _strings(_key_blob(bytes(32))))
    try:
        blob = b64decode(b"".join(lines), validate=True)
        raw, signature = blob[key_end - 32 : key_end], blob[-64:]
        algorithm = "sha256" if blob.startswith(_settings("sha256"), key_end) else "sha512"
        if not lines or armour != _armoured(raw, algorithm, signature, len(lines[0])):
            return None
        Ed25519PublicKey.from_public_bytes(raw).verify(signature, _to_sign(message, algorithm))
    except (ValueError, InvalidSignature):
        return None
    return key_text(raw)
