"""The run screen on real runs."""

import os
import signal

from msgspec.structs import replace

from gascal_tui.procedures.job import Simulation
from gascal_tui.run.control import demo_job, start_run
from gascal_tui.run.runs import RunFolder
from screens.home import HomeScreen
from tests.screens.jobs import typed_job, work_through
from tests.screens.support import drive, screen_text, see, type_text, until


def test_a_failing_point_says_why_as_it_comes_and_a_correction_gives_its_coefficients():
    run_id = start_run(typed_job("ammonia"))

    def high(value):
        return value * 1.016

    async def walk(pilot):
        work_through(run_id, lambda _live, step: "Point 8" in step.title.en, high)
        await see(pilot, "Point 8", "Fail", "error 1.6 % + uncertainty 2.0 % = 3.6 %", "residuals")
        work_through(run_id, error=high)
        await see(pilot, "FAIL", "Enter Remedy, or sign")
        await pilot.press("enter")
        await see(pilot, "Back-flush", "sign it as a fail")
        await pilot.press("end", "up", "enter")
        await see(pilot, "Clear the polynomial")
        work_through(run_id, lambda _live, step: step.shows_correction, high)
        await see(pilot, f"a1 = {1 / 1.016:.4f}"[:-1])
        work_through(run_id)
        await see(pilot, "PASS", "As left", "Enter Sign")

    drive(walk, run_id=run_id)


def test_a_baseline_comes_from_a_log_and_the_curve_is_plotted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{second},{second / 1800 * 0.0008:.7f}" for second in range(1801))
    (tmp_path / "baseline.csv").write_text("\n".join(["seconds,absorbance", *rows]))
    run_id = start_run(typed_job("spectrometer"))

    async def walk(pilot):
        work_through(run_id, lambda _live, step: step.kind == "log")
        await see(pilot, "f Load")
        await pilot.press("f", "enter")
        await see(pilot, "baseline.csv holds 1801 samples over 30.0 min")
        await pilot.press("enter")
        await see(pilot, "Baseline drift", " 0.00080  within")
        work_through(run_id, lambda _live, step: step.item == "blank")
        await see(pilot, "working curve", "0.1100", "..o")

    drive(walk, run_id=run_id)


def test_a_doubled_enter_takes_one_step_and_abort_takes_another_key():
    run_id = start_run(demo_job("ftir", Simulation(speed=1)))

    async def walk(pilot):
        await see(pilot, " 0/")
        pilot.app.presses.quiet = 600
        await pilot.press("enter")
        await see(pilot, " 1/")
        await pilot.press("enter")
        await see(pilot, " 1/", "Too quick")
        pilot.app.presses.quiet = 0
        await pilot.press("a", "enter")
        await see(pilot, "Abort this run?")
        await pilot.press("y")
        await see(pilot, "The run was aborted.")

    drive(walk, run_id=run_id)


def test_home_offers_a_run_that_was_left_and_enter_restarts_one_that_died():
    run_id = start_run(typed_job("hydrogen"))
    step = work_through(run_id, lambda _live, step: step.kind == "read")[-1].live.done

    async def walk(pilot):
        await see(pilot, "Unfinished runs", "hydrogen  Simulator SIM-1")
        await pilot.press("enter")
        await see(pilot, f" {step}/", "Gas on")
        os.kill(RunFolder(run_id).pid(), signal.SIGKILL)
        await see(pilot, "Nothing is being measured", "Enter Restart the run")
        await pilot.press("enter")
        await see(pilot, f" {step}/", "No cable")
        await pilot.press("escape")
        await see(pilot, "The run goes on by itself")
        await pilot.press("enter")
        await until(pilot, lambda: isinstance(pilot.app.screen, HomeScreen))

    drive(walk)
    assert RunFolder(run_id).alive()


def test_a_lost_link_blanks_the_big_value_and_shows_through_the_checklist():
    simulation = Simulation(speed=20, unplug=[(5, 1e6)])
    run_id = start_run(demo_job("quick", simulation))

    async def walk(pilot):
        await see(pilot, "Gas on")
        await pilot.press("enter")
        text = await see(pilot, "! Analyzer:", "████  ████  ████")
        assert "Link good" not in text
        await pilot.press("c")
        await see(pilot, "Back to the run", "Analyzer:")

    drive(walk, run_id=run_id)


def test_names_and_reasons_stay_text():
    name = "[b]A[/]\x1b[2J{x}"
    job = typed_job("quick", "direct")
    job.standards = [replace(one, id=name + one.id) for one in job.standards]
    run_id = start_run(job)
    work_through(run_id, lambda _live, step: step.kind == "read" and not step.gas.zero)

    async def walk(pilot):
        await see(pilot, "Gas on")
        await pilot.press("r", "enter")
        await type_text(pilot, "[red]x[/] {y}")
        await pilot.press("enter")
        await see(pilot, " 0/")
        await see(pilot, r"[b]A[/]\x1b[2J{x}")
        for key, words in {"c": "([red]x[/] {y})", "?": r"[b]A[/]\x1b", "v": "Next field"}.items():
            await type_text(pilot, key)
            assert "\x1b" not in await see(pilot, words)
            await pilot.press("escape")

    drive(walk, run_id=run_id)


def test_the_results_scroll_before_they_are_signed():
    run_id = start_run(typed_job("quick"))

    async def walk(pilot):
        await see(pilot, " 0/")
        work_through(run_id)
        top = await see(pilot, "Enter Sign", "Direct check")
        await pilot.press("down")
        await until(pilot, lambda: screen_text(pilot) != top)
        await pilot.press("pagedown")
        await until(pilot, lambda: "Direct check" not in screen_text(pilot))

    drive(walk, run_id=run_id)


def test_a_questioned_value_is_typed_over():
    run_id = start_run(typed_job("hydrogen", "indication_error"))
    work_through(run_id, lambda _live, step: step.kind == "read" and not step.gas.zero)

    async def walk(pilot):
        await see(pilot, "Gas on")
        await pilot.press("v")
        await type_text(pilot, "9.87")
        await pilot.press("enter")
        await see(pilot, "Correct the value")
        await pilot.press("escape")
        await type_text(pilot, "0.98")
        assert pilot.app.screen.form.current().text == "0.98"

    drive(walk, run_id=run_id)
