"""The interface's language, and its gettext catalogues."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Literal

Language = Literal["en", "zh"]
CATALOGUES = Path(__file__).parent.parent / "locale" / "zh_CN"

_ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ((?:".*"\n)+)', re.MULTILINE)
_language: Language = "en"
_spoken: ContextVar[Language | None] = ContextVar("spoken", default=None)


def language() -> Language:
    return _spoken.get() or _language


@contextmanager
def speaking(chosen: Language) -> Iterator[None]:
    """For a document in another language than the screens', which go on in theirs."""
    token = _spoken.set(chosen)
    try:
        yield
    finally:
        _spoken.reset(token)


def set_language(chosen: Language) -> None:
    global _language
    _language = chosen


def choose_language(setting: str) -> Language:
    """GASCAL_LANG wins over the stored setting, and that over the locale."""
    locale = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    wanted = os.environ.get("GASCAL_LANG") or setting or next(filter(None, locale), "")
    if not wanted and os.name == "nt":
        from locale import getlocale

        wanted = getlocale()[0] or ""
    return "zh" if wanted.lower().startswith(("zh", "chinese")) else "en"


@cache
def catalogue() -> dict[str, str]:
    """Read from the .po files themselves, so that no compiled copy can go stale."""

    def unquote(lines: str) -> str:
        if "\\" not in lines:
            return "".join(line[1:-1] for line in lines.splitlines())
        return "".join(json.loads(line) for line in lines.splitlines())

    return {
        unquote(source): unquote(target)
        for path in sorted(CATALOGUES.glob("*.po"))
        for source, target in _ENTRY.findall(path.read_text("utf-8") + "\n")
        if source != '""\n'
    }


def translate(message: str, into: Language) -> str:
    return (catalogue().get(message) or message) if into == "zh" else message


def _(message: str) -> str:
    """The message in the interface's language."""
    return translate(message, language())


def N_(message: str) -> str:
    """Mark a message for the catalogue; it is translated where it is shown."""
    return message
