"""Hand-edited TOML, read into typed structures."""

import math
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from gascal_tui.common.decoding import decode_text, read_limited

T = TypeVar("T")
LIMIT = 5_000_000


def read_toml(path: Path, kind: type[T]) -> T:
    return convert(parse_toml(decode_text(read_limited(path, LIMIT), path), path), kind, path)


def parse_toml(text: str, name: object) -> dict[str, Any]:
    """Also reads what an input method or a word processor made of the punctuation."""
    finite = True

    def read_float(digits: str) -> float:
        nonlocal finite
        finite = finite and math.isfinite(float(digits))
        return float(digits)

    try:
        table = tomllib.loads(text, parse_float=read_float)
    except (ValueError, RecursionError):
        from gascal_tui.common import tomlsyntax

        try:
            table = tomllib.loads(tomlsyntax.mended(text), parse_float=read_float)
        except (ValueError, RecursionError) as error:
            raise tomlsyntax.refusal(error, text, name) from error
    if not finite:
        from gascal_tui.common.tomlcheck import refuse_non_finite

        refuse_non_finite(table, name)
    return table


def convert(table: object, kind: type[T], name: object) -> T:
    """Check a table against its type. The error names the file and the key."""
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError:
        from gascal_tui.common.tomlcheck import convert_with_care

        return convert_with_care(table, kind, name)


def to_table(value: object) -> Any:
    """Plain data that TOML can hold: dates stay dates, and what is None is left out."""
    from datetime import date, datetime

    def without_none(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: without_none(inner) for key, inner in item.items() if inner is not None}
        return [without_none(inner) for inner in item] if isinstance(item, list | tuple) else item

    return without_none(msgspec.to_builtins(value, builtin_types=(date, datetime)))


def write_toml(path: Path, value: object) -> None:
    import tomli_w

    from gascal_tui.common.files import write_atomic

    write_atomic(path, tomli_w.dumps(to_table(value)).encode())
