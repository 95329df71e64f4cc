"""gascal doctor"""

import sys

import click

from gascal_tui.cli.output import json_option, say_json, say_table
from gascal_tui.common.i18n import _
from gascal_tui.run.doctor import CHECKS, STATUS_WORDS, examine


@click.command("doctor")
@json_option
def doctor_command(as_json: bool) -> None:
    found = examine()
    healthy = all(finding.status != "problem" for _key, finding in found)
    if as_json:
        checks = [
            {"check": key, "status": one.status, "text": str(one.text), "remedy": str(one.remedy)}
            for key, one in found
        ]
        say_json({"ok": healthy, "checks": checks})
    else:
        rows = []
        for key, one in found:
            rows.append((_(CHECKS[key][0]), _(STATUS_WORDS[one.status]), one.text))
            rows += [("", "", one.remedy)] if one.remedy else []
        say_table(rows)
    sys.exit(0 if healthy else 1)
