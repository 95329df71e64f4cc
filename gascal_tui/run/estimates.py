"""How much longer the step and the run will take."""

from statistics import median

from gascal_tui.procedures.steps import Step
from gascal_tui.run.engine import MEASURING, Engine

USUAL_SECONDS = {"confirm": 30.0, "purge": 90.0, "read": 120.0, "rise": 60.0, "log": 0.0}


def step_left(engine: Engine) -> float | None:
    capture, readout = engine.capture, engine.readout
    if capture is None or readout is None or engine.phase not in MEASURING:
        return None
    step, waiting = capture.step, max(engine.reads_at(capture) - engine.clock.now(), 0.0)
    if step.kind == "log":
        return waiting
    settling = 0.0 if capture.accepted else readout.watch.seconds_left(capture.signals())
    if settling is None or step.kind == "rise":
        return None
    reading = (step.count - engine.taken_count(step)) * (readout.watch.period or 1.0)
    return max(settling, waiting) + reading


def run_left(engine: Engine) -> float:
    """Each kind of step is taken to last as it has so far, and timed ones to keep their time."""
    state, now = engine.state, engine.clock.now()
    usual = dict(USUAL_SECONDS)
    for kind in ("purge", "read", "rise"):
        took = [state.progress[s.id].took for s in state.steps if s.kind == kind and s.count == 1]
        took = list(filter(None, took))
        # One pause for lunch must not double the estimate.
        usual[kind] = median([*took, *[usual[kind]] * (3 - len(took))])

    def lasts(step: Step) -> float:
        expected = max(usual[step.kind], step.dwell)
        if engine.capture and step is engine.capture.step and engine.phase in MEASURING:
            left = step_left(engine)
            return max(expected - (now - engine.capture.began), 0.0) if left is None else left
        return expected

    moment, ends = now, dict[str, float]()
    for step in state.steps:
        ended = state.progress[step.id].ended
        if ended is None:
            moment += lasts(step)
            if step.due:
                moment = max(moment, ends.get(step.due.after, now) + step.due.seconds)
        ends[step.id] = moment if ended is None else ended
    return moment - now
