"""Whether a record is what was signed, by whom, and whether its results follow from it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from msgspec import Struct, field, structs

from gascal_tui import __version__
from gascal_tui.common.errors import BadInput, Failed, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.records import format, sshsig
from gascal_tui.records.attachments import state_of
from gascal_tui.records.errata import erratum_for, release
from gascal_tui.records.keys import same_name
from gascal_tui.records.model import ROLES, Record, Signature
from gascal_tui.records.recompute import departs_from_built_in, differences
from gascal_tui.records.trust import SIMULATOR, Trust, load_trust
from gascal_tui.records.words import role_name

Kind = Literal[
    "unreadable",  # missing, too large, or no record at all
    "newer_format",
    "altered",
    "malformed",  # signed as it stands, but not by the format's rules
    "unknown_signer",
    "retired_key",
    "role_not_granted",
    "reviewer_is_operator",
    "missing_attachment",
    "changed_attachment",
    "computes_differently",
]
_DIFFERENCES_SHOWN = 3


class Problem(Struct, frozen=True):
    kind: Kind
    text: Text


class Verification(Struct, kw_only=True):
    record: Record | None = None  # unset when the bytes are not those that were signed
    fingerprint: str = ""
    content: bytes = b""  # as signed: what was judged, whatever the file holds by now
    problems: list[Problem] = field(default_factory=list)
    notices: list[Text] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def kinds(self) -> set[Kind]:
        return {problem.kind for problem in self.problems}


def verify(path: Path, trust: Trust | None = None) -> Verification:
    """Raises only for a trust file that cannot be read; all else is among the problems."""
    try:
        content = format.read_bytes(path)
    except BadInput as error:
        return Verification(problems=[Problem("unreadable", wording(error))])
    return verify_content(content, path, trust)


def verified(path: Path) -> tuple[Record, Verification]:
    """The record, for work that may only go on if it verifies."""
    outcome = verify(path)
    if outcome.problems or outcome.record is None:
        refusal = BadInput if "unreadable" in outcome.kinds else Failed
        raise refusal(
            N_("{path} does not verify. {problem}"), path=path, problem=outcome.problems[0].text
        )
    return outcome.record, outcome


def verify_content(stored: bytes, path: Path, trust: Trust | None = None) -> Verification:
    """Judge these bytes as if they stood at `path`, beside its attachments."""
    content = format.as_signed(stored)
    seals = format.seals(content)
    signers = [sshsig.signer_of(content[: s.covers], s.armour) for s in seals[: len(ROLES) + 1]]
    if problems := list(_alterations(content, seals, signers, path)):
        return Verification(problems=problems)
    try:
        record = format.decode(content, path)
    except BadInput as error:
        return Verification(problems=[Problem("malformed", wording(error))])
    if [signature.public_key for signature in record.signatures][: len(signers)] != signers:
        text = bilingual("Altered: a signature was made by another key than the one it names.")
        return Verification(problems=[Problem("altered", text)])

    outcome = Verification(record=record, fingerprint=format.fingerprint(content), content=content)
    if content != stored:
        outcome.notices.append(_converted(path.name))
    if record.simulated:
        outcome.notices.append(bilingual("This record is simulated: no analyzer was measured."))
    for finding in (
        *signature_findings(record, load_trust() if trust is None else trust),
        *_attachment_findings(record, path.parent),
        *_result_findings(record),
    ):
        if isinstance(finding, Problem):
            outcome.problems.append(finding)
        else:
            outcome.notices.append(finding)
    return outcome


def _alterations(
    content: bytes, seals: list[format.Seal], signers: list[str | None], path: Path
) -> Iterator[Problem]:
    """The bytes are judged before they are parsed, so that any change reads as one."""
    try:
        format.refuse_newer(content, path)
    except format.NewerFormat as error:
        yield Problem("newer_format", wording(error))
        if not seals:
            return
    if not seals and not format.looks_like_record(content):
        yield Problem("unreadable", wording(format.not_a_record(path)))
    elif not seals and format.is_utf16(content):
        text = bilingual("Altered: it was saved again as UTF-16. Restore a good copy.")
        yield Problem("altered", text)
    elif not seals:
        text = bilingual("Altered: its signature is missing or cut short. Restore a good copy.")
        yield Problem("altered", text)
    elif None in signers:
        text = bilingual(
            "Altered: signature {number} does not match the bytes before it. Restore a good copy.",
            number=signers.index(None) + 1,
        )
        yield Problem("altered", text)
    elif seals[-1].end != len(content):
        text = bilingual(
            "Altered: something follows the last whole signature, from line {line}. "
            "Restore a good copy.",
            line=content.count(b"\n", 0, seals[-1].end) + 1,
        )
        yield Problem("altered", text)


def _converted(name: str) -> Text:
    return bilingual(
        "{name} gained CRLF line ends or a byte-order mark, and verifies with those undone.",
        name=name,
    )


def signature_findings(record: Record, trust: Trust) -> Iterator[Problem | Text]:
    """Who signed, against whom the lab trusts. A Text is only a notice."""
    roles = tuple(signature.role for signature in record.signatures)
    if roles != ROLES[: len(roles)]:
        text = bilingual("The signatures are not in the order operator, reviewer, approver.")
        yield Problem("malformed", text)
    for signature in record.signatures:
        yield from _trust_findings(signature, record.simulated, trust)
    operators = record.signatures[:1]
    if record.supersedes and record.supersedes.measured_by:
        measured_by = record.supersedes.measured_by
        operators.append(structs.replace(operators[0], name=measured_by, public_key=""))
    for reviewer in (s for s in record.signatures[1:] if s.role == "reviewer"):
        if operator := next((o for o in operators if _same_person(o, reviewer, trust)), None):
            text = bilingual(
                "The reviewer is the operator, {name}. Another person must review.",
                name=operator.name,
            )
            yield Problem("reviewer_is_operator", text)


def _same_person(one: Signature, other: Signature, trust: Trust) -> bool:
    def names(signature: Signature) -> list[str]:
        listed = [line.name for line in trust.get(signature.public_key, []) if line.name]
        return [signature.name, *listed]

    return one.public_key == other.public_key or any(
        same_name(a, b) for a in names(one) for b in names(other)
    )


def _trust_findings(
    signature: Signature, simulated: bool, trust: Trust
) -> Iterator[Problem | Text]:
    name, role = signature.name, role_name(signature.role)
    lines = trust.get(signature.public_key, [])
    wanted = {signature.role, SIMULATOR if simulated and signature.role == "operator" else ""}
    granted = [line for line in lines if wanted.intersection(line.roles)]
    valid = [line for line in granted if line.valid_at(signature.time)]
    if not lines:
        text = bilingual(
            "Unknown signer: this device does not trust the key {key} of {name} ({role}). "
            "Get their public key and use `gascal keys trust`.",
            key=sshsig.key_fingerprint(signature.public_key),
            name=name,
            role=role,
        )
        yield Problem("unknown_signer", text)
    elif not granted:
        text = bilingual(
            "Role not granted: the key of {name} is not trusted as {role}. "
            "The lab grants roles with `gascal keys trust`.",
            name=name,
            role=role,
        )
        yield Problem("role_not_granted", text)
    elif not valid and (retired := granted[0].retired) and signature.time > retired:
        text = bilingual(
            "Retired key: {name} signed on {signed}, but the key was retired from {retired}.",
            name=name,
            signed=f"{signature.time:%Y-%m-%d %H:%M}",
            retired=f"{retired.astimezone(signature.time.tzinfo):%Y-%m-%d %H:%M}",
        )
        yield Problem("retired_key", text)
    elif not valid:
        text = bilingual("Role not granted: {name} signed before the key became valid.", name=name)
        yield Problem("role_not_granted", text)
    elif SIMULATOR not in valid[0].roles and not same_name(valid[0].name or name, name):
        yield bilingual(
            "Signed as {name}, with the key that this device knows as {listed}.",
            name=name,
            listed=valid[0].name,
        )


def _attachment_findings(record: Record, folder: Path) -> Iterator[Problem | Text]:
    for attachment in record.attachments:
        state = state_of(attachment, folder)
        if state == "missing":
            text = bilingual(
                "Missing trace or attachment: {name}. Copy it beside the record.",
                name=attachment.file,
            )
            yield Problem("missing_attachment", text)
        elif state == "changed":
            text = bilingual(
                "Altered trace or attachment: {name} has changed since it was signed for. "
                "Restore a good copy.",
                name=attachment.file,
            )
            yield Problem("changed_attachment", text)
        elif state == "converted":
            yield _converted(attachment.file)


def _result_findings(record: Record) -> Iterator[Problem | Text]:
    try:
        found = [(erratum_for(record.software, d.quantity), d.text) for d in differences(record)]
        if release(record.software) == release(__version__) and departs_from_built_in(record):
            yield bilingual(
                "Its procedure is named {name}, but is not the built-in one. "
                "Check the limits under [definition] in the record.",
                name=record.procedure,
            )
    except (GascalError, ArithmeticError, ValueError, LookupError, TypeError) as error:
        found = [(None, bilingual("its results cannot be computed: {cause}", cause=error))]
    for erratum in dict.fromkeys(erratum for erratum, _text in found if erratum):
        yield bilingual(
            "Made by {software}; release {fixed} corrected a result that it holds: {text}",
            software=record.software,
            fixed=erratum.fixed,
            text=erratum.text,
        )
    unexplained = [text for erratum, text in found if erratum is None]
    for difference in unexplained[:_DIFFERENCES_SHOWN]:
        text = bilingual("Authentic, but computes differently: {text}.", text=difference)
        yield Problem("computes_differently", text)
    if len(unexplained) > _DIFFERENCES_SHOWN:
        text = bilingual("{count} values differ in all.", count=len(unexplained))
        yield Problem("computes_differently", text)
    if unexplained and release(record.software) > release(__version__):
        yield bilingual(
            "It was made by the newer {software}. Update gascal and verify again.",
            software=record.software,
        )
