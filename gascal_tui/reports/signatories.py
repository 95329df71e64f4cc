"""Who signed a record, and as what."""

from gascal_tui.common.i18n import _
from gascal_tui.records import sshsig
from gascal_tui.records.model import Signature
from gascal_tui.reports.blocks import Signatory, Signatures
from gascal_tui.reports.subject import NONE, Subject


def function_of(subject: Subject, signature: Signature) -> str:
    """The last to countersign issues the document. Whoever corrects a record did not measure."""
    if signature.role == "operator":
        if subject.measured_by:
            return _("Corrected by")
        return _("Checked by") if subject.is_check else _("Calibrated by")
    if signature.role == "approver":
        return _("Approved and issued by")
    is_last = signature is subject.record.signatures[-1]
    return _("Reviewed and issued by") if is_last else _("Reviewed by")


def signatures(subject: Subject) -> Signatures:
    people = [
        Signatory(
            function_of(subject, signature),
            signature.name,
            [
                _("Signed digitally"),
                signature.time.isoformat(" ", "minutes"),
                f"{sshsig.key_fingerprint(signature.public_key)[:23]}...",
            ],
        )
        for signature in subject.record.signatures
    ]
    if subject.is_draft:
        people.append(Signatory(_("Reviewed by"), NONE, [_("Not signed")]))
    return Signatures(people)
