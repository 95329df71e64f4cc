"""Computes a record's results again from its own readings and definition."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import msgspec

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.library import BUILT_IN, from_table, load_procedure, to_table
from gascal_tui.procedures.series import Result, Series
from gascal_tui.records.model import Record

TOLERANCE = 1e-9
# A result of zero has no relative tolerance; its last bits differ from one processor to another.
_NOISE = 1e-13


class Difference(NamedTuple):
    quantity: str
    text: Text


def procedure_of(record: Record) -> Procedure:
    """The procedure as it was when the record was made."""
    return _procedure(msgspec.json.encode(record.definition))


@lru_cache(maxsize=16)
def _procedure(definition: bytes) -> Procedure:
    return from_table(msgspec.json.decode(definition))


def departs_from_built_in(record: Record) -> bool:
    """Whether it bears a built-in procedure's name, but other limits, points or wording."""
    return record.procedure in BUILT_IN and procedure_of(record) != _built_in(record.procedure)


@cache
def _built_in(name: str) -> Procedure:
    return from_table(to_table(load_procedure(name)))


def differences(record: Record) -> Iterator[Difference]:
    procedure = procedure_of(record)
    if procedure.name != record.procedure:
        yield _differs("procedure", "procedure", record.procedure, procedure.name)
    if record.job.simulation is not None and not record.simulated:
        yield _differs("simulated", "simulated", "false", "true")
    for number, series in enumerate(record.series, 1):
        yield from _against_log(number, series)
    evaluation = evaluate(procedure, record.series, record.job.options)
    if record.results != evaluation.results:
        yield from _between(record.results, evaluation.results)
    if record.verdict != evaluation.verdict:
        yield _differs("verdict", "verdict", record.verdict, evaluation.verdict)
    stated = {deviation.key for deviation in record.deviations}
    for deviation in evaluation.deviations:
        if deviation.key not in stated:
            text = bilingual("a deviation is left out: {text}", text=deviation.text)
            yield Difference("deviations", text)


def _against_log(number: int, series: Series) -> Iterator[Difference]:
    if not series.log or series.times:
        return
    logged = sorted((entry.position, entry.value) for entry in series.log if not entry.struck)
    columns = series.positions or range(len(series.readings))
    if logged != sorted(zip(columns, series.readings, strict=False)) or len(columns) != len(
        series.readings
    ):
        text = bilingual(
            "series {number} ({item}, {component}) has the readings {readings}, "
            "but its log has {logged}",
            number=number,
            item=series.item,
            component=series.component,
            readings=series.readings,
            logged=[value for _position, value in logged],
        )
        yield Difference("readings", text)


def _between(stated: list[Result], computed: list[Result]) -> Iterator[Difference]:
    """Paired by what they are, so that one result more or less is named and not all after it."""
    waiting: dict[tuple[object, ...], list[Result]] = {}
    for result in computed:
        waiting.setdefault(_identity(result), []).append(result)
    for result in stated:
        if not (peers := waiting.get(_identity(result))):
            yield _differs(result.quantity, _place(result), result.value, None)
            continue
        again = peers.pop(0)
        for name in Result.__struct_fields__:
            ours, theirs = getattr(again, name), getattr(result, name)
            if not _same(ours, theirs):
                yield _differs(result.quantity, f"{_place(result)}, {name}", theirs, ours)
                break
    for peers in waiting.values():
        yield from (_differs(left.quantity, _place(left), None, left.value) for left in peers)


def _identity(result: Result) -> tuple[object, ...]:
    return result.quantity, result.component, result.item, result.attempt


def _place(result: Result) -> str:
    at = "" if result.reference is None else f" @ {result.reference:g}"
    return f"{result.quantity} {result.component}{at}".strip()


def _same(one: object, other: object) -> bool:
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=_NOISE)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, msgspec.Struct) and isinstance(other, msgspec.Struct):
        return _same(msgspec.structs.astuple(one), msgspec.structs.astuple(other))
    return one == other


def _differs(quantity: str, place: str, stated: object, computed: object) -> Difference:
    def shown(value: object) -> str:
        return "-" if value is None else msgspec.json.encode(value).decode()

    text = bilingual(
        "{place} is {stated} in the record, but computes to {computed}",
        place=place,
        stated=shown(stated),
        computed=shown(computed),
    )
    return Difference(quantity, text)
