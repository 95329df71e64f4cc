"""`gascal status`. Scripts poll it, so it loads little."""

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.i18n import _
from gascal_tui.run.runs import RunFolder, unfinished_runs


@click.command("status")
@json_option
def status_command(as_json: bool) -> None:
    runs = unfinished_runs()
    if as_json:
        keys = ("id", "pid", "done", "total", "procedure", "simulated")
        say_json({"runs": [{key: getattr(run, key) for key in keys} for run in runs]})
    elif runs:
        heading = [_("Run"), _("Procedure"), _("Analyzer"), _("Steps"), _("Process")]
        rows = [
            [
                run.id,
                run.procedure,
                run.analyzer,
                f"{run.done}/{run.total}",
                run.pid or _("stopped"),
            ]
            for run in runs
        ]
        say_table([heading, *rows])
        say(_("Go on with: gascal resume {id}").format(id=runs[-1].id))
    else:
        say(_("No run is unfinished."))
    for run in runs:
        if run.problem:
            warn(run.problem)
        if run.pid is None and RunFolder(run.id).gas_open.exists():
            warn(_("Run {id} may have left gas open. Run: gascal shutoff").format(id=run.id))
