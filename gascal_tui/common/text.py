"""Wording that is stored or sent in both languages, and users' text made safe to show."""

import re
from collections.abc import Sequence

from msgspec import Struct

from gascal_tui.common.i18n import Language, language, translate

# Control codes, line and paragraph separators, direction overrides and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Text(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One statement in English and Chinese. str() gives the interface's language."""

    en: str = ""
    zh: str = ""

    def __str__(self) -> str:
        return self.into(language())

    def __bool__(self) -> bool:
        return bool(self.en or self.zh)

    def into(self, wanted: Language) -> str:
        return (self.zh or self.en) if wanted == "zh" else (self.en or self.zh)


def bilingual(template: str, /, **values: object) -> Text:
    """A catalogue message filled in both languages. Values may be messages themselves."""

    def fill(wanted: Language) -> str:
        filled = {name: _value_in(value, wanted) for name, value in values.items()}
        return translate(template, wanted).format(**filled)

    return Text(fill("en"), fill("zh"))


def sentences(*parts: Text) -> Text:
    return _joined([part for part in parts if part], " ", "")


def listed(parts: Sequence[Text]) -> Text:
    return _joined(parts, ", ", "、")


def _joined(parts: Sequence[Text], en: str, zh: str) -> Text:
    return Text(en.join(one.into("en") for one in parts), zh.join(one.into("zh") for one in parts))


def wording(message: object) -> Text:
    """Both languages of a Text, an error of ours or a protocol's message; others as they print."""
    if isinstance(message, Text):
        return message
    template, values = getattr(message, "template", None), getattr(message, "values", None)
    if isinstance(template, str) and isinstance(values, dict):
        return bilingual(template, **values)
    return Text(str(message))


def _value_in(value: object, wanted: Language) -> object:
    worded = isinstance(value, Text) or hasattr(value, "template")
    return wording(value).into(wanted) if worded else value


def printable(text: str, *, lines: bool = False) -> str:
    """Spell out what a terminal would obey. `lines` keeps line breaks."""

    def spell(found: re.Match[str]) -> str:
        return "\n" if lines and found[0] == "\n" else found[0].encode("unicode_escape").decode()

    return _UNPRINTABLE.sub(spell, text)
