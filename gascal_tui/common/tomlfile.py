"""Hand-edited TOML, read into typed structures."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_

T = TypeVar("T")
LIMIT = 5_000_000


def read_toml(path: Path, kind: type[T]) -> T:
    return convert(parse_toml(decode_text(read_limited(path, LIMIT), path), path), kind, path)


def parse_toml(text: str, name: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise BadInput(
            N_("{path} is not valid TOML: {cause}. Mend that line."), path=name, cause=error
        ) from error


def convert(table: object, kind: type[T], name: object) -> T:
    """Check a table against its type. The error names the file and the key."""
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        raise BadInput(N_("{path}: {cause}."), path=name, cause=error) from error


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
