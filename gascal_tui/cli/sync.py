"""gascal sync"""

import sys

import click
from msgspec import structs

from gascal_tui.cli.output import json_option, say, say_json, warn
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.settings import load_settings, save_settings
from gascal_tui.records.sync.report import Progress, Report

UNSENT_SHOWN = 20


@click.command("sync")
@click.argument("address", metavar="[TARGET]", required=False)
@click.option("--send/--no-send", default=True, help=_("Send what the target lacks (the default)."))
@click.option(
    "--pull/--no-pull",
    default=True,
    help=_("Bring back countersignatures and corrections (the default)."),
)
@click.option("--all", "everything", is_flag=True, help=_("Also pull other devices' records."))
@click.option("--simulated", is_flag=True, help=_("Include simulated records."))
@click.option("--recheck", is_flag=True, help=_("Read and compare every file, changed or not."))
@click.option("--status", is_flag=True, help=_("Only list what is unsent; contact nothing."))
@json_option
def sync_command(address: str | None, status: bool, as_json: bool, **choices: bool) -> None:
    from gascal_tui.records.sync.address import target_at
    from gascal_tui.records.sync.exchange import Choices
    from gascal_tui.records.sync.session import Sync

    settings = load_settings()
    if address is None and not settings.sync_target:
        raise BadInput(N_("Give a target: a folder, user@host:path or an rclone remote."))
    at_terminal = sys.stdin is not None and sys.stdin.isatty()
    target = target_at(settings.sync_target if address is None else address, may_prompt=at_terminal)
    sync = Sync(target, Choices(**choices))
    report = sync.preview() if status else sync.run(lambda step: _show_progress(step, as_json))
    if not (status or report.stopped or settings.sync_target):
        save_settings(structs.replace(settings, sync_target=target.address))
    if report.notice:
        warn(report.notice)
    if report.stopped:
        warn(f"gascal: {report.stopped}")
    if as_json:
        say_json(_as_json(report))
    else:
        _show_ending(report, status)
    sys.exit(0 if report.ok else 1)


def _show_progress(step: Progress, as_json: bool) -> None:
    for outcome in step.outcomes:
        say(f"[{step.done}/{step.total}] {outcome.text}", err=as_json or outcome.is_problem)


def _show_ending(report: Report, status: bool) -> None:
    say(_("Still unsent: {count}.").format(count=len(report.unsent)) if status else report.tally)
    shown = report.unsent if status else report.unsent[:UNSENT_SHOWN]
    for record_id in [*shown, *["…"] * (shown != report.unsent)]:
        say(f"  {record_id}")
    if report.left_out:
        say(
            _("Simulated records left out: {count}. --simulated sends them.").format(
                count=report.left_out
            )
        )


def _as_json(report: Report) -> dict[str, object]:
    return {
        "target": report.target,
        "sent": [outcome.id for outcome in report.of("sent")],
        "pulled": [outcome.id for outcome in report.of("pulled")],
        "conflicts": [{"id": o.id, "detail": str(o.detail)} for o in report.of("conflict")],
        "refused": [{"id": o.id, "detail": str(o.detail)} for o in report.of("refused")],
        "unsent": report.unsent,
        "stopped": str(report.stopped) if report.stopped else None,
    }
