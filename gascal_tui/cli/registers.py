"""The registers, what is due, and an analyzer's history."""

import shutil
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import click
import tomli_w

from gascal_tui.cli.output import json_option, say, say_json, say_table
from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.textplot import plot
from gascal_tui.common.tomlfile import LIMIT, convert, to_table
from gascal_tui.metrology.components import normal_component
from gascal_tui.records.lab import lab_path, load_lab, save_lab
from gascal_tui.records.model import Lab
from gascal_tui.records.registers.book import REGISTERS, Register, table_of
from gascal_tui.records.registers.due import SOON, due_list, due_table
from gascal_tui.records.registers.entries import title_of
from gascal_tui.records.registers.history import trends
from gascal_tui.records.registers.past import find_analyzer
from gascal_tui.records.registers.tables import header_of, row_of
from gascal_tui.records.registers.typed import parse_channels, parse_contents

_LISTS: dict[str, Callable[[str], object]] = {
    "contents": parse_contents,
    "channels": parse_channels,
}


@click.command()
@click.argument("name", required=False, type=click.Choice([*REGISTERS, "lab"], False))
@click.argument("title", required=False, metavar="[ENTRY]")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help=_("Change a key of ENTRY; with no ENTRY, of a new entry. No value clears the key."),
)
@click.option("--remove", is_flag=True, help=_("Remove ENTRY. Records keep their own copy."))
@click.option(
    "--import",
    "source",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=_("Add the entries of another register file, in place of those with the same name."),
)
@json_option
def registers_command(
    name: str | None,
    title: str | None,
    settings: tuple[str, ...],
    remove: bool,
    source: Path | None,
    as_json: bool,
) -> None:
    changes = bool(settings) + remove + bool(source)
    if changes > 1 or (remove and not title) or (changes and not name) or (source and title):
        raise BadInput(N_("Give a register, and one of --set, ENTRY --remove and --import."))
    if name is None:
        _overview(as_json)
    elif name == "lab":
        if title or remove or source:
            raise BadInput(N_("The lab has no entries. Change it with --set KEY=VALUE."))
        if settings:
            save_lab(convert(_changed(to_table(load_lab()), settings), Lab, "--set"))
        _show(load_lab(), as_json)
    elif source:
        entries = REGISTERS[name].parse(decode_text(read_limited(source, LIMIT), source), source)
        REGISTERS[name].put_all(entries)
        _list(REGISTERS[name], as_json)
    elif title or settings:
        _one_entry(REGISTERS[name], title, settings, remove, as_json)
    else:
        _list(REGISTERS[name], as_json)


def _overview(as_json: bool) -> None:
    everything = {name: register.load() for name, register in REGISTERS.items()}
    lab = load_lab()
    if as_json:
        say_json(to_table({"lab": lab, **everything}))
        return
    rows = [[name, len(entries), REGISTERS[name].path] for name, entries in everything.items()]
    say_table([[_("Register"), _("Entries"), _("File")], *rows, ["lab", "", lab_path()]])


def _list(register: Register[Any], as_json: bool) -> None:
    entries = register.load()
    if as_json:
        say_json({register.name: to_table(entries)})
    elif entries:
        say_table([header_of(register.name), *(row_of(entry, date.today()) for entry in entries)])
    else:
        say(_("Nothing is listed yet."))


def _one_entry(
    register: Register[Any], title: str | None, settings: tuple[str, ...], remove: bool, json: bool
) -> None:
    entry = register.get(title) if title else None
    if title and remove:
        register.remove(title)
    elif settings:
        entry = register.entry_from(_changed(to_table(entry or {}), settings), "--set")
        register.put(entry, replacing=title or "")
    if remove and not json:
        say(_("Removed {title}.").format(title=title))
    else:
        _show(entry, json)


def _changed(table: dict[str, Any], settings: tuple[str, ...]) -> dict[str, Any]:
    for setting in settings:
        path, is_setting, value = (part.strip() for part in setting.partition("="))
        if not (path and is_setting):
            raise BadInput(N_("--set {text} needs the form KEY=VALUE."), text=setting)
        *outer, key = path.split(".")
        inner = table
        for part in outer:
            if not isinstance(inner.get(part), dict):
                inner[part] = {}
            inner = inner[part]
        if not value:
            inner.pop(key, None)
        elif key in _LISTS:
            inner[key] = to_table(_LISTS[key](value))
        else:
            inner[key] = value.lower() in ("true", "yes") if _is_switch(key, value) else value
    return table


def _is_switch(key: str, value: str) -> bool:
    return key == "retired" and value.lower() in ("true", "yes", "false", "no")


def _show(entry: object, as_json: bool) -> None:
    if as_json:
        say_json(to_table(entry))
    else:
        say(tomli_w.dumps(table_of(entry)).rstrip() or _("Nothing is listed yet."))


@click.command()
@click.option(
    "--days",
    type=click.IntRange(0),
    default=SOON,
    show_default=True,
    help=_("How many days ahead to look."),
)
@click.option("--all", "everything", is_flag=True, help=_("Also list what is due later."))
@click.option("--check", is_flag=True, help=_("Exit 1 when anything is overdue or has expired."))
@json_option
def due_command(days: int, everything: bool, check: bool, as_json: bool) -> None:
    found = [item for item in due_list(date.today(), days) if everything or item.state != "later"]
    if as_json:
        say_json({"due": to_table(found)})
    elif found:
        say_table(due_table(found))
    else:
        say(_("Nothing is due within {days} days.").format(days=days))
    if check and any(item.state in ("overdue", "failed") for item in found):
        raise SystemExit(1)


@click.command()
@click.argument("analyzer")
@click.option("--component", default="", help=_("Only this component."))
@json_option
def history_command(analyzer: str, component: str, as_json: bool) -> None:
    entry, wanted = find_analyzer(analyzer), normal_component(component)
    found = [trend for trend in trends(entry) if wanted in ("", trend.component)]
    if as_json:
        say_json({"analyzer": title_of(entry), "trends": to_table(found)})
        return
    say(title_of(entry))
    if not found:
        say(_("No record on this device gives an error or a drift for it."))
    width = min(shutil.get_terminal_size().columns, 120) - 1
    for trend in found:
        say(f"\n{trend.caption()}")
        say("\n".join(plot(trend.curves(), width, 9, levels=[0], x_ends=trend.ends())))
        say_table(trend.table())
