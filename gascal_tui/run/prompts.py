"""The run's words: what to do now, and what was just saved."""

from gascal_tui.common.text import Text, bilingual, sentences
from gascal_tui.metrology.rounding import at_resolution, plain
from gascal_tui.procedures.labels import component_label
from gascal_tui.procedures.methods.linearity import coefficient_text
from gascal_tui.procedures.series import Reading
from gascal_tui.procedures.steps import Step
from gascal_tui.run.conclude import offered_remedies
from gascal_tui.run.engine import Engine, Question
from gascal_tui.run.entries import Entry, Logged, Taken
from gascal_tui.run.remedies import coefficients
from gascal_tui.run.response import LEVEL
from gascal_tui.run.state import State


def prompt(engine: Engine) -> Text:
    state = engine.state
    if state.ended:
        if state.ended.record:
            return bilingual("Signed. The record is saved.")
        return bilingual("The run was aborted.")
    if engine.capture is None:
        return _at_the_end(engine)
    step = engine.capture.step
    gas = step.gas.label if step.gas else step.title
    if engine.question:
        return _asking(engine.question)
    match engine.phase:
        case "confirm" if step.kind == "purge":
            return sentences(
                step.instruction, bilingual("Wait until the analyzer is back at zero.")
            )
        case "confirm" if step.shows_correction:
            return _correction(step, coefficients(engine, step))
        case "countdown" if engine.supply.automatic:
            return bilingual("Waiting for the next timed reading: {gas}.", gas=gas)
        case "countdown":
            return bilingual("Close the cylinder and wait for the bell. Next: {gas}.", gas=gas)
        case "gas" if engine.supply.automatic:
            return bilingual("Changing to {gas}.", gas=gas)
        case "settling" if step.kind == "purge":
            return bilingual("Wait until the analyzer is back at zero.")
        case "settling" | "reading" if engine.procedure.standards.kind == "solution":
            return bilingual("Measuring {gas}. The run goes on by itself.", gas=gas)
        case "settling":
            return bilingual("Keep {gas} flowing. The run goes on once it has settled.", gas=gas)
        case "reading":
            return bilingual("Keep {gas} flowing while the readings are taken.", gas=gas)
        case "timing" if engine.readout:
            return bilingual("Keep {gas} flowing. The rise is timed from the trace.", gas=gas)
        case "timing":
            return bilingual("Stop the watch at 90 %: {levels}", levels=_levels(engine, step))
        case "typing" if step.kind == "log":
            return bilingual("Type the instrument's own figures for it, or load its log file.")
        case "typing":
            return bilingual("With {gas} flowing, type the value once it has settled.", gas=gas)
    return step.instruction


def _at_the_end(engine: Engine) -> Text:
    by_hand = engine.procedure.standards.kind == "cylinder" and not engine.supply.automatic
    return sentences(
        bilingual("Every step is done."),
        bilingual("Shut off the gas.") if by_hand else Text(),
        bilingual("The analyzer fails: try a remedy, or sign it as it is.")
        if offered_remedies(engine)
        else bilingual("Check the results, then sign."),
    )


def _correction(step: Step, polynomial: list[float]) -> Text:
    if not polynomial:
        return bilingual("Too few points were read for a correction. Redo the item, or skip this.")
    terms = "\n".join(f"a{n} = {coefficient_text(a)}" for n, a in enumerate(polynomial))
    return bilingual("{instruction}\n{terms}", instruction=step.instruction, terms=terms)


def _asking(question: Question) -> Text:
    match question.kind:
        case "far":
            return bilingual(
                "{what} Is the right cylinder open, and not empty?", what=question.text
            )
        case "unsettled":
            return bilingual("{what} Check the flow and look for leaks.", what=question.text)
        case "deviation":
            return bilingual("Deviation: {what}", what=question.text)
    return question.text


def _levels(engine: Engine, step: Step) -> str:
    stable = engine.state.stable_values(step)
    return ", ".join(
        component_label(name) + (f" {LEVEL * stable[name]:.5g}" if name in stable else "")
        for name in engine.untimed(step)
    )


def _in_full(state: State, key: str, reading: Reading) -> str:
    """As the analyzer's display has it, unless that would hide a digit that was saved."""
    resolution = next((c.resolution for c in state.job.channels if c.component == key), None)
    shown = at_resolution(reading.value, resolution)
    return shown if float(shown) == reading.value else plain(reading.value)


def saved(state: State, entry: Entry) -> Text | None:
    """Names the readings that an entry put on disk."""
    for change in entry.changes:
        if isinstance(change, Taken):
            step = state.step(change.step)
            unit = " s" if step and step.kind == "rise" else ""
            values = (
                f"{component_label(key.partition(':')[0])} {_in_full(state, key, one)}{unit}"
                for key, one in change.readings.items()
            )
            return bilingual("Saved: {values}", values=", ".join(values))
        if isinstance(change, Logged):
            return bilingual("Saved: {count} samples", count=len(change.times))
    return None
