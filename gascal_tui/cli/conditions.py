"""The ambient conditions that a command's flags may name."""

from collections.abc import Iterable

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.procedures.definition import Condition, Procedure


def wanted_conditions(procedure: Procedure, given: Iterable[str]) -> dict[str, Condition]:
    """The procedure's, by key. A given key that is none of them is refused."""
    wanted = {condition.key: condition for condition in procedure.conditions}
    if unknown := sorted(set(given) - set(wanted)):
        raise BadInput(
            N_("This procedure has no condition {key}. It has: {keys}"),
            key=unknown[0],
            keys=", ".join(wanted),
        )
    return wanted
