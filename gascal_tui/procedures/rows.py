"""The kinds of row that a procedure's form has: what `Series.item` may be."""

import unicodedata
from typing import NamedTuple

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Item, Procedure

AS_FOUND, SPAN_CHECK, CORRECTION = "as_found", "span_check", "correction"
_BESIDE_ITEMS = {
    AS_FOUND: N_("As found"),
    SPAN_CHECK: N_("Span gas"),
    CORRECTION: N_("For the correction"),
}
RESERVED = ("prepare", *_BESIDE_ITEMS)

# Methods whose rows are not just the item's own: each part, its title and its other names.
_PARTS = {
    "drift": {
        "zero": (N_("Zero drift"), ("零点", "漂移零点")),
        "span": (N_("Span drift"), ("量程", "漂移量程", "示值漂移")),
    },
    "baseline": {
        "drift": (N_("Baseline drift"), ()),
        "noise": (N_("Baseline noise"), ("基线噪音",)),
    },
}


class RowKind(NamedTuple):
    name: str
    title: Text
    item: Item  # for a reserved row, a stand-in that is none of the procedure's items
    part: str = ""  # zero or span of a drift; drift or noise of a typed baseline
    on_sheet: bool = True
    aliases: tuple[str, ...] = ()


def row_kinds(procedure: Procedure) -> list[RowKind]:
    """In the form's order, the reserved ones last."""
    kinds = [kind for item in procedure.items for kind in rows_of(item)]
    stand_ins = map(reserved_item, _BESIDE_ITEMS)
    return kinds + [RowKind(item.name, item.title, item, on_sheet=False) for item in stand_ins]


def reserved_item(name: str) -> Item:
    return Item(name=name, method="", title=bilingual(_BESIDE_ITEMS[name]))


def row_names(item: Item) -> list[str]:
    parts = [f"{item.name}_{part}" for part in _PARTS.get(item.method, ())]
    return parts if item.method == "drift" else [item.name, *parts]


def rows_of(item: Item) -> list[RowKind]:
    parts = [
        RowKind(f"{item.name}_{part}", bilingual(title), item, part, aliases=aliases)
        for part, (title, aliases) in _PARTS.get(item.method, {}).items()
    ]
    if item.method == "drift":
        return parts
    own = RowKind(item.name, item.title, item, on_sheet=not parts, aliases=tuple(item.aliases))
    return [own, *parts]


def find_row(procedure: Procedure, text: str) -> RowKind | None:
    """By its name, its title in either language or an alias. None where two kinds answer."""
    kinds = row_kinds(procedure)
    wanted = _key(text)
    for found in (
        [kind for kind in kinds if kind.name == text],
        [kind for kind in kinds if _key(kind.name) == wanted],
        [kind for kind in kinds if wanted and wanted in _other_names(kind)],
    ):
        if found:
            return found[0] if len(found) == 1 else None
    return None


def _other_names(kind: RowKind) -> set[str]:
    return {_key(name) for name in (kind.title.en, kind.title.zh, *kind.aliases)}


def _key(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))
