"""Which key does what. An action has the same key in every step of every procedure."""

from gascal_tui.common.i18n import N_, _
from gascal_tui.run.view import Action, Live, Offer, Outline
from screens.base import Hint

# The key, and what to call it where it stands for several offers or theirs would be long.
_KEYS: dict[Action, tuple[str, str]] = {
    "next": ("n", ""),
    "take": ("t", ""),
    "type": ("v", ""),
    "load": ("f", ""),
    "automate": ("u", N_("Auto")),
    "wait": ("w", ""),
    "keep": ("k", ""),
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


def next_offers(live: Live) -> list[Offer]:
    """What Enter leads to. After a fail the remedies come before signing."""
    remedies = [offer for offer in live.offers if offer.action == "remedy"]
    return [*remedies, live.primary] if live.primary else []


def offer_label(offer: Offer, live: Live, outline: Outline) -> str:
    """Among several: it names the step or the item that it is about."""
    if offer.action == "sign" and len(next_offers(live)) > 1:
        return _("No remedy: sign it as a fail")
    step = next((step for step in outline.steps if step.id == offer.choice), None)
    if step is None:
        return str(offer.label)
    about = step.item_title if offer.action.endswith("_item") else step.title
    return _("{place}: {what}").format(place=offer.label, what=about)


def keyed_offers(live: Live) -> dict[str, list[Offer]]:
    keyed: dict[str, list[Offer]] = {}
    primary = [live.primary] if live.primary and live.primary not in live.offers else []
    for offer in primary + live.offers:
        if offer.action in ("remedy", "sign"):
            continue  # these are Enter's alone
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
