"""TOML laid out for a person to read, which tomli-w cannot be told to do.

Rows are real tables, arrays of numbers take one line, and no string ever takes two. So users'
text never begins a line, and cannot pose as a signature.
"""

import json
import re
from collections.abc import Iterator
from datetime import date
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# What TOML forbids in a string, and what would mislead whoever reads the file in an editor.
_HIDDEN = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def dumps(table: dict[str, Any]) -> str:
    return "".join(f"{line}\n" for line in _lines(table, "", in_row=False))


def _lines(table: dict[str, Any], path: str, *, in_row: bool) -> Iterator[str]:
    later = {}
    for name, value in table.items():
        key = _key(name)
        if isinstance(value, dict) and value and value.keys() <= {"en", "zh"}:
            yield from (f"{key}.{language} = {_value(text)}" for language, text in value.items())
        elif _is_rows(value) and in_row:
            yield from (f"{key} = [", *(f"  {_value(row)}," for row in value), "]")
        elif _is_rows(value) or (isinstance(value, dict) and value):
            later[path + key] = value
        else:
            yield f"{key} = {_value(value)}"
    for header, value in later.items():
        for row in value if isinstance(value, list) else [value]:
            is_row = row is not value
            yield f"\n[[{header}]]" if is_row else f"\n[{header}]"
            yield from _lines(row, f"{header}.", in_row=in_row or is_row)


def _is_rows(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _key(name: str) -> str:
    # Only a real signature's line may begin with that word.
    return name if _BARE_KEY.fullmatch(name) and name != "signature" else _value(name)


def _value(value: object) -> str:
    if isinstance(value, str):
        quoted = json.dumps(_SURROGATE.sub("\ufffd", value), ensure_ascii=False)
        return _HIDDEN.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + "}"
    raise TypeError(f"TOML cannot hold {value!r}")
