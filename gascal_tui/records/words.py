"""What a record's keys are called."""

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual

_ROLES = {"operator": N_("operator"), "reviewer": N_("reviewer"), "approver": N_("approver")}


def role_name(role: str) -> Text:
    return bilingual(_ROLES[role]) if role in _ROLES else Text(role)
