"""What an item connects for its own readings and then takes away, such as the humidifier."""

from itertools import takewhile

from gascal_tui.procedures.steps import Step
from gascal_tui.run.state import State


def set_up(state: State, step: Step) -> tuple[list[Step], list[Step]]:
    """The steps that put it in place for this step's item, and those that remove it."""
    steps = state.item_steps(step)
    before, after = _by_hand(steps), _by_hand(steps[::-1])[::-1]
    prepares = step.item.partition(":")[0] in ("prepare", "remedy")
    return (before, after) if before and after and not prepares else ([], [])


def _by_hand(steps: list[Step]) -> list[Step]:
    leading = takewhile(lambda step: step.kind == "confirm", steps)
    return [step for step in leading if not (step.gas or step.adjusts)]


def to_remove(state: State) -> list[Step]:
    """The steps still to do that take away what is connected now."""
    for step in filter(None, map(state.step, reversed(state.confirmed()))):
        before, after = set_up(state, step)
        if step in before or step in after:
            return [one for one in after if state.is_todo(one)]
    return []


def to_repeat(state: State, step: Step) -> list[Step]:
    """The set-up that must be made and removed once more for this step to be redone."""
    before, after = set_up(state, step)
    if step in after or any(one in after for one in to_remove(state)):
        return []
    return [*before, *after]
