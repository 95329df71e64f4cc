"""What a run does after a fail: a remedy's steps, and the correction to enter."""

from gascal_tui.procedures.plan import correction, plan_remedy
from gascal_tui.procedures.steps import Step
from gascal_tui.run.engine import Engine


def remedy_steps(engine: Engine, key: str) -> list[Step]:
    state, today = engine.state, engine.clock.wall().date()
    return plan_remedy(engine.procedure, state.job, state.steps[-1].attempt + 1, key, today)


def coefficients(engine: Engine, step: Step) -> list[float]:
    return correction(engine.procedure, engine.state.series(), step)
