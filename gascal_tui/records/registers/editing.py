"""Changes entries of a TOML file, and leaves every other line as people wrote it."""

import re
from collections.abc import MutableMapping
from typing import Any

import tomli_w
import tomlkit

Table = dict[str, Any]


def with_entries(text: str, name: str, changes: list[tuple[Table | None, Table | None]]) -> str:
    """Each entry in turn, as it reads and as it is to read. None adds or removes one."""
    gaps, entries = _split(text, name)
    for index, (old, new) in enumerate(changes):
        if old is None:
            gaps[-1:] = [gaps[-1] + "\n", ""]
            entries.append(f"[[{name}]]\n")
        if new is None:
            entries[index] = ""
        elif new != old:
            document: Any = tomlkit.parse(entries[index])
            _merge(document[name][0], old or {}, new)
            entries[index] = tomlkit.dumps(document).rstrip("\n") + "\n"
    return "".join(gap + entry for gap, entry in zip(gaps, [*entries, ""], strict=True))


def with_table(text: str, old: Table, new: Table) -> str:
    """A file of plain keys, which reads as `old`, becomes `new`."""
    document = tomlkit.parse(text)
    _merge(document, old, new)
    return tomlkit.dumps(document)


def _split(text: str, name: str) -> tuple[list[str], list[str]]:
    """The gaps (comments and empty lines) and the entries between them; one more gap than entry."""
    header = re.compile(rf"""\s*\[\[\s*["']?{name}["']?\s*\]\]""")
    blocks: list[list[str]] = [[]]
    for line in text.removesuffix("\n").split("\n"):
        if header.match(line):
            blocks.append([])
        blocks[-1].append(line + "\n")
    gaps, entries = ["".join(blocks[0])], []
    for lines in blocks[1:]:
        end = max(n for n, line in enumerate(lines, 1) if line.strip()[:1] not in ("", "#"))
        entries.append("".join(lines[:end]))
        gaps.append("".join(lines[end:]))
    return gaps, entries


def _merge(written: MutableMapping[str, Any], old: Table, new: Table) -> None:
    for key in old.keys() - new.keys():
        written.pop(key, None)  # a default may read as set, and not be written
    for key, value in new.items():
        before = old.get(key)
        if value == before:
            continue
        if isinstance(value, dict) and isinstance(before, dict):
            _merge(written[key], before, value)
        elif _are_tables(value) and _are_tables(before):
            _merge_rows(written[key], old[key], value)
        else:
            written[key] = _item(value, inline=isinstance(written, tomlkit.items.InlineTable))


def _merge_rows(written: Any, old: list[Table], new: list[Table]) -> None:
    for row, before, after in zip(written, old, new, strict=False):
        _merge(row, before, after)
    for index in reversed(range(len(new), len(old))):
        del written[index]
    for after in new[len(old) :]:
        written.append(after if isinstance(written, tomlkit.items.AoT) else _item(after, True))


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _item(value: Any, inline: bool) -> Any:
    """Rows go one to a line, and a small table on one line."""
    if _are_tables(value):
        rows = tomlkit.array()
        rows.extend(_item(row, inline=True) for row in value)
        return rows.multiline(not inline)
    if isinstance(value, dict):
        small = inline or not any(isinstance(inner, dict | list) for inner in value.values())
        table = tomlkit.inline_table() if small else tomlkit.table()
        for key, inner in value.items():
            table[key] = _item(inner, inline=small)
        return table
    if isinstance(value, str):
        # tomlkit would spell the escape code as TOML 1.1 does, which Python cannot read.
        return tomlkit.value(tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n"))
    return value
