"""The journal's changes for what departs from the checklist: skips, redos and deviations."""

from collections.abc import Iterator
from itertools import takewhile

from msgspec.structs import replace

from gascal_tui.common.text import Text, bilingual, listed
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.series import Deviation
from gascal_tui.procedures.steps import Step
from gascal_tui.run.entries import Change, Deviated, Noted, Skipped, Struck
from gascal_tui.run.set_up import to_repeat
from gascal_tui.run.state import State


def step_name(step: Step) -> Text:
    return bilingual("{item}: {step}", item=step.item_title, step=step.title)


def deviate(state: State, kind: str, step: Step, text: Text, reason: str = "") -> Deviated:
    """A deviation that doing `step` again would mend."""
    deviation = Deviation(
        key=f"{kind}:{step.id}",
        text=text,
        item=step.item.partition(":")[0],
        reason=reason,
        unattended=state.unattended and not reason,
    )
    return Deviated(deviation, step.id)


def skip(state: State, steps: list[Step], reason: str, by: str) -> list[Change]:
    """One step, or what is left of an item."""
    first = steps[0]
    what = step_name(first)
    if len(steps) > 1:
        what = bilingual("{item}: {count} steps", item=first.item_title, count=len(steps))
    text = bilingual("Skipped. {what}", what=what)
    changes: list[Change] = [Noted("skipped", text, first.id, reason)]
    for step in steps:
        if state.progress[step.id].standing():
            changes.append(Struck(step.id, reason, by))
        changes.append(Skipped(step.id))
    # Tied to every step, so that it stands until the last of them is made up.
    shared = deviate(state, "skipped", first, text, reason).deviation
    return [*changes, *(Deviated(shared, step.id) for step in steps)]


def redo(state: State, steps: list[Step], reason: str, by: str) -> list[Change]:
    """Strike the steps, and whatever only made sense with them."""
    ids = {step.id for step in steps}
    if any(s.due and s.due.after in ids and not state.is_todo(s) for s in state.steps):
        steps = state.item_steps(steps[0])  # later readings were timed from this one
    # A rise was timed to 90 % of its stable value, and falls with it.
    rises = [s for s in state.steps if s.stable_from in ids and state.progress[s.id].standing()]
    current = state.current()
    # The specification's order holds: zero gas comes first, there and on the way back.
    purges = [state.purge_before(step) for step in (steps[0], *rises, current) if step]
    along = [*rises, *purges, *to_repeat(state, steps[0]), current]
    again = {step.id: step for step in [*steps, *along] if step}
    what = step_name(steps[0]) if len(steps) == 1 else steps[0].item_title
    text = bilingual("Struck, to be done again. {what}", what=what)
    touched = [s for s in again.values() if not state.is_todo(s) or state.progress[s.id].standing()]
    return [
        Noted("redone", text, steps[0].id, reason),
        *(noted for s in touched for noted in _struck_log(state, s, reason)),
        *(Struck(s.id, reason, by) for s in touched),
    ]


def _struck_log(state: State, step: Step, reason: str) -> Iterator[Noted]:
    """A log has no cell on the form to stay in, so the record keeps what it came to."""
    log = state.progress[step.id].log
    for name, values in log.values.items() if log else ():
        text = bilingual(
            "The struck log of {component} had {count} samples, from {low} to {high}.",
            component=name,
            count=len(values),
            low=plain(min(values)),
            high=plain(max(values)),
        )
        yield Noted("struck_log", text, step.id, reason)


def readjusted(state: State, step: Step) -> list[Change]:
    """An adjustment out of turn leaves readings behind that were to follow it."""
    if not step.adjusts:
        return []
    later = state.steps[state.steps.index(step) + 1 :]
    resting = list(takewhile(lambda s: s.item == step.item or not s.adjusts, later))
    unfinished = {s.item for s in later if state.is_todo(s) and s.targets}
    read = [s for s in later if state.progress[s.id].standing() or state.progress[s.id].log]
    if not (earlier := [s for s in read if s in resting or s.item in unfinished]):
        return []
    text = bilingual(
        "{step} was done after readings that should follow it: {items}.",
        step=step_name(step),
        items=listed(list(dict.fromkeys(s.item_title for s in earlier))),
    )
    # Tied to every one of them, so that it stands until the last is taken again.
    shared = deviate(state, "adjusted", step, text).deviation
    return [Deviated(replace(shared, item=""), s.id) for s in earlier]


def void(state: State, step: Step, why: Text) -> list[Change]:
    """Give up the reading under way. A rise starts again from zero gas."""
    changes: list[Change] = []
    if any(one.how != "typed" for _key, one in state.progress[step.id].standing()):
        changes.append(Struck(step.id, f"{why.en} {why.zh}", "gascal"))
    purge = state.purge_before(step)
    if step.kind == "rise" and purge and state.progress[purge.id].status == "done":
        changes.append(Struck(purge.id, why.en, "gascal"))
    return changes


def gap(state: State, text: Text, now: float) -> list[Change]:
    """Nobody watched the analyzer for a while, which matters in the middle of a timed item."""
    changes: list[Change] = [Noted("gap", text)]
    if anchor := state.timed_anchor():
        told = bilingual("{item}: {step}", item=anchor.item_title, step=text)
        changes.append(deviate(state, f"gap:{now:.0f}", anchor, told))
    return changes


def replayed(state: State) -> list[Change]:
    """No record may pass a recording off as the analyzer. Said once."""
    text = bilingual("The values come from a recording of a port, and not from an analyzer.")
    known = any(deviation.key == "replayed" for deviation in state.deviations())
    return [] if known else [Deviated(Deviation(key="replayed", text=text))]


def off_schedule(state: State, step: Step, now: float) -> list[Change]:
    due = state.due_at(step)
    if due is None or step.due is None or abs(now - due) <= step.due.late_after:
        return []
    values = {"step": step_name(step), "minutes": abs(now - due) / 60}
    if now > due:
        text = bilingual("{step} was read {minutes:.1f} min late.", **values)
    else:
        text = bilingual("{step} was read {minutes:.1f} min early.", **values)
    return [deviate(state, "late", step, text)]
