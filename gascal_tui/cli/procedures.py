"""`gascal procedures`, `gascal plan` and `gascal selftest`."""

import hashlib
import platform
import sys
from datetime import date, datetime
from itertools import groupby
from pathlib import Path

import click

from gascal_tui import __version__
from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.decoding import decode_text
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import _
from gascal_tui.common.text import printable
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.explain import decision_rule, limit_in_words
from gascal_tui.procedures.labels import component_label, fixed_unit, quantity_label, with_unit
from gascal_tui.procedures.library import (
    BUILT_IN,
    hidden_by_built_in,
    lab_folder,
    load_procedure,
    procedure_names,
    procedure_path,
    to_table,
)
from gascal_tui.procedures.selftest import run_selftest
from gascal_tui.procedures.selftest.comparison import Example
from gascal_tui.procedures.steps import Plan


@click.command("procedures")
@click.argument("name", metavar="[NAME_OR_FILE]", required=False)
@click.option("--source", is_flag=True, help=_("Print the file itself, to start your own from."))
@json_option
def procedures_command(name: str | None, source: bool, as_json: bool) -> None:
    if name is None:
        if source:
            raise click.UsageError(_("Name the procedure whose file you want."))
        _list_procedures(as_json)
        return
    procedure = load_procedure(name)
    if source:
        path = procedure_path(name)
        for line in decode_text(path.read_bytes(), path).splitlines():
            say(line.expandtabs())
    elif as_json:
        say_json(to_table(procedure))
    else:
        _describe(procedure)
        say()
        say(_("No mistake was found in {path}.").format(path=procedure_path(name)))


def _list_procedures(as_json: bool) -> None:
    """A lab's file with a mistake does not hide the others."""
    entries: list[dict[str, object]] = []
    for name in procedure_names():
        entry: dict[str, object] = {"name": name, "built_in": name in BUILT_IN}
        entry |= {"path": str(procedure_path(name)), "title": None, "mistake": None}
        try:
            entry["title"] = str(load_procedure(name).title)
        except BadInput as error:
            entry["mistake"] = str(error)
        entries.append(entry)
    mistakes = [entry["mistake"] for entry in entries if entry["mistake"]]
    unused = _("{path} is not used: a built-in procedure has its name. Rename it.")
    mistakes += [unused.format(path=path) for path in hidden_by_built_in()]
    if as_json:
        say_json({"procedures": entries})
    else:
        say_table([[entry["name"], entry["title"] or _("(has a mistake)")] for entry in entries])
        say()
        say(_("The lab's own procedures go in {folder}.").format(folder=lab_folder()))
    for mistake in mistakes:
        warn(f"gascal: {mistake}")
    if mistakes:
        sys.exit(BadInput.exit_status)


def _describe(procedure: Procedure) -> None:
    say(printable(f"{procedure.name}: {procedure.title}"))
    if specification := f"{procedure.designation} {procedure.specification}".strip():
        say(printable(specification))
    say(printable(" ".join(component_label(known.name) for known in procedure.components)))
    say(decision_rule(procedure))
    for item in procedure.items:
        say()
        optional = f" ({_('optional')})" if item.optional else ""
        say(printable(f"{item.name}: {item.title}{optional}"))
        say_table([["", *row] for row in _item_rows(procedure, item)])


def _item_rows(procedure: Procedure, item: Item) -> list[list[str]]:
    rows = [[_("Method"), item.method]]
    if item.point_count:
        rows.append([_("Points"), str(item.point_count)])
    if not item.duration:
        rows.append([_("Readings"), str(item.readings)])
    own = [(f" ({component_label(n)})", o.points, o.limits) for n, o in item.by_component.items()]
    for component, points, limits in [("", item.points, item.limits), *own]:
        if points:
            listed = with_unit(", ".join(map(plain, points)), item.unit, procedure)
            rows.append([_("Points") + component, listed])
        for quantity, limit in limits.items():
            words = limit_in_words(
                procedure, limit, quantity, "", limit.unit or fixed_unit(quantity)
            )
            rows.append([quantity_label(quantity) + component, str(words)])
    return rows


@click.command("plan")
@click.argument("path", metavar="JOB.toml", type=Path)
@click.option("--short", is_flag=True, help=_("Use the shorter plan, whatever the job says."))
@json_option
def plan_command(path: Path, short: bool, as_json: bool) -> None:
    from gascal_tui.procedures.plan import plan
    from gascal_tui.run.begin import prepared
    from gascal_tui.run.control import load_job

    job, today = load_job(path), date.today()
    job.options.short_plan |= short
    procedure, job, planned = prepared(job, today)
    # The conditions are measured on the day.
    found = {one.key: one for one in planned.deviations if not one.key.startswith("condition:")}
    chosen_short, job.options.short_plan = job.options.short_plan, True
    could_save = 0 if chosen_short else plan(procedure, job, today).gas_changes_saved
    if as_json:
        say_json(
            {
                "procedure": procedure.name,
                "steps": [
                    {"id": step.id, "item": step.item, "kind": step.kind, "title": str(step.title)}
                    | {
                        "instruction": str(step.instruction),
                        "gas": step.gas and str(step.gas.label),
                    }
                    for step in planned.steps
                ],
                "warnings": [{"key": key, "text": str(one.text)} for key, one in found.items()],
                "gas_changes": planned.gas_changes,
                "gas_changes_saved": planned.gas_changes_saved,
            }
        )
        return
    say(printable(str(procedure.title)))
    _say_checklist(planned)
    if could_save:
        say(_("The shorter plan (--short) would save {count} of them.").format(count=could_save))
    for deviation in found.values():
        say(printable(_("Warning: {text}").format(text=deviation.text)))


def _say_checklist(planned: Plan) -> None:
    numbered = enumerate(planned.steps, 1)
    for title, steps in groupby(numbered, key=lambda pair: pair[1].item_title):
        say()
        say(printable(str(title)))
        for number, step in steps:
            say(printable(f"{number:>5}  {step.title}"))
    say()
    counts = _("Steps: {steps}. Gas changes: {changes}.")
    say(counts.format(steps=len(planned.steps), changes=planned.gas_changes))
    if planned.gas_changes_saved:
        say(
            _("The shorter plan saves {count} gas changes.").format(count=planned.gas_changes_saved)
        )


@click.command("selftest")
@json_option
def selftest_command(as_json: bool) -> None:
    examples = run_selftest()
    outcomes = [one.agrees for example in examples for one in example.comparisons]
    about = {
        "software": f"gascal {__version__}",
        "platform": f"Python {platform.python_version()}, {platform.platform()}",
        "device": platform.node(),
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
    }
    if as_json:
        say_json({**about, "passed": all(outcomes), "examples": list(map(_as_json, examples))})
    else:
        say(_("Software validation: worked examples, as printed and as computed"))
        say()
        labels = [_("Software"), _("Platform"), _("Device"), _("Time")]
        say_table(list(zip(labels, about.values(), strict=True)))
        for example in examples:
            _say_example(example)
        say()
        say(_("{count} of {total} figures agree.").format(count=sum(outcomes), total=len(outcomes)))
    if not all(outcomes):
        warn(_("The self-test failed. Sign nothing with this copy of gascal; install it again."))
        sys.exit(1)


def _digest(procedure: str) -> str:
    return hashlib.sha256(procedure_path(procedure).read_bytes()).hexdigest()


def _as_json(example: Example) -> dict[str, object]:
    return {
        "procedure": example.procedure or None,
        "procedure_sha256": _digest(example.procedure) if example.procedure else None,
        "source": str(example.source),
        "figures": [
            one._asdict() | {"allowance": str(one.allowance) or None} for one in example.comparisons
        ],
    }


def _say_example(example: Example) -> None:
    say()
    if example.procedure:
        procedure = load_procedure(example.procedure)
        say(f"{procedure.name}: {example.source}")
        say(f"{procedure.designation} {procedure.specification}".strip())
        say(f"{procedure.name}.toml  SHA-256 {_digest(procedure.name)[:32]}")
    else:
        say(example.source)
    heading = ["", _("Figure"), _("Printed") if example.procedure else "numpy", _("Computed"), ""]
    allowances = dict.fromkeys(one.allowance for one in example.comparisons if one.allowance)
    marks = {allowance: f"({number})" for number, allowance in enumerate(allowances, 1)}
    rows = []
    for one in example.comparisons:
        outcome = _("agrees") if one.agrees else _("DIFFERS")
        rows.append(
            ["", one.what, one.printed, one.computed, outcome, marks.get(one.allowance, "")]
        )
    say_table([[*heading, ""], *rows])
    for allowance, mark in marks.items():
        say(f"  {mark} {allowance}")
