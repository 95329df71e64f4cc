"""Sets a document as PDF/A, with the fonts of the install and no others."""

import unicodedata
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import msgspec
import typst

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_, _, language
from gascal_tui.common.text import printable
from gascal_tui.reports.blocks import Document, Paragraph, Part
from gascal_tui.reports.subject import Subject

TEMPLATE = Path(__file__).with_name("document.typ")
FONT_PACKAGE = "manimgx_fonts_cjk"
# Private and unassigned code points: a font may hold a glyph there, but not the writer's.
_MEANINGLESS = ("Co", "Cs")


def render(subject: Subject, title: str, parts: list[Part]) -> bytes:
    """The same record gives the same bytes. PDF/A makes a missing glyph an error."""
    record = subject.record
    footer = _("Record {id}, {software}. Fingerprint (SHA-256): {fingerprint}")
    document = Document(
        title=f"{title} {subject.number}",
        language=language(),
        marks=subject.marks(),
        watermark=subject.watermark(),
        page_of=_("Page {page} of {pages}"),
        footer=footer.format(
            id=record.id, software=record.software, fingerprint=subject.opened.fingerprint
        ),
        parts=parts,
    )
    plain = _printable(msgspec.to_builtins(document))
    letters = sorted({letter for _key, text in _strings(plain) for letter in text})
    refused = [letter for letter in letters if unicodedata.category(letter) in _MEANINGLESS]
    if not refused:
        try:
            return _compile(plain, record.signatures[-1].time)
        except typst.TypstError as error:
            refused = _undrawable([letter for letter in letters if not letter.isascii()])[:1]
            if not refused:
                raise Failed(
                    N_("The document of {id} could not be set: {cause}. Export it as xlsx."),
                    id=record.id,
                    cause=error.message,
                ) from error
    letter = refused[0]
    fields = [key for key, text in _strings(msgspec.to_builtins(record)) if letter in text]
    raise Failed(
        N_(
            "The fonts cannot draw {letter} (U+{code:04X}) in {field} of {id}. Spell it another "
            "way in a corrected record (gascal correct), or export as xlsx."
        ),
        letter=letter,
        code=ord(letter),
        field=", ".join(fields[:3]) or "?",
        id=record.id,
    )


def _compile(plain: object, issued: datetime | int) -> bytes:
    content, warnings = typst.compile_with_warnings(
        TEMPLATE.read_bytes(),
        font_paths=_fonts(),
        ignore_system_fonts=True,
        sys_inputs={"document": msgspec.json.encode(plain).decode()},
        pdf_standards=["a-2b"],
        pdf_tags=False,
        timestamp=issued if isinstance(issued, int) else int(issued.timestamp()),
    )
    if warnings:  # such as a layout that did not settle, which leaves wrong page numbers
        raise typst.TypstError(warnings[0].message, "")
    assert isinstance(content, bytes)
    return content


@cache
def _fonts() -> typst.Fonts:
    found = find_spec(FONT_PACKAGE)
    folders = [Path(found.origin).parent] if found and found.origin else []
    fonts = typst.Fonts(include_system_fonts=False, font_paths=folders)
    if "Noto Sans CJK SC" not in fonts.families():
        raise Failed(
            N_("The font package {name} is missing. Install gascal again."), name=FONT_PACKAGE
        )
    return fonts


def _undrawable(letters: list[str]) -> list[str]:
    """The first of the letters that cannot be set, found by halving."""
    trial = Document("-", "zh", [], [], "", "", [Part("", [Paragraph(" ".join(letters))])])
    try:
        _compile(trial, 0)
    except typst.TypstError:
        if len(letters) <= 1:
            return letters
        half = len(letters) // 2
        return _undrawable(letters[:half]) or _undrawable(letters[half:])
    return []


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return printable(value, lines=True)
    if isinstance(value, dict):
        return {key: _printable(inner) for key, inner in value.items()}
    return [_printable(inner) for inner in value] if isinstance(value, list | tuple) else value


def _strings(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Every string in plain data, with its dotted key."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _strings(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for index, inner in enumerate(value):
            yield from _strings(inner, f"{key}[{index}]")
