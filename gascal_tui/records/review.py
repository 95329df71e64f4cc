"""Countersigning: a reviewer, and then an approver, append their signatures."""

from datetime import datetime
from pathlib import Path

from msgspec import structs

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.records.format import append_signature
from gascal_tui.records.keys import Key, list_keys
from gascal_tui.records.locks import records_lock
from gascal_tui.records.model import ROLES, Record, Role, Signature
from gascal_tui.records.store import Store
from gascal_tui.records.trust import load_trust
from gascal_tui.records.verify import Problem, signature_findings, verified
from gascal_tui.records.words import role_name


def next_role(record: Record, wanted: Role | None = None) -> Role:
    """Whose turn it is to sign."""
    if len(record.signatures) >= len(ROLES):
        raise BadInput(N_("{id} is reviewed and approved already."), id=record.id)
    role = ROLES[len(record.signatures)]
    if wanted and wanted != role:
        raise BadInput(
            N_("The next to sign {id} is the {role}, not the {wanted}."),
            id=record.id,
            role=role_name(role),
            wanted=role_name(wanted),
        )
    return role


def countersigners(record: Record) -> list[str]:
    """The names of this device's keys that may sign next; never none."""
    names = [key.name for key in list_keys() if not _objection(record, key.name, key.public_key)]
    if not names:
        raise BadInput(
            N_(
                "No key on this device may sign as {role}. That person makes a key, and the lab "
                "grants it the role: gascal keys trust NAME --role {key}"
            ),
            role=role_name(next_role(record)),
            key=next_role(record),
        )
    return names


def refuse_unfit(record: Record, name: str, public_key: str) -> None:
    if objection := _objection(record, name, public_key):
        raise Failed(N_("Not signed. {problem}"), problem=objection.text)


def _objection(record: Record, name: str, public_key: str) -> Problem | None:
    """What `verify` would hold against this signature, if it were made now."""
    now = datetime.now().astimezone()
    new = Signature(
        role=next_role(record), name=name, time=now, public_key=public_key, signature=""
    )
    signed = structs.replace(record, signatures=[*record.signatures, new])
    return next(
        (f for f in signature_findings(signed, load_trust()) if isinstance(f, Problem)), None
    )


def countersign(path: Path, key: Key, role: Role | None = None, *, seen: str = "") -> Role:
    """Append a signature to a record that verifies. `seen` is the fingerprint that was read."""
    with records_lock():
        record, outcome = verified(path)
        if seen and seen != outcome.fingerprint:
            raise Failed(N_("{path} changed while it was being read. Read it again."), path=path)
        Store().refuse_superseded(record.id, outcome.fingerprint)
        role = next_role(record, role)
        refuse_unfit(record, key.name, key.public_key)
        write_atomic(path.resolve(), append_signature(outcome.content, key, role))
    return role
