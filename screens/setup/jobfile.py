"""Saves a job as a file, and says whether it can run unattended."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace
from textual.app import App

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import _
from gascal_tui.records.keys import load_key
from gascal_tui.run.begin import check_measurable, check_unattended
from gascal_tui.run.control import save_job
from gascal_tui.run.gas_devices import check_supply
from screens.dialogs import Notice
from screens.forms.screen import showing_errors
from screens.records.places import ask_for_file
from screens.setup.session import Session


def save_as_file(app: App[Any], session: Session) -> None:
    def write(path: Path) -> None:
        with showing_errors(app):
            job = session.job
            # A file is run on other days, which have their own earlier check.
            save_job(path, replace(job, options=replace(job.options, paired_with="")))
            session.draft.file = str(path)
            app.push_screen(Notice(_how_to_run(session, path), title=_("The job file is saved")))

    ask_for_file(app, session.draft.file or f"{session.procedure.name}-job.toml", write)


def _how_to_run(session: Session, path: Path) -> str:
    command = f'gascal run "{path}"' if " " in str(path) else f"gascal run {path}"
    try:
        _check_unattended(session)
    except GascalError as error:
        return f"{command}\n\n" + _("It cannot run with --auto yet. {why}").format(why=error)
    return f"{command}\n\n" + _(
        "Add --auto to run it unattended. The file holds no ambient conditions: they come from"
        " its sensor, or from --temperature, --humidity and --pressure."
    )


def _check_unattended(session: Session) -> None:
    outlook = session.outlook
    if outlook.problem:
        raise outlook.problem
    assert outlook.plan is not None
    job, steps = outlook.job, outlook.plan.steps
    check_measurable(steps)
    check_unattended(job, steps, outlook.warnings)
    check_supply(job.gas_supply, steps)
    if not job.simulation:
        load_key(job.operator)
