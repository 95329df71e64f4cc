"""What the operator may do now. The first offer is the next action, where there is one."""

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.labels import component_label, component_text, quantity_text, unit_label
from gascal_tui.procedures.steps import Step, Target
from gascal_tui.run.conclude import offered_remedies
from gascal_tui.run.engine import Engine
from gascal_tui.run.remedies import coefficients
from gascal_tui.run.state import typed_key
from gascal_tui.run.view import Action, Field, Offer


def fields(engine: Engine) -> list[Field]:
    """The values that may be typed for the step under way."""
    step = engine.capture.step if engine.capture else None
    if step is None or step.kind in ("confirm", "purge"):
        return []
    if step.kind == "rise":
        return [
            Field(name, component_text(name, engine.procedure), "s")
            for name in engine.untimed(step)
        ]
    if step.kind == "log":
        return [_log_field(step, target) for target in step.typed_targets]
    units = {c.component: unit_label(c.unit, engine.procedure) for c in engine.state.job.channels}
    return [
        Field(name, component_text(name, engine.procedure), "" if step.signal else units[name])
        for name in step.components
    ]


def _log_field(step: Step, target: Target) -> Field:
    label = quantity_text(target.series.item)
    if len(step.components) > 1:
        label = bilingual("{item}: {step}", item=target.series.component, step=label)
    return Field(typed_key(target), label, "")


def step_to_redo(engine: Engine) -> Step | None:
    """What a question is about; else the last step that gave a reading."""
    state, step = engine.state, engine.capture.step if engine.capture else None
    kind = engine.question.kind if engine.question else ""
    if kind == "deviation":
        return state.step(state.unexplained()[0].step)
    if kind == "cannot_time" and step:
        has_stable = any(state.stable_values(step).values())
        return state.purge_before(step) if has_stable else state.step(step.stable_from)
    if step and state.progress[step.id].standing():
        return step
    done = [s for s in state.steps if not state.is_todo(s)]
    worth_it = [s for s in done if s.kind != "purge"] or done
    return max(reversed(worth_it), key=lambda s: state.progress[s.id].ended or 0.0, default=None)


def item_to_redo(engine: Engine) -> Step | None:
    step = engine.capture.step if engine.capture else None
    asked = engine.question is not None and engine.question.kind == "deviation"
    if step and not asked and not all(map(engine.state.is_todo, engine.state.item_steps(step))):
        return step
    return step_to_redo(engine)


def all_offers(engine: Engine) -> list[Offer]:
    primary, others = offers(engine)
    return [primary, *others] if primary else others


def offers(engine: Engine) -> tuple[Offer | None, list[Offer]]:
    """What Enter does, and what else may be done."""
    if engine.state.ended:
        return None, []
    primary, others = _for_phase(engine)
    asks_deviation = engine.question is not None and engine.question.kind == "deviation"
    if fields(engine) and engine.phase != "typing" and not asks_deviation:
        others.append(Offer("type", bilingual("Type a value")))
    step = engine.capture.step if engine.capture else None
    if step and step.kind == "log" and len(step.components) == 1 and not asks_deviation:
        others.append(Offer("load", bilingual("Load a log file")))
    about: list[tuple[Action, Text, Step | None]] = [
        ("redo", bilingual("Redo step"), None if asks_deviation else step_to_redo(engine)),
        ("redo_item", bilingual("Redo item"), item_to_redo(engine)),
        ("skip", bilingual("Skip step"), step),
        ("skip_item", bilingual("Skip item"), step),
    ]
    others += [Offer(action, label, True, one.id) for action, label, one in about if one]
    needs_nobody = engine.state.job.simulation or (engine.supply.automatic and engine.readout)
    if needs_nobody and step and not engine.state.unattended:
        others.append(Offer("automate", bilingual("Finish by itself")))
    return primary, [*others, Offer("abort", bilingual("Abort the run"))]


def _for_phase(engine: Engine) -> tuple[Offer | None, list[Offer]]:
    if engine.capture is None:
        mends = [Offer("remedy", one.label, choice=one.key) for one in offered_remedies(engine)]
        return Offer("sign", bilingual("Sign")), mends
    step = engine.capture.step
    take = Offer("take", bilingual("Go on now") if step.kind == "purge" else bilingual("Take now"))
    match engine.phase:
        case "confirm" if step.shows_correction and not coefficients(engine, step):
            return None, []
        case "confirm":
            label = bilingual("Back at zero") if step.kind == "purge" else bilingual("It is done")
            return Offer("next", label), []
        case "countdown":
            return None, [Offer("next", bilingual("Start early"))]
        case "gas" if not engine.supply.automatic:
            return Offer("next", _gas_on_label(engine, step)), []
        case "settling" | "reading" if step.kind != "log":
            return None, [take]
        case "timing":
            stops = [
                Offer(
                    "stop",
                    bilingual("Stop {component}", component=component_label(name)),
                    choice=name,
                )
                for name in engine.untimed(step)
            ]
            return (None, []) if engine.readout or not stops else (stops[0], stops[1:])
        case "typing":
            return Offer("type", bilingual("Type a value")), []
        case "question":
            return _answers(engine, step, take)
    return None, []


def _gas_on_label(engine: Engine, step: Step) -> Text:
    if engine.procedure.standards.kind == "solution":
        return bilingual("Start")
    variant = engine.procedure.variant(engine.state.job.options.variant)
    may_stop_gas = step.kind == "purge" and variant is not None and bool(variant.purge)
    return bilingual("It is done") if may_stop_gas else bilingual("Gas on")


def _answers(engine: Engine, step: Step, take: Offer) -> tuple[Offer | None, list[Offer]]:
    anyway = Offer("take", take.label, needs_reason=True)
    keep = Offer("keep", bilingual("Go on, with a reason"), needs_reason=True)
    match engine.question.kind if engine.question else "":
        case "far":
            return Offer("wait", bilingual("Try again")), [anyway]
        case "unsettled":
            wait = Offer("wait", bilingual("Wait longer"))
            if step.kind == "rise":
                return wait, [keep] if engine.state.progress[step.id].standing() else []
            return wait, [] if step.kind == "log" else [anyway]
        case "deviation":
            return keep, []
        case "paused":
            return Offer("next", bilingual("Go on")), []
    return None, []
