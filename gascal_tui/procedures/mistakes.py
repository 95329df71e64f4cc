"""Wording that mistakes in procedure files, jobs and sheets have in common."""

from collections.abc import Iterable, Iterator, Sequence

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.units import UNITS, normal_unit

Mistake = tuple[str, Text]  # the key, and what is wrong with it


def not_among(name: str, known: Iterable[str]) -> Text:
    names = ", ".join(known)
    if not names:
        return bilingual("There is no {name} here. Remove it.", name=name)
    return bilingual("There is no {name} here. Choose from {names}.", name=name, names=names)


def repeated(key: str, names: Sequence[str]) -> Iterator[Mistake]:
    """`key` has {} where the index goes."""
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            text = bilingual("{name} is given twice. Keep one.", name=name)
            yield key.replace("{}", str(index)), text
        seen.add(name)


def not_convertible(component: str, unit: str, wanted: str) -> Text:
    return bilingual(
        "{component} in {unit} cannot be converted to {wanted}. Give it in {wanted}.",
        component=component,
        unit=unit,
        wanted=wanted,
    )


def unit_at(text: str, key: str) -> str:
    try:
        return normal_unit(text)
    except ValueError:
        raise BadInput(N_("{key}: {mistake}"), key=key, mistake=not_among(text, UNITS)) from None
