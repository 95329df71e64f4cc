"""What the parts of a record and of a key are called, for commands and screens."""

from datetime import datetime

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.records.keys import KeyInfo
from gascal_tui.records.summary import Summary
from gascal_tui.records.trust import Signer

_ROLES = {"operator": N_("operator"), "reviewer": N_("reviewer"), "approver": N_("approver")}
_SIGNED = {1: N_("not reviewed"), 2: N_("reviewed"), 3: N_("approved")}
_VERDICTS = {"pass": N_("pass"), "fail": N_("fail"), "incomplete": N_("incomplete")}


def time_text(time: datetime) -> str:
    return time.isoformat(" ", "seconds")


def role_name(role: str) -> Text:
    return bilingual(_ROLES[role]) if role in _ROLES else Text(role)


def role_names(roles: tuple[str, ...]) -> str:
    return ", ".join(str(role_name(role)) for role in roles)


def review_state(signatures: int) -> str:
    return _(_SIGNED.get(signatures, ""))


def verdict_name(verdict: str | None) -> str:
    return _(_VERDICTS.get(verdict or "", ""))


def summary_titles() -> list[str]:
    return [_("Date"), _("Procedure"), _("Customer"), _("Analyzer"), _("Verdict"), _("State")]


def summary_row(summary: Summary) -> list[str]:
    analyzer = f"{summary.model} {summary.serial}".strip()
    verdict = verdict_name(summary.verdict)
    return [summary.date, summary.procedure, summary.customer, analyzer, verdict, _state(summary)]


def _state(summary: Summary) -> str:
    if summary.damaged:
        return _("DAMAGED")
    if summary.superseded_by:
        return _("superseded")
    return _("simulated") if summary.simulated else review_state(len(summary.roles))


def signer_line(signer: Signer) -> str:
    retired = _retired(signer.retired) if signer.retired else ""
    return f"{signer.name}  {role_names(signer.roles)}  {retired}".strip()


def _retired(since: datetime) -> str:
    return _("retired from {date}").format(date=since.astimezone().date())


def key_titles() -> list[str]:
    return [_("Holder"), _("Roles"), _("State"), _("Fingerprint")]


def key_row(key: KeyInfo) -> list[str]:
    state = _("signs here") if key.path else _("trusted")
    if not key.roles:
        state = _("not trusted")
    elif key.retired:
        state = _retired(key.retired)
    return [key.name, role_names(key.roles), state, key.fingerprint]
