"""What `gascal import` must know besides the sheet: from its flags, or else by asking."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

import click
from msgspec.structs import replace

from gascal_tui.cli.conditions import wanted_conditions
from gascal_tui.cli.output import warn
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import parse_number, parse_percent
from gascal_tui.common.text import Text, printable
from gascal_tui.common.tomlcheck import suggestion
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.records.model import Record
from gascal_tui.sheets.entry import parse_day, unexplained

T = TypeVar("T")


def day(given: str | None, *, may_ask: bool) -> date:
    if given:
        return _flag("--date", parse_day, given)
    if not may_ask:
        raise BadInput(N_("Give the day when the readings were taken, with --date."))
    return _ask(_("Day of the readings"), parse_day, str(date.today()))


def conditions(procedure: Procedure, job: Job, given: dict[str, str], *, may_ask: bool) -> Job:
    """Flags go over the job file. What nobody gives is recorded as not measured."""
    wanted = wanted_conditions(procedure, given)
    values = dict(job.conditions)
    for key, condition in wanted.items():
        parse = parse_percent if condition.unit.startswith("%") else parse_number
        if key in given:
            values[key] = _flag(key, parse, given[key])
        elif may_ask and key not in values:
            value = _ask_or_skip(f"{condition.label} ({condition.unit})", parse)
            if value is not None:
                values[key] = value
    return replace(job, conditions=values, conditions_from="operator")


def reasons(record: Record, given: Sequence[str], *, may_ask: bool) -> dict[str, str]:
    """One for each deviation that has none yet."""
    keys = [deviation.key for deviation in record.deviations]
    found, general = {}, ""
    for text in given:
        if key := max((key for key in keys if text.startswith(f"{key}=")), key=len, default=""):
            found[key] = text[len(key) + 1 :].strip()
        elif general or _looks_keyed(text):
            raise BadInput(
                N_("--reason {text}: no deviation has this key. {advice}"),
                text=text,
                advice=suggestion(text.partition("=")[0], keys) if keys else "",
            )
        else:
            general = text.strip()
    last = ""
    for deviation in unexplained(record):
        found[deviation.key] = found.get(deviation.key) or general
        if may_ask and not found[deviation.key]:
            warn(printable(str(deviation.text)))
            found[deviation.key] = last = _ask(_("Reason"), _not_empty, last)
    if lacking := [d for d in unexplained(record) if not found[d.key]]:
        listed = (printable(f"  {d.key}  {d.text}") for d in lacking)
        raise BadInput(
            N_("Each deviation needs a reason: --reason KEY=TEXT, or --reason TEXT for all.{keys}"),
            keys=Text("\n" + "\n".join(listed)),
        )
    return found


def consent(name: str) -> None:
    click.confirm(printable(_("Sign as {name}?").format(name=name)), abort=True, err=True)


def _looks_keyed(text: str) -> bool:
    key, equals, _reason = text.partition("=")
    return bool(equals) and ":" in key and " " not in key


def _not_empty(text: str) -> str:
    if not text:
        raise BadInput(N_("This is needed. Type a value."))
    return text


def _flag(name: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except BadInput as error:
        raise BadInput(N_("{path}: {cause}"), path=name, cause=error) from error


def _ask_or_skip(question: str, parse: Callable[[str], float]) -> float | None:
    return _ask(question, lambda text: parse(text) if text else None, "")


def _ask(question: str, parse: Callable[[str], T], usual: str) -> T:
    while True:
        typed = click.prompt(printable(question), default=usual, show_default=bool(usual), err=True)
        try:
            return parse(typed.strip())
        except BadInput as error:
            warn(error)
