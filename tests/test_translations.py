"""Every message has its Chinese, and the catalogues hold nothing else."""

import ast
import string
from functools import cache
from pathlib import Path

from babel.messages.pofile import read_po

from gascal_tui.common.i18n import CATALOGUES, catalogue

ROOT = Path(__file__).parent.parent
MARKERS = {"_", "N_", "bilingual", "translate"}


@cache
def marked_messages():
    found = {}
    for package in ("gascal_tui", "screens", "protocols"):
        for path in sorted((ROOT / package).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKERS:
                    first = node.args[0]
                    assert not isinstance(first, ast.JoinedStr), f"{path}:{node.lineno}: f-string"
                    if isinstance(first, ast.Constant):
                        found.setdefault(first.value, path.relative_to(ROOT))
    return found


def placeholders(message):
    return {name for _, name, _, _ in string.Formatter().parse(message) if name is not None}


def test_no_message_lacks_a_translation():
    missing = [f"{p}: {m!r}" for m, p in marked_messages().items() if not catalogue().get(m)]
    assert not missing, "\n".join(missing)


def test_no_translation_is_left_over():
    assert sorted(set(catalogue()) - set(marked_messages())) == []


def test_translations_keep_their_placeholders():
    assert [m for m, zh in catalogue().items() if placeholders(m) != placeholders(zh)] == []


def test_babel_reads_the_same_and_no_two_files_disagree():
    clashes = []
    for path in CATALOGUES.glob("*.po"):
        with path.open("rb") as file:
            for entry in read_po(file, abort_invalid=True):
                if entry.id and catalogue()[entry.id] != entry.string:
                    clashes.append((path.name, entry.id, entry.string, catalogue()[entry.id]))
    assert clashes == []
