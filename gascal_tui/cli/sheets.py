"""`gascal compute`, `gascal template` and `gascal import`."""

from pathlib import Path

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table
from gascal_tui.common.i18n import _
from gascal_tui.common.text import printable
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import verdict_text
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Evaluation, Series
from gascal_tui.procedures.summary import as_json, result_rows
from gascal_tui.sheets.load import Log, load_sheet


@click.command("compute")
@click.argument("name", metavar="PROCEDURE")
@click.argument("path", metavar="SHEET", type=Path)
@click.option("--baseline", "logs", multiple=True, metavar="[COMPONENT=]LOG", type=Log.named)
@click.option("--worksheet", "worksheets", multiple=True, metavar="NAME")
@json_option
def compute_command(name: str, path: Path, logs: list[Log], worksheets: list[str], **flags: bool) -> None:
    procedure = load_procedure(name)
    series = load_sheet(procedure, path, logs, worksheets).series
    evaluation = evaluate(procedure, series, Options())
    if flags["as_json"]:
        say_json(as_json(procedure.name, evaluation))
    else:
        say_table(result_rows(procedure, series, evaluation))
        for deviation in evaluation.deviations:
            say(printable(str(deviation.text)))
        if evaluation.verdict:
            say(verdict_text(evaluation.verdict))
