"""Whose signatures count: an OpenSSH allowed_signers file whose principals are the roles."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from msgspec import Struct, structs

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir
from gascal_tui.common.tomlfile import LIMIT
from gascal_tui.records import sshsig
from gascal_tui.records.locks import keys_lock
from gascal_tui.records.model import ROLES

SIMULATOR = "simulator"  # the demo's key: an operator of simulated records, and of no others
_GRANTS = (*ROLES, SIMULATOR)
_HEADER = "# Keys that gascal trusts: roles, options, public key, name. See `gascal keys --help`."
_LINE = re.compile(
    r'(?P<principals>"[^"]*"|\S+)\s+(?:(?P<options>(?:"[^"]*"|[^\s"])+)\s+)??'
    r"(?P<type>(?:ssh|ecdsa|sk)-\S+)\s+(?P<key>\S+)\s*(?P<comment>.*)"
)
_OPTION = re.compile(
    r'(?i)(?:(namespaces|valid-after|valid-before)="([^"]*)"|(cert-authority))(?:,|\Z)'
)
# Roles in capitals or between the wrong commas, which would else pass for an operator's name.
_MISSPELT = re.compile(rf"(?i)(\W*({'|'.join(_GRANTS)}))+\W*")
_STAMPS = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


class Signer(Struct, frozen=True, kw_only=True):
    """One line of the file."""

    name: str
    public_key: str
    roles: tuple[str, ...]
    valid_after: datetime | None = None
    retired: datetime | None = None  # what it signs after this moment does not count
    other_principals: tuple[str, ...] = ()

    def valid_at(self, time: datetime) -> bool:
        return (self.valid_after or time) <= time <= (self.retired or time)


Trust = dict[str, list[Signer]]  # by public key


def trust_path() -> Path:
    return config_dir() / "allowed_signers"


def load_trust(path: Path | None = None) -> Trust:
    trust: Trust = {}
    if path is not None or trust_path().exists():
        for _line, signer in _read(path or trust_path()):
            if signer:
                trust.setdefault(signer.public_key, []).append(signer)
    return trust


def retired_since(trust: Trust, public_key: str) -> datetime | None:
    """When the last of the key's lines ends, if they all do."""
    ends = [signer.retired for signer in trust.get(public_key, [])]
    return max(filter(None, ends)) if ends and all(ends) else None


def grant(name: str, public_key: str, roles: Iterable[str]) -> None:
    """Trust a key in these roles as well. A retired key stays retired."""
    wanted = set(roles)

    def widen(signer: Signer) -> Signer:
        held = wanted.union(signer.roles)
        return structs.replace(signer, roles=tuple(role for role in _GRANTS if role in held))

    _rewrite(public_key, widen, widen(Signer(name=name, public_key=public_key, roles=())))


def retire(public_key: str, since: datetime) -> None:
    _rewrite(public_key, lambda signer: structs.replace(signer, retired=since))


def revoke(public_key: str, roles: Iterable[str] = ()) -> None:
    """Take back roles, or all trust. What the key signed in them no longer verifies."""
    lost = set(roles) or set(_GRANTS)

    def narrow(signer: Signer) -> Signer | None:
        kept = tuple(role for role in signer.roles if role not in lost)
        return structs.replace(signer, roles=kept) if kept else None

    _rewrite(public_key, narrow)


def adopt(signers: Iterable[Signer]) -> None:
    """Take over another device's lines. Roles add up, and the earlier retirement holds."""
    for theirs in signers:
        _rewrite(theirs.public_key, partial(_merged, theirs), theirs)


def people_in(path: Path) -> list[Signer]:
    """The lines of an allowed_signers file, but for a demo's."""
    found = [s for _line, s in _read(path) if s and s.roles != (SIMULATOR,)]
    if not found:
        raise BadInput(N_("{path} lists no key for gascal. Check the file."), path=path)
    return found


def _merged(theirs: Signer, ours: Signer) -> Signer:
    roles = tuple(role for role in _GRANTS if role in (*ours.roles, *theirs.roles))
    retired = min(filter(None, (ours.retired, theirs.retired)), default=None)
    return structs.replace(ours, roles=roles, retired=retired)


def _rewrite(
    public_key: str, change: Callable[[Signer], Signer | None], if_absent: Signer | None = None
) -> None:
    """Change one key's lines, and leave every other line as its writer put it."""
    with keys_lock():
        path = trust_path()
        lines, found = [], False
        for line, signer in _read(path) if path.exists() else [(_HEADER, None)]:
            if signer is None or signer.public_key != public_key:
                lines.append(line)
                continue
            found = True
            if changed := change(signer):
                lines.append(_format(changed))
        if if_absent and not found:
            lines.append(_format(if_absent))
        write_atomic(path, "".join(f"{line}\n" for line in lines).encode())


def _format(signer: Signer) -> str:
    options = [f'namespaces="{sshsig.NAMESPACE}"']
    for option, time in (("valid-after", signer.valid_after), ("valid-before", signer.retired)):
        if time:
            options.append(f'{option}="{time.astimezone(UTC):%Y%m%d%H%M%S}Z"')
    principals = ",".join([*signer.roles, *signer.other_principals])
    if " " in principals:
        principals = f'"{principals}"'
    return f"{principals} {','.join(options)} {signer.public_key} {signer.name}".rstrip()


def _read(path: Path) -> list[tuple[str, Signer | None]]:
    text = decode_text(read_limited(path, LIMIT), path)
    parsed = []
    for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        try:
            parsed.append((line, _parse(line.strip())))
        except (ValueError, KeyError, OverflowError, OSError) as error:
            raise BadInput(
                N_(
                    "{path}, line {line}: expected roles, options, a public key and a name, such "
                    'as: reviewer valid-before="20300101" ssh-ed25519 AAAA... Name. Mend that line.'
                ),
                path=path,
                line=number,
            ) from error
    return parsed


def _parse(line: str) -> Signer | None:
    """None for a comment, and for a key that is listed for some other use."""
    if not line or line.startswith("#"):
        return None
    found = _LINE.fullmatch(line)
    if not found or _OPTION.sub("", found["options"] or ""):
        raise ValueError(line)
    options = {(a or b).lower(): value for a, value, b in _OPTION.findall(found["options"] or "")}
    if found["type"] != sshsig.KEY_TYPE or "cert-authority" in options:
        return None
    if not _matches(sshsig.NAMESPACE, options.get("namespaces", "*")):
        return None
    public_key = f"{found['type']} {found['key']}"
    sshsig.raw_key(public_key)
    principals = found["principals"].strip('"').split(",")
    others = tuple(principal for principal in principals if principal not in _GRANTS)
    if any(_MISSPELT.fullmatch(other) for other in others):
        raise ValueError(line)
    return Signer(
        name=found["comment"] or ",".join(others),
        public_key=public_key,
        roles=tuple(role for role in _GRANTS if role in principals) or ("operator",),
        valid_after=_time(options.get("valid-after")),
        retired=_time(options.get("valid-before")),
        other_principals=others,
    )


def _matches(name: str, patterns: str) -> bool:
    hits = [p for p in patterns.split(",") if fnmatchcase(name, p.removeprefix("!"))]
    return bool(hits) and not any(pattern.startswith("!") for pattern in hits)


def _time(stamp: str | None) -> datetime | None:
    """Local time unless it ends in Z, as ssh-keygen reads it."""
    if stamp is None:
        return None
    digits = stamp.upper().removesuffix("Z")
    time = datetime.strptime(digits, _STAMPS[len(digits)])
    return time.astimezone() if digits == stamp else time.replace(tzinfo=UTC)
