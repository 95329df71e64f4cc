"""`gascal compute`, `gascal template` and `gascal import`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, Language, _, language
from gascal_tui.common.text import printable
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Job, Options
from gascal_tui.procedures.labels import verdict_text
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Evaluation, Series
from gascal_tui.procedures.summary import as_json as evaluation_json
from gascal_tui.procedures.summary import result_rows
from gascal_tui.sheets.load import Log, Source, load_sheet

F = TypeVar("F", bound=Callable[..., Any])


def sheet_options(command: F) -> F:
    baseline = click.option(
        "--baseline",
        "logs",
        multiple=True,
        metavar="[COMPONENT=]LOG",
        type=Log.named,
        help=_("A log of time and absorbance, by default of the sheet's first component."),
    )
    worksheet = click.option(
        "--worksheet",
        "worksheets",
        multiple=True,
        metavar="NAME",
        help=_("Read this worksheet of a workbook. May be repeated."),
    )
    return click.argument("path", metavar="SHEET", type=Path)(baseline(worksheet(command)))


def job_option(words: str) -> Callable[[F], F]:
    return click.option("--job", "job_file", metavar="JOB.toml", type=Path, help=words)


@click.command("compute")
@click.argument("name", metavar="PROCEDURE")
@sheet_options
@job_option(_("Take tolerances, options and what the sheet leaves out from this job."))
@json_option
def compute_command(
    name: str,
    path: Path,
    logs: Sequence[Log],
    worksheets: Sequence[str],
    job_file: Path | None,
    as_json: bool,
) -> None:
    procedure = load_procedure(name)
    job = _job_for(procedure, job_file)
    series = load_sheet(procedure, Source(path, logs, worksheets), job).series
    options = job.options if job else Options()
    evaluation = evaluate(procedure, series, options)
    if as_json:
        say_json(evaluation_json(procedure.name, evaluation))
    else:
        _say_results(procedure, series, evaluation, options)


@click.command("template")
@click.argument("name", metavar="PROCEDURE")
@click.option(
    "-o", "--output", required=True, type=Path, metavar="FILE", help=_("A .csv or .xlsx file.")
)
@click.option(
    "--lang", type=click.Choice(["zh", "en"]), help=_("The default is the interface's language.")
)
@click.option(
    "--component",
    "components",
    multiple=True,
    metavar="NAME",
    help=_("Only this component. May be repeated."),
)
@job_option(_("Fill in this job's ranges and gases."))
@click.option("--force", is_flag=True, help=_("Replace the file even if it holds readings."))
def template_command(
    name: str,
    output: Path,
    lang: Language | None,
    components: Sequence[str],
    job_file: Path | None,
    force: bool,
) -> None:
    from gascal_tui.sheets.template import holds_work, write_template

    procedure = load_procedure(name)
    job = _job_for(procedure, job_file)
    if not force and holds_work(output):
        raise BadInput(
            N_("{path} exists, and may hold readings. Give another name, or --force."), path=output
        )
    write_template(output, procedure, lang or language(), components, job)
    say(output)


@click.command("import")
@click.argument("job_file", metavar="JOB.toml", type=Path)
@sheet_options
@click.option("--date", "day", metavar="DATE", help=_("The day when the readings were taken."))
@click.option("--temperature", metavar="°C", help=_("The ambient temperature."))
@click.option("--humidity", metavar="%RH", help=_("The ambient humidity."))
@click.option("--pressure", metavar="kPa", help=_("The ambient pressure."))
@click.option("--condition", multiple=True, metavar="KEY=VALUE", help=_("Any other condition."))
@click.option(
    "--reason",
    "reasons",
    multiple=True,
    metavar="[KEY=]TEXT",
    help=_("The reason for one deviation, or for all the rest. May be repeated."),
)
@click.option("--key", "key_name", metavar="NAME", help=_("Whose key signs."))
@click.option("--yes", is_flag=True, help=_("Sign without asking."))
def import_command(
    job_file: Path,
    path: Path,
    logs: Sequence[Log],
    worksheets: Sequence[str],
    day: str | None,
    condition: Sequence[str],
    reasons: Sequence[str],
    key_name: str | None,
    yes: bool,
    **usual: str | None,
) -> None:
    from gascal_tui.cli import sheet_questions as ask
    from gascal_tui.cli.keys import open_key
    from gascal_tui.records.facts import facts
    from gascal_tui.sheets import entry

    procedure, job = entry.read_job(job_file)
    sheet = load_sheet(procedure, Source(path, logs, worksheets), job)
    key = open_key(key_name or job.operator or None)
    given = {name: value for name, value in usual.items() if value is not None}
    given.update(pair.partition("=")[::2] for pair in condition)
    taken_on = ask.day(day, may_ask=not yes)
    job = ask.conditions(procedure, job, given, may_ask=not yes)
    record = entry.draft_record(procedure, job, sheet, taken_on)
    say_table(facts(record, ""))
    say()
    _say_results(procedure, record.series, entry.evaluation_of(record), job.options)
    if notice := entry.repeat_notice(sheet):
        warn(notice)
    record = entry.with_reasons(record, ask.reasons(record, reasons, may_ask=not yes))
    if not yes:
        ask.consent(key.name)
    say(entry.sign(record, sheet, key))


def _say_results(
    procedure: Procedure, series: list[Series], evaluation: Evaluation, options: Options
) -> None:
    say_table(result_rows(procedure, series, evaluation, options))
    if evaluation.deviations:
        say()
        say(_("Deviations"))
    for deviation in evaluation.deviations:
        say(printable(f"  {deviation.text} {deviation.reason}".rstrip()))
    if evaluation.verdict:
        say()
        say(_("Verdict: {verdict}").format(verdict=verdict_text(evaluation.verdict)))


def _job_for(procedure: Procedure, path: Path | None) -> Job | None:
    if path is None:
        return None
    from gascal_tui.sheets.entry import read_job

    return read_job(path, procedure)[1]
