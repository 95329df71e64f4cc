"""A table that does not fit its type: take what can only mean one thing, and name the rest."""

import math
import operator
import re
from collections.abc import Iterable
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any, TypeVar

import msgspec
from msgspec import inspect as types

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, parse_date, parse_number, plain_form
from gascal_tui.common.text import Text, bilingual, wording

T = TypeVar("T")

_WANTED: dict[type, tuple[type | tuple[type, ...], str]] = {
    types.StrType: (str, N_("text in quotes")),
    types.FloatType: ((int, float), N_("a number")),
    types.IntType: (int, N_("a whole number")),
    types.BoolType: (bool, N_("true or false")),
    types.DateType: (date, N_("a date such as 2027-03-31")),
    types.ListType: ((list, tuple), N_("a list in [ ]")),
    types.VarTupleType: ((list, tuple), N_("a list in [ ]")),
    types.DictType: (dict, N_("a table of keys")),
    types.StructType: (dict, N_("a table of keys")),
}
_BOUNDS = {
    "gt": (operator.gt, N_("above {bound:g}")),
    "ge": (operator.ge, N_("at least {bound:g}")),
    "lt": (operator.lt, N_("below {bound:g}")),
    "le": (operator.le, N_("at most {bound:g}")),
}


def suggestion(word: str, choices: Iterable[str]) -> Text:
    """The choice that was probably meant, or else all of them."""
    folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word[:80].casefold(), folded, n=1, cutoff=0.7):
        return bilingual("Did you mean {choice}?", choice=folded[near[0]])
    return bilingual("Use one of: {choices}.", choices=", ".join(folded.values()))


def refuse_non_finite(value: object, name: object, key: str = "") -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise _wrong(name, key, bilingual("a number"), value)
    if isinstance(value, dict):
        for inner, item in value.items():
            refuse_non_finite(item, name, _below(key, inner))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            refuse_non_finite(item, name, f"{key}[{index}]")


def convert_with_care(table: object, kind: type[T], name: object) -> T:
    fitted = _fit(table, types.type_info(kind), name, "")
    try:
        return msgspec.convert(fitted, kind)
    except msgspec.ValidationError as error:
        said, _at, place = str(error).partition(" - at `$")
        cause = wording(error.__cause__) if error.__cause__ else Text(said)
        cause = Text(cause.en.rstrip("."), cause.zh.rstrip("。"))
        where = f"{name}: {place.strip('.`')}" if place else name
        raise BadInput(N_("{path}: {cause}."), path=where, cause=cause) from error


def _fit(value: Any, kind: types.Type, name: object, key: str) -> Any:
    if isinstance(kind, types.Metadata):
        return _fit(value, kind.type, name, key)
    if isinstance(kind, types.UnionType):
        return _fit_one_of(value, kind, name, key)
    if isinstance(kind, types.LiteralType):
        return _fit_choice(value, kind.values, name, key)
    if type(kind) not in _WANTED or isinstance(value, msgspec.Struct):
        return value
    try:
        value = _respelled(value, kind)
    except BadInput as error:
        raise _at_key(name, key, wording(error)) from error
    if not _is_a(value, kind):
        raise _wrong(name, key, bilingual(_WANTED[type(kind)][1]), value)
    if isinstance(kind, types.StructType):
        return _fit_struct(value, kind, name, key)
    if isinstance(kind, types.DictType):
        return {k: _fit(v, kind.value_type, name, _below(key, k)) for k, v in value.items()}
    if isinstance(kind, types.CollectionType):
        return [_fit(v, kind.item_type, name, f"{key}[{i}]") for i, v in enumerate(value)]
    for side, (holds, words) in _BOUNDS.items():
        if (bound := getattr(kind, side, None)) is not None and not holds(value, bound):
            raise _wrong(name, key, bilingual(words, bound=bound), value)
    return value


def _is_a(value: object, kind: types.Type) -> bool:
    if isinstance(value, bool):
        return isinstance(kind, types.BoolType)
    return type(kind) in _WANTED and isinstance(value, _WANTED[type(kind)][0])


def _respelled(value: object, kind: types.Type) -> object:
    """A number or a date in quotes, and a serial number without them."""
    if isinstance(kind, types.FloatType | types.IntType):
        number = parse_number(value) if isinstance(value, str) else value
        wants_whole = isinstance(kind, types.IntType)
        return (
            int(number) if wants_whole and isinstance(number, float) and number % 1 == 0 else number
        )
    if isinstance(kind, types.DateType) and isinstance(value, datetime):
        return value.date()
    if isinstance(kind, types.DateType) and isinstance(value, str):
        return parse_date(value)
    if isinstance(kind, types.BoolType) and isinstance(value, str):
        return {"true": True, "false": False}.get(plain_form(value).lower(), value)
    if isinstance(kind, types.StrType) and type(value) is int:
        return str(value)
    return value


def _fit_one_of(value: object, union: types.UnionType, name: object, key: str) -> object:
    kinds = [kind for kind in union.types if not isinstance(kind, types.NoneType)]
    if len(kinds) > 1:
        kinds = [kind for kind in kinds if _is_a(value, kind)]
    return _fit(value, kinds[0], name, key) if value is not None and len(kinds) == 1 else value


def _fit_choice(value: object, choices: tuple[Any, ...], name: object, key: str) -> object:
    if type(value) in (str, int) and value in choices:
        return value
    spelled = plain_form(str(value))
    meant = [choice for choice in choices if str(choice).casefold() == spelled.casefold()]
    if len(meant) == 1:
        return meant[0]
    advice = suggestion(spelled, (str(choice) or '""' for choice in choices))
    cause = bilingual("“{text}” is not known. {advice}", text=excerpt(spelled), advice=advice)
    raise _at_key(name, key, cause)


def _fit_struct(table: dict[str, Any], kind: types.StructType, name: object, key: str) -> object:
    fields = {field.encode_name: field for field in kind.fields}
    known = getattr(fields["format"].type, "values", ()) if "format" in fields else ()
    version = table.get("format")
    if known and type(version) is type(known[0]) is int and version > max(known):
        raise BadInput(
            N_("{path} has format {format}, from a newer gascal. Update gascal to open it."),
            path=name,
            format=version,
        )
    for inner in table:
        if inner not in fields and inner != kind.tag_field and kind.forbid_unknown_fields:
            cause = bilingual("This key is not known. {advice}", advice=suggestion(inner, fields))
            raise _at_key(name, _below(key, inner), cause)
    for inner, field in fields.items():
        if field.required and inner not in table:
            raise _at_key(name, _below(key, inner), bilingual("This key is missing. Add it."))
    return {
        inner: _fit(item, fields[inner].type, name, _below(key, inner)) if inner in fields else item
        for inner, item in table.items()
    }


def _below(key: str, inner: object) -> str:
    return f"{key}.{excerpt(str(inner))}".removeprefix(".")


def _wrong(name: object, key: str, wanted: Text, value: object) -> BadInput:
    found = excerpt(re.sub(r"^(True|False)$", lambda word: word[0].lower(), str(value)))
    return _at_key(
        name, key, bilingual("It must be {wanted}, not “{found}”.", wanted=wanted, found=found)
    )


def _at_key(name: object, key: str, cause: Text) -> BadInput:
    return BadInput(N_("{path}, key {key}: {cause}"), path=name, key=key, cause=cause)
