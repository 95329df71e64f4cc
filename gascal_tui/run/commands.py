"""Obeys the operator."""

from itertools import pairwise
from math import isfinite

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import parse_number
from gascal_tui.common.text import Text, bilingual, sentences, wording
from gascal_tui.procedures.rows import AS_FOUND, CORRECTION
from gascal_tui.procedures.series import How, Reading
from gascal_tui.procedures.steps import Step
from gascal_tui.records.keys import WrongPassphrase
from gascal_tui.run import changes, conclude, offers
from gascal_tui.run.capture import Capture
from gascal_tui.run.engine import Engine
from gascal_tui.run.entries import Change, Ended, Explained, Extended, Logged, Noted
from gascal_tui.run.remedies import coefficients, remedy_steps
from gascal_tui.run.set_up import to_remove
from gascal_tui.run.signer import operator_name, signing_key
from gascal_tui.run.view import Command, Reply

LONGEST_REASON = 2000
MISSING = ("few_readings:", "few_points:", "not_measured:")
LONGEST_LOG = 200_000  # samples; the record of a longer one would be too large to sign


class Refused(Exception):
    def __init__(self, text: Text, field: str = "") -> None:
        self.reply = Reply(error=text, field=field)


def obey(engine: Engine, command: Command) -> Reply:
    try:
        engine.tick()
        _check_turn(engine, command)
        getattr(Commands(engine, command), command.action)()
        engine.tick()
    except Refused as refusal:
        return refusal.reply
    except WrongPassphrase as error:
        return Reply(error=wording(error), field="passphrase")
    except GascalError as error:
        return Reply(error=wording(error))
    return Reply()


def _check_turn(engine: Engine, command: Command) -> None:
    if engine.state.ended:
        raise Refused(bilingual("This run has ended."))
    if command.action == "abort":
        return
    if engine.ledger.holding and engine.ledger.problem:
        raise Refused(engine.ledger.problem)
    if command.step and command.action.startswith(("redo", "skip")):
        return  # it names its step, so it cannot hit another
    if command.turn != engine.turn:
        raise Refused(bilingual("The run has moved on meanwhile. Nothing was changed."))
    if command.action not in {offer.action for offer in offers.all_offers(engine)}:
        raise Refused(bilingual("That cannot be done now."))


class Commands:
    """One method for each action."""

    def __init__(self, engine: Engine, command: Command) -> None:
        self._engine, self._state, self._command = engine, engine.state, command

    @property
    def _capture(self) -> Capture:
        assert self._engine.capture is not None  # no offer leads here without one
        return self._engine.capture

    def _reason(self, why: Text | None = None) -> str:
        reason = self._command.reason.strip()
        if len(reason) > LONGEST_REASON:
            text = bilingual("A reason has {most} characters at most.", most=LONGEST_REASON)
            raise Refused(text, "reason")
        if not reason and not self._state.unattended:
            asking = bilingual("{why} Give a reason to go on.", why=why)
            raise Refused(asking if why else bilingual("Give a reason."), "reason")
        return reason

    def _deviation(self, kind: str, why: Text) -> Change:
        step = self._capture.step
        text = bilingual("{step}. {why}", step=changes.step_name(step), why=why)
        return changes.deviate(self._state, kind, step, text, self._reason(why))

    def next(self) -> None:
        engine, capture = self._engine, self._capture
        if engine.phase == "gas":
            engine.gas_on(capture)
        elif engine.phase == "countdown":
            capture.early = True
        elif engine.phase == "question":
            engine.paused = None
            engine.commit()
        elif capture.step.kind == "purge":
            engine.finish(capture)
        else:
            if hands := engine.supply.hands:
                hands.perform(capture.step, coefficients(engine, capture.step))
            confirmed = Noted("confirmed", capture.step.title, capture.step.id)
            engine.finish(capture, confirmed, *changes.readjusted(self._state, capture.step))

    def take(self) -> None:
        engine, capture, readout = self._engine, self._capture, self._engine.readout
        assert readout is not None
        step, shown = capture.step, capture.shown(readout)
        if not shown or not readout.current(engine.clock.now()):
            raise Refused(bilingual("The analyzer shows no value to take. Mend the link, or type."))
        if (readout.updated or 0.0) <= max(engine.gas_since, capture.last_taken):
            raise Refused(bilingual("That update is an old one. Wait for the next."))
        states = {readout.watch.state(capture.signal(name)) for name in shown}
        doubts = self._doubts(step, shown)
        if "waiting" in states and not doubts:
            why = bilingual("Taken before the gas can have reached the analyzer.")
            doubts.append(self._deviation("unsettled", why))
        elif states != {"settled"} and engine.phase == "question" and not doubts:
            doubts.append(self._deviation("unsettled", bilingual("Taken without having settled.")))
        elif self._before_rise(step) and not readout.watch.purged(capture.signals()) and not doubts:
            why = bilingual("Not back at zero, so the rise will seem quicker than it is.")
            doubts.append(self._deviation("unsettled", why))
        if states != {"settled"}:
            why = bilingual("Taken without having settled.")
            named = bilingual("{step}. {why}", step=changes.step_name(step), why=why)
            doubts.append(Noted("unsettled", named, step.id))
        if step.kind == "purge":
            engine.finish(capture, *doubts)
        else:
            engine.take(capture, readout, "settled" if self._state.unattended else "taken", *doubts)

    def _before_rise(self, step: Step) -> bool:
        rises = (one for one in self._state.steps if one.kind == "rise")
        return step in map(self._state.purge_before, rises)

    def _doubts(self, step: Step, values: dict[str, float]) -> list[Change]:
        doubts = []
        if far := self._engine.far_off(step, values):
            doubts.append(self._deviation("far_reading", far))
        if missing := [name for name in step.components if name not in values]:
            why = bilingual("No value for {components}.", components=", ".join(missing))
            doubts.append(self._deviation("missing", why))
        return doubts

    def type(self) -> None:
        engine, capture = self._engine, self._capture
        step, values = capture.step, self._typed_values()
        position, doubts = 0, []
        if step.kind == "read":
            position, doubts = engine.taken_count(step), self._doubts(step, values)
        elif missing := [f for f in offers.fields(engine) if f.key not in values]:
            labels = ", ".join(field.label.en for field in missing)
            why = bilingual("No value for {components}.", components=labels)
            doubts = [self._deviation("missing", why)]
        if step.gas != engine.gas:
            engine.stop_gas()  # the operator has been ahead of the screen: what flows is unknown
        readings = {key: self._by_hand(key, v, "typed", position) for key, v in values.items()}
        last = step.kind != "read" or position + 1 >= step.count
        engine.record(capture, readings, *doubts, last=last)
        if not last:
            engine.set_phase("typing")

    def _typed_values(self) -> dict[str, float]:
        fields, values = offers.fields(self._engine), {}
        for field in fields:
            if text := self._command.values.get(field.key, "").strip():
                try:
                    values[field.key] = _typed_value(text, self._capture.step)
                except BadInput as error:
                    raise Refused(wording(error), field.key) from error
        if not values:
            raise Refused(bilingual("Type the value that the analyzer shows."), fields[0].key)
        return values

    def _by_hand(self, key: str, value: float, how: How, position: int = 0) -> Reading:
        engine, step = self._engine, self._capture.step
        return Reading(
            value=value,
            how=how,
            position=position,
            step=step.id,
            time=engine.clock.wall(),
            elapsed=round(engine.clock.now(), 3),
            gas_on=round(engine.gas_since, 3) if engine.gas else None,
            stable=self._state.stable_values(step).get(key) if step.kind == "rise" else None,
        )

    def load(self) -> None:
        capture, log = self._capture, self._command.log
        if len(log) > LONGEST_LOG:
            raise Refused(bilingual("A log has {most} samples at most.", most=LONGEST_LOG))
        times = [round(seconds - log[0][0], 3) for seconds, _value in log]
        rising = all(earlier <= later for earlier, later in pairwise(times))
        if len(log) < 2 or not rising or not all(isfinite(n) for pair in log for n in pair):
            raise Refused(bilingual("A log needs two samples or more, in the order of time."))
        step, values = capture.step, [value for _seconds, value in log]
        text = bilingual("The log was loaded from the file {name}.", name=self._command.choice)
        logged = Logged(step.id, times, {step.components[0]: values})
        self._engine.finish(capture, logged, Noted("loaded", text, step.id))

    def stop(self) -> None:
        engine, capture = self._engine, self._capture
        seconds = round(engine.clock.now() - capture.began, 2)
        waiting = engine.untimed(capture.step)
        name = self._command.choice or waiting[0]
        if name not in waiting:
            raise Refused(bilingual("{component} is timed already.", component=name))
        reading = self._by_hand(name, seconds, "stopwatch")
        engine.record(capture, {name: reading}, last=len(waiting) == 1)

    def wait(self) -> None:
        engine = self._engine
        if engine.question and engine.question.kind == "far":
            engine.gas = None  # the cylinder may have been changed: start from gas on
            engine.commit(*changes.void(self._state, self._capture.step, engine.question.text))
        else:
            engine.measure(self._capture)

    def keep(self) -> None:
        engine = self._engine
        if engine.question and engine.question.kind == "deviation":
            keys = [found.deviation.key for found in self._state.unexplained()]
            engine.commit(Explained(keys, self._reason()))
        else:
            untimed = ", ".join(engine.untimed(self._capture.step))
            why = bilingual("No value for {components}.", components=untimed)
            engine.finish(self._capture, self._deviation("missing", why))

    def redo(self) -> None:
        self._redo([self._named_step(offers.step_to_redo(self._engine))])

    def redo_item(self) -> None:
        step = self._named_step(offers.item_to_redo(self._engine))
        self._redo(self._state.item_steps(step))

    def _redo(self, steps: list[Step]) -> None:
        state = self._state
        if all(state.is_todo(s) and not state.progress[s.id].standing() for s in steps):
            raise Refused(bilingual("That has not been done yet."))
        if steps[0].attempt < state.steps[-1].attempt:
            # The analyzer has been changed since, so it can no longer be read as it was found.
            raise Refused(bilingual("Readings from before a remedy cannot be taken again."))
        first = steps[0]
        if first.item in (AS_FOUND, CORRECTION) and first.targets and state.adjusted_since(first):
            raise Refused(bilingual("The analyzer was adjusted since: that cannot be read again."))
        if (removal := to_remove(state)) and first.item != removal[0].item:
            what = changes.step_name(removal[0])
            raise Refused(bilingual("First finish or skip the item, up to {step}.", step=what))
        struck = changes.redo(state, steps, self._reason(), operator_name(state.job))
        if readout := self._engine.readout:
            readout.watch.interrupt(self._engine.clock.now())
        if not self._engine.supply.automatic:
            self._engine.gas = None
        self._engine.commit(*struck)

    def skip(self) -> None:
        self._skip([self._named_step(self._state.current())])

    def skip_item(self) -> None:
        steps = self._state.item_steps(self._named_step(self._state.current()))
        removal = to_remove(self._state)  # what is connected must still be taken away
        rest = [step for step in steps if self._state.is_todo(step) and step not in removal]
        self._skip(rest or steps)

    def _skip(self, steps: list[Step]) -> None:
        state = self._state
        steps = [step for step in steps if state.is_todo(step)]
        if not steps:
            raise Refused(bilingual("That is done or skipped already."))
        skipped = changes.skip(state, steps, self._reason(), operator_name(state.job))
        self._engine.commit(*skipped, restart=state.current() in steps)

    def _named_step(self, otherwise: Step | None) -> Step:
        step = self._state.step(self._command.step) if self._command.step else otherwise
        if step is None:
            raise Refused(bilingual("That cannot be done now."))
        return step

    def remedy(self) -> None:
        engine = self._engine
        for remedy in conclude.offered_remedies(engine):
            if remedy.key == self._command.choice:
                steps = remedy_steps(engine, remedy.key)
                engine.commit(Noted("remedy", remedy.label), Extended(steps))
                return
        raise Refused(bilingual("That cannot be done now."))

    def sign(self) -> None:
        engine, command = self._engine, self._command
        self._explain_the_rest()
        key = signing_key(self._state.job, command.choice, command.passphrase)
        engine.ledger.flush(now=True)
        if engine.ledger.problem:
            raise Refused(engine.ledger.problem)
        conclude.sign(engine, key)

    def _explain_the_rest(self) -> None:
        """What is missing from an item because of a skip has that skip's reason."""
        found = conclude.draft_record(self._state, self._engine.procedure).deviations
        skips = {one.item: one.reason for one in found if one.key.startswith("skipped:")}
        wanting = [one for one in found if not (one.reason or one.unattended)]
        given = {one.key: skips.get(one.item) for one in wanting if one.key.startswith(MISSING)}
        explained = [Explained([key], reason) for key, reason in given.items() if reason]
        if rest := [one for one in wanting if not given.get(one.key)]:
            why = sentences(*(one.text for one in rest[:3]))
            if rest[3:]:
                why = bilingual("{what} ({more} more like this)", what=why, more=len(rest) - 3)
            explained.append(Explained([one.key for one in rest], self._reason(why)))
        self._engine.commit(*explained, restart=False)

    def abort(self) -> None:
        noted = Noted("aborted", bilingual("The run was aborted."), reason=self._command.reason)
        self._engine.stop_gas()
        self._engine.paused = noted.text
        self._engine.commit(noted, Ended())


def _typed_value(text: str, step: Step) -> float:
    value = parse_number(text)
    if step.kind == "rise" and value <= 0:
        raise BadInput(N_("A response time is a number of seconds above zero."))
    if step.kind == "log" and value < 0:
        raise BadInput(N_("Noise and drift are never negative."))
    return value
