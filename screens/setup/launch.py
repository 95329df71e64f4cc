"""The last questions before gas flows: whose key, and whether the date is right."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from msgspec.structs import replace

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import _
from gascal_tui.common.text import bilingual
from gascal_tui.procedures.job import Job
from gascal_tui.records.keys import default_key_name, list_keys, same_name
from gascal_tui.records.registers.memory import remember
from gascal_tui.run import clock
from gascal_tui.run.control import start_run
from gascal_tui.run.preview import wait_for_ports
from screens.base import BaseScreen, show_error
from screens.dialogs import Choose, Confirm
from screens.records.keys import NewKeyScreen
from screens.setup.session import Session


def operator_of(job: Job) -> str:
    """Whose key on this device will sign; empty while that is open."""
    wanted = job.operator or default_key_name() or ""
    return next((key.name for key in list_keys() if same_name(key.name, wanted)), "")


class FirstKeyScreen(NewKeyScreen):
    def heading(self) -> str:
        return _("Your name, and a key to sign with")

    def help_text(self) -> str:
        return _(
            "Each record is signed with the operator's own key, so that any later change shows."
            " The key is made now, and stays on this device."
        )

    def on_mount(self) -> None:
        self.say(self.help_text(), "muted")


def ask_operator(screen: BaseScreen[Any], session: Session, done: Callable[[], object]) -> None:
    def named(name: str | None) -> None:
        if name:
            session.change(operator=name)
            done()
        elif name is not None:
            screen.app.push_screen(FirstKeyScreen(), named)

    if names := [(key.name, key.name) for key in list_keys()]:
        screen.app.push_screen(Choose(_("Operator"), [*names, ("", _("Someone new"))]), named)
    else:
        named("")


class Launcher:
    """Starts a screen's job, once."""

    def __init__(self, screen: BaseScreen[Any]) -> None:
        self._screen = screen
        self.busy = False

    def start(self, session: Session) -> None:
        job = session.job_to_run()
        if self.busy:
            return
        if job.simulation:
            self._begin(session, job)
        elif not (operator := operator_of(job)):
            ask_operator(self._screen, session, lambda: self.start(session))
        elif clock.synchronised() is False:
            self._confirm_date(session, replace(job, operator=operator))
        else:
            self._begin(session, replace(job, operator=operator))

    def _confirm_date(self, session: Session, job: Job) -> None:
        now = clock.wall_now()
        question = _(
            "This device's clock is not synchronised. It says {now:%Y-%m-%d %H:%M}, and the record"
            " will bear that.\nIf it is wrong, press Esc and set it, as with:"
            ' sudo date -s "YYYY-MM-DD HH:MM". Your set-up is kept.'
        ).format(now=now)

        def answered(right: bool | None) -> None:
            if right and date.today() == now.date():
                # A reason is one string, which documents in either language print.
                said = bilingual("The operator confirmed the date.")
                reasons = {**job.reasons, "clock": f"{said.en} {said.zh}"}
                self._begin(session, replace(job, reasons=reasons))

        confirm = Confirm(question, _("It is right"), title=_("Is the date right?"))
        self._screen.app.push_screen(confirm, answered)

    def _begin(self, session: Session, job: Job) -> None:
        def work() -> tuple[str, GascalError | None]:
            wait_for_ports()
            run_id = start_run(job)
            with suppress(OSError):
                session.path.unlink()
            try:
                if not job.simulation:
                    remember(session.procedure, job, clock.wall_now())
            except GascalError as error:
                return run_id, error
            return run_id, None

        self.busy = True
        self._screen.say(_("Starting the run..."), "muted")
        self._screen.in_background(work, self._started, self._failed)

    def _started(self, outcome: tuple[str, GascalError | None]) -> None:
        app, (run_id, not_remembered) = self._screen.gascal, outcome
        app.open_run(run_id)
        if not_remembered:
            show_error(app, not_remembered)

    def _failed(self, error: Exception) -> None:
        self.busy = False
        self._screen.say("")
        show_error(self._screen.app, error)
