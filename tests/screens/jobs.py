"""Jobs for the run screen, and an operator who types what a true analyzer would show."""

from contextlib import closing

from msgspec.structs import replace

from gascal_tui.procedures.job import Simulation
from gascal_tui.run.channel import Viewer
from gascal_tui.run.control import demo_job
from gascal_tui.run.view import Command


def typed_job(procedure, *items, components=None):
    """With no cable, and no simulator."""
    job = replace(demo_job(procedure, Simulation()), simulation=None)
    job.items = list(items) or job.items
    job.channels = [c for c in job.channels if not components or c.component in components]
    return job


def _true_values(live, step, error):
    if step.kind != "read":
        return {field.key: "20" if step.kind == "rise" else "0.0002" for field in live.fields}
    scatter = 1e-4 * (live.taken % 2)
    if step.signal:
        absorbance = 0.11 * step.targets[0].series.reference + scatter
        return {field.key: f"{absorbance:.5f}" for field in live.fields}
    return {f.key: f"{error(step.gas.values[f.key]) + scatter:.4f}" for f in live.fields}


def work_through(run_id, until=lambda live, step: False, error=lambda value: value):
    """Does steps by typing, to the results or `until`. Returns every update on the way."""
    updates, outline = [], None
    with closing(Viewer(run_id, take_over=False)) as viewer:
        while True:
            update = viewer.next_update(0)
            outline = update.outline = update.outline or outline
            live = update.live
            if updates and updates[-1].live.turn == live.turn and live.phase == "countdown":
                continue
            updates.append(update)
            if live.step is None or until(live, step := outline.steps[live.step]):
                return updates
            offered = {offer.action for offer in (live.primary, *live.offers) if offer}
            wanted = ("keep", "next", "type", "skip")
            command = Command(action=next(a for a in wanted if a in offered), turn=live.turn)
            command.reason, command.values = "a test", {}
            if command.action == "type":
                command.values = _true_values(live, step, error)
            error_text = viewer.send(command).error
            assert error_text is None or "moved on" in error_text.en, error_text
