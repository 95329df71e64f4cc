"""Turns a key into a command: asks what the run needs to know, sends it, and shows a refusal."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gascal_tui.common.i18n import N_, _
from gascal_tui.run.view import Action, Command, Live, Offer, Outline, Reply
from screens.base import BaseScreen, show_error
from screens.dialogs import AskPassphrase, Confirm, Dialog
from screens.run.checklist import step_name
from screens.run.reason import AskReason

if TYPE_CHECKING:
    from screens.run.typed import TypedValues

_CHANGES: dict[Action, str] = {
    "redo": N_("Redo the step “{name}”? Its value stays in the record, struck out."),
    "redo_item": N_("Redo the whole item “{name}”? Its values stay in the record, struck out."),
    "skip": N_("Skip the step “{name}”? The certificate will state this deviation."),
    "skip_item": N_("Skip the rest of “{name}”? The certificate will state this deviation."),
}


class Commander:
    def __init__(self, screen: BaseScreen[None], send: Callable[[Command], Reply]) -> None:
        self._screen, self._send = screen, send
        self._under_way: list[Command] = []
        self._reasons: list[str] = []
        self.answered = -1  # the last turn that this viewer sent a command for
        self._shown = -1, -1  # the turn and the revision on the screen
        self._refused = False

    def follow(self, live: Live) -> None:
        self._shown = live.turn, live.revision

    def _has_shown(self, command: Command, before: tuple[int, int]) -> bool:
        """Until then a key would answer the old step, and a value's digits fall between forms."""
        return command not in self._under_way and (self._refused or self._shown != before)

    def carry_out(self, offer: Offer, live: Live, outline: Outline, typed: str = "") -> None:
        """`typed` is the start of a value, for its form."""
        command = Command(action=offer.action, turn=live.turn, choice=offer.choice)
        named = [n for n, step in enumerate(outline.steps) if step.id == offer.choice]
        if offer.action in _CHANGES and named:
            self.change(offer.action, named[0], outline)
        elif offer.action == "type":
            from screens.run.typed import TypedValues

            step = outline.steps[live.step or 0]
            title = step_name(step)
            if step.kind == "read" and step.count > 1:
                title += f" ({live.taken + 1}/{step.count})"
            submit = partial(self._typed, command)
            self._screen.app.push_screen(TypedValues(title, live, submit, typed))
        elif offer.action == "sign":
            from screens.run.signing import choose_signer

            choose_signer(
                self._screen, outline, lambda key: self.send(replace(command, choice=key))
            )
        elif offer.action == "load":
            self._load_log(command)
        elif offer.action == "automate":
            question = _("Let the run do every remaining step and sign, with nobody attending?")
            self._confirm(Confirm(question, offer.label), command)
        elif offer.action == "abort":
            question = _("Abort this run? No record will be made, and it cannot be resumed.")
            self._confirm(Confirm(question, _("Abort the run"), destructive=True), command)
        elif offer.needs_reason:
            self._ask_reason(f"{live.prompt}", command, title=offer.label)
        else:
            self.send(command)

    def change(self, action: Action, index: int, outline: Outline) -> None:
        """The step is named, as the run may move on while the reason is being typed."""
        step = outline.steps[index]
        name = step.item_title if action.endswith("_item") else step_name(step)
        command = Command(action=action, turn=-1, step=step.id)
        self._ask_reason(_(_CHANGES[action]).format(name=name), command)

    def _typed(self, command: Command, form: TypedValues, values: dict[str, str]) -> None:
        self.send(replace(command, values=values), form)

    def _load_log(self, command: Command) -> None:
        from gascal_tui.sheets.load import load_log
        from screens.sheet_files import choose_file

        def read(path: Path) -> None:
            self._screen.in_background(partial(load_log, path), partial(confirm, path))

        def confirm(path: Path, log: tuple[list[float], list[float]]) -> None:
            times, values = log
            question = _("{name} holds {count} samples over {minutes:.1f} min. Use it?").format(
                name=path.name, count=len(times), minutes=(times[-1] - times[0]) / 60
            )
            loaded = replace(command, choice=path.name, log=list(zip(times, values, strict=True)))
            self._confirm(Confirm(question), loaded)

        endings = (".csv", ".xlsx", ".tsv", ".txt", ".log")
        choose_file(self._screen.app, _("Which baseline log?"), endings, read)

    def _confirm(self, question: Dialog[bool], command: Command) -> None:
        self._screen.app.push_screen(question, lambda yes: self.send(command) if yes else None)

    def _ask_reason(
        self, why: object, command: Command, form: TypedValues | None = None, title: object = ""
    ) -> None:
        def given(reason: str | None) -> None:
            if reason:
                self._reasons = [*(one for one in self._reasons if one != reason), reason]
                self.send(replace(command, reason=reason), form)
            elif form is not None:
                form.select_typed()

        question = AskReason(why, title, self._reasons, command.action)
        self._screen.app.push_screen(question, given)

    def send(self, command: Command, form: TypedValues | None = None) -> None:
        if command in self._under_way:
            return
        self._under_way.append(command)
        self.answered = command.turn
        if command.action != "stop":  # the next component's stop must not wait
            self._screen.gascal.keys_wait_for = partial(self._has_shown, command, self._shown)

        def failed(error: Exception) -> None:
            self._under_way.remove(command)
            self._refused = True
            show_error(self._screen.app, error)

        self._screen.in_background(
            partial(self._send, command), partial(self._replied, command, form), failed
        )

    def _replied(self, command: Command, form: TypedValues | None, reply: Reply) -> None:
        self._under_way.remove(command)
        self._refused = reply.error is not None
        if form is not None and not form.is_active:
            form = None
        if reply.error is None:
            if form is not None:
                form.answer(None)
        elif reply.field == "reason":
            self._ask_reason(reply.error, command, form)
        elif reply.field == "passphrase":
            self._ask_passphrase(command, reply)
        elif form is None:
            show_error(self._screen.app, reply.error)
        elif reply.field in form.form.fields:
            form.form.refuse(reply.field, reply.error)
        else:
            form.complain(reply.error)

    def _ask_passphrase(self, command: Command, reply: Reply) -> None:
        def given(passphrase: str | None) -> None:
            if passphrase:
                self.send(replace(command, passphrase=passphrase))

        question = AskPassphrase(command.choice, title=reply.error if command.passphrase else "")
        self._screen.app.push_screen(question, given)
