"""Which key does what. An action has the same key in every step of every procedure."""

from gascal_tui.common.i18n import N_, _
from gascal_tui.run.view import Action, Live, Offer
from screens.base import Hint

# The key, and what to call it where it stands for several offers or theirs would be long.
_KEYS: dict[Action, tuple[str, str]] = {
    "next": ("n", ""),
    "take": ("t", ""),
    "type": ("v", ""),
    "load": ("f", ""),
    "automate": ("u", ""),
    "wait": ("w", ""),
    "keep": ("k", ""),
    "remedy": ("m", N_("Remedies")),
    "sign": ("g", ""),
    "redo": ("r", N_("Redo")),
    "redo_item": ("r", N_("Redo")),
    "skip": ("s", N_("Skip")),
    "skip_item": ("s", N_("Skip")),
    "abort": ("a", N_("Abort")),
}


def stopwatch_key(live: Live, component: str) -> str:
    """By the component's row, so that a key stays put while the others are stopped."""
    rows = [channel.component for channel in live.channels if channel.active]
    return str(rows.index(component) + 1) if component in rows[:9] else "0"


def keyed_offers(live: Live) -> dict[str, list[Offer]]:
    keyed: dict[str, list[Offer]] = {}
    primary = [live.primary] if live.primary and live.primary not in live.offers else []
    for offer in primary + live.offers:
        key = (
            stopwatch_key(live, offer.choice) if offer.action == "stop" else _KEYS[offer.action][0]
        )
        keyed.setdefault(key, []).append(offer)
    return keyed


def offer_hints(live: Live) -> list[Hint]:
    hints = []
    for key, offers in keyed_offers(live).items():
        first = offers[0]
        if first.action == "stop":
            hints.append(Hint(key, ", ".join(offer.choice for offer in offers)))
        else:
            name = _KEYS[first.action][1]
            hints.append(Hint(key, _(name) if name else str(first.label), offers != [live.primary]))
    return hints
