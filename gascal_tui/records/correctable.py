"""The values of a record that a correction may change, each under a key such as `place`."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, cast

from msgspec import Struct

from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import parse_date, parse_number, parse_percent
from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Content, Standard
from gascal_tui.procedures.labels import component_text, with_unit
from gascal_tui.procedures.rows import find_row
from gascal_tui.procedures.series import Reading, Series, Strike
from gascal_tui.records.describe import log_of, series_name
from gascal_tui.records.facts import JOB_LABELS
from gascal_tui.records.model import Record
from gascal_tui.records.recompute import procedure_of

Parse = Callable[[str], object]
_LAB = {
    "name": N_("Laboratory"),
    "address": N_("Laboratory's address"),
    "name_en": N_("Laboratory, in English"),
    "address_en": N_("Laboratory's address, in English"),
    "phone": N_("Telephone"),
    "accreditation": N_("Accreditation"),
    "country": N_("Country"),
}
_TRACEABLE = {
    "name": N_("Name"),
    "certificate": N_("Certificate"),
    "traced_to": N_("Traced to"),
    "expiry": N_("Expiry"),
}
_EQUIPMENT = {**_TRACEABLE, "range": N_("Range"), "accuracy": N_("Class or U")}
_CHANNEL = {"full_scale": N_("Full scale"), "resolution": N_("Resolution")}
_SERIES = {"reference": N_("Reference"), "U_rel": "U_rel", "humidity": N_("Water (%)")}


class Value(NamedTuple):
    key: str
    label: Text
    now: object
    parse: Parse
    put: Callable[[object, Strike], None]
    unit: str = ""

    @property
    def shown(self) -> str:
        return shown(self.now)

    @property
    def amount(self) -> str:
        """For reading; `shown` is what would be typed."""
        return self.shown and with_unit(self.shown, self.unit)


def shown(value: object) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def correctable(record: Record) -> Iterator[Value]:
    """Putting a value changes this very record, and whatever in it was derived from the value."""
    job, procedure = record.job, procedure_of(record)
    for key, label in JOB_LABELS.items():
        *inner, name = key.split(".")
        yield _plain(key, bilingual(label), getattr(job, inner[0]) if inner else job, name)
    yield Value(
        "date", bilingual("Date"), record.started.date(), parse_date, partial(_move_date, record)
    )
    for condition in procedure.conditions:
        now, put = job.conditions.get(condition.key), partial(_put, job.conditions, condition.key)
        key = f"conditions.{condition.key}"
        yield Value(key, condition.label, now, parse_percent, put, condition.unit)
    for name, label in _LAB.items():
        yield _plain(f"lab.{name}", bilingual(label), record.lab, name)
    for number, standard in enumerate(job.standards, 1):
        yield from _group(f"standards.{number}", standard.id, standard, _TRACEABLE)
        yield from _contents(f"standards.{number}", standard, record.series)
    for number, piece in enumerate(job.equipment, 1):
        yield from _group(f"equipment.{number}", piece.id, piece, _EQUIPMENT)
    for channel in job.channels:
        rows = [row for row in record.series if row.component == channel.component]
        title = component_text(channel.component)
        for value in _group(f"channels.{channel.component}", title, channel, _CHANNEL):
            name = value.key.rpartition(".")[2]
            unit = "" if procedure.signal and name == "resolution" else channel.unit
            yield value._replace(put=partial(_set, [channel, *rows], name), unit=unit)
    for number, deviation in enumerate(record.deviations, 1):
        label_of = bilingual("Reason for: {text}", text=deviation.text)
        yield _plain(f"deviations.{number}.reason", label_of, deviation, "reason")
    for number, row in enumerate(record.series, 1):
        yield from _series(f"series.{number}", series_name(record, row), row, procedure)


def _plain(key: str, label: Text, owner: Struct, name: str) -> Value:
    numbers = dict.fromkeys(("full_scale", "resolution", "reference", "value"), parse_number)
    parsers = {**numbers, "U_rel": parse_percent, "humidity": parse_percent, "expiry": parse_date}
    parse = cast(Parse, parsers.get(name, str))
    unit = getattr(owner, "unit", "") if name in ("value", "reference") else "%" * (name == "U_rel")
    return Value(key, label, getattr(owner, name), parse, partial(_set, [owner], name), unit)


def _group(key: str, title: object, owner: Struct, labels: dict[str, str]) -> Iterator[Value]:
    for name, label in labels.items():
        whole = bilingual("{title}: {label}", title=title, label=bilingual(label))
        yield _plain(f"{key}.{name}", whole, owner, name)


def _contents(key: str, standard: Standard, series: list[Series]) -> Iterator[Value]:
    for content in standard.contents:
        rows = [r for r in series if (r.standard, r.component) == (standard.id, content.component)]
        name = component_text(content.component)
        title = Text(f"{standard.id} {name.en}", f"{standard.id} {name.into('zh')}")
        labels = {"value": N_("Certified value"), "U_rel": "U_rel"}
        value, uncertainty = _group(f"{key}.{content.component}", title, content, labels)
        yield value._replace(put=partial(_rescale, content, rows))
        yield uncertainty._replace(put=partial(_reassess, content, rows))


def _series(key: str, title: Text, row: Series, procedure: Procedure) -> Iterator[Value]:
    yield from (value for value in _group(key, title, row, _SERIES) if value.now is not None)
    if row.times:
        return
    kind = find_row(procedure, row.item)
    timed = kind is not None and kind.item.method == "response_time"
    unit = "s" if timed else "" if procedure.signal else row.unit
    for index, reading in enumerate(row.readings):
        column = (row.positions[index] if row.positions else index) + 1
        label = bilingual("{title}: reading {column}", title=title, column=column)
        put = partial(_reread, row, index)
        yield Value(f"{key}.{column}", label, reading, parse_number, put, unit)


def _set(owners: list[Struct], name: str, new: object, _strike: Strike) -> None:
    for owner in owners:
        setattr(owner, name, new)


def _put(table: dict[str, Any], key: str, new: object, _strike: Strike) -> None:
    table[key] = new


def _move_date(record: Record, new: Any, _strike: Strike) -> None:
    days = new - record.started.date()
    record.started, record.finished = record.started + days, record.finished + days


def _rescale(content: Content, rows: list[Series], new: Any, _strike: Strike) -> None:
    """Every reference made from it, diluted or converted, is in proportion to it."""
    for row in rows:
        if row.reference and content.value:
            row.reference = float(f"{row.reference / content.value * new:.14g}")
    content.value = new


def _reassess(content: Content, rows: list[Series], new: Any, _strike: Strike) -> None:
    """A row's U_rel may hold a divider's as well, added in squares."""
    for row in rows:
        if row.U_rel == content.U_rel:
            row.U_rel = new
        elif row.U_rel is not None:
            row.U_rel = math.sqrt(max(row.U_rel**2 - content.U_rel**2, 0) + new**2)
    content.U_rel = new


def _reread(row: Series, index: int, new: Any, strike: Strike) -> None:
    row.log = log_of(row)
    position = row.positions[index] if row.positions else index
    old = next(entry for entry in row.log if entry.position == position and not entry.struck)
    old.struck = strike
    row.log.append(Reading(value=new, how="typed", position=position, time=strike.time))
    row.readings[index] = new
