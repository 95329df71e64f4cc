"""Commands that start, resume and end runs."""

from contextlib import suppress
from pathlib import Path

import click
from msgspec.structs import replace

from gascal_tui.cli.output import say, warn
from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import parse_number
from gascal_tui.procedures.job import Job, Simulation
from gascal_tui.run import control
from gascal_tui.run.runs import RunFolder, find_run, unfinished_runs

auto_option = click.option(
    "--auto", is_flag=True, help=_("Run to the end with no terminal, and sign.")
)
speed_option = click.option(
    "--speed",
    type=click.FloatRange(1, 1e6),
    metavar="N",
    help=_("The simulator's pace; 1 is real time."),
)
scenario_option = click.option(
    "--scenario", default="", help=_("How the simulated analyzer behaves, such as nonlinear.")
)
seed_option = click.option("--seed", type=int, default=1, help=_("Seeds the simulator's noise."))


def _start(job: Job, *, auto: bool) -> None:
    if auto:
        from gascal_tui.cli.unattended import run_new
        from gascal_tui.run.begin import begin_run

        folder = begin_run(job, unattended=True)
        _remember(job)
        run_new(folder)
    else:
        run_id = control.start_run(job)
        _remember(job)
        _view(run_id)


def _remember(job: Job) -> None:
    """So that `gascal due` and the next set-up know the analyzer. It never stops a run."""
    if job.simulation:
        return
    from gascal_tui.procedures.checks import normal_job
    from gascal_tui.procedures.library import load_procedure
    from gascal_tui.records.registers.memory import remember
    from gascal_tui.run.clock import wall_now

    with suppress(GascalError):
        procedure = load_procedure(job.procedure)
        remember(procedure, normal_job(procedure, job), wall_now())


def _warn_of_outdated(job: Job) -> None:
    """A cylinder may have been refilled since the job file was written."""
    from gascal_tui.procedures.checks import normal_job
    from gascal_tui.procedures.library import load_procedure
    from gascal_tui.records.registers.proposal import outdated

    stale = _("{id} differs from the register. Check it against its certificate.")
    with suppress(GascalError):
        for name in outdated(normal_job(load_procedure(job.procedure), job)):
            warn(stale.format(id=name))


def _need_terminal(auto: bool) -> None:
    if not auto:
        from screens.launch import require_terminal

        require_terminal()


def _view(run_id: str, *, watch: bool = False) -> None:
    from screens.launch import open_screens

    open_screens(run_id, watch=watch)


@click.command("demo")
@click.argument("procedure", default="ftir")
@speed_option
@auto_option
@scenario_option
@seed_option
@click.option("--short-plan", is_flag=True, help=_("Let one set of rises serve three items."))
def demo_command(
    procedure: str, speed: float | None, auto: bool, scenario: str, seed: int, short_plan: bool
) -> None:
    job = control.demo_job(procedure, Simulation(scenario=scenario, seed=seed, speed=speed))
    job.options.short_plan = short_plan
    _need_terminal(auto)
    _start(job, auto=auto)


@click.command("run")
@click.argument("job_file", metavar="JOB.toml", type=click.Path(path_type=Path))
@auto_option
@click.option("--temperature", metavar="°C", help=_("The ambient temperature."))
@click.option("--humidity", metavar="%RH", help=_("The ambient humidity."))
@click.option("--pressure", metavar="kPa", help=_("The ambient pressure."))
@click.option("--condition", multiple=True, metavar="KEY=VALUE", help=_("Any other condition."))
@click.option("--simulate", is_flag=True, help=_("Put the simulator in place of every device."))
@speed_option
def run_command(
    job_file: Path,
    auto: bool,
    condition: tuple[str, ...],
    simulate: bool,
    speed: float | None,
    **usual: str | None,
) -> None:
    from gascal_tui.cli.unattended import shut_off_crashed

    shut_off_crashed()
    job = control.load_job(job_file)
    if simulate or job.simulation:
        simulation = job.simulation or Simulation()
        job.simulation = replace(simulation, speed=speed or simulation.speed)
    elif speed:
        raise BadInput(N_("Only the simulator may run faster than real time. Add --simulate."))
    else:
        _warn_of_outdated(job)
    _need_terminal(auto)
    given = {key: value for key, value in usual.items() if value is not None}
    given.update(pair.partition("=")[::2] for pair in condition)
    _start(_with_conditions(job, given, may_ask=not auto), auto=auto)


def _with_conditions(job: Job, given: dict[str, str], *, may_ask: bool) -> Job:
    """From flags, then the sensor, then the operator; the rest is recorded as not measured."""
    from gascal_tui.cli.conditions import wanted_conditions
    from gascal_tui.procedures.library import load_procedure
    from gascal_tui.run.ambient import measure_conditions

    procedure = load_procedure(job.procedure)
    wanted = wanted_conditions(procedure, given)
    job = replace(job, conditions_from="flags" if given else "operator")
    if job.ambient_sensor and not job.simulation:
        job.conditions = measure_conditions(procedure, job.ambient_sensor)
        job.conditions_from = "sensor" if set(job.conditions) - set(given) else job.conditions_from
    for key, text in given.items():
        try:
            job.conditions[key] = parse_number(text)
        except BadInput as error:
            raise BadInput("{key}: {cause}", key=key, cause=error) from error
    for key, condition in wanted.items():
        asked = may_ask and key not in job.conditions
        if asked and (value := _ask_number(f"{condition.label} ({condition.unit})")) is not None:
            job.conditions[key] = value
    return job


def _ask_number(question: str) -> float | None:
    while text := click.prompt(question, default="", show_default=False).strip():
        try:
            return parse_number(text)
        except BadInput as error:
            say(error)
    return None


@click.command("resume")
@click.argument("run_id", metavar="[ID]", required=False)
@auto_option
@click.option("--watch", is_flag=True, help=_("Leave another viewer attached."))
@click.option("--port", default="", help=_("The analyzer's port, if its name has changed."))
@click.option("--salvage", is_flag=True, help=_("Go on with a damaged journal's whole entries."))
def resume_command(run_id: str | None, auto: bool, watch: bool, port: str, salvage: bool) -> None:
    if signed := _signed_run(run_id):
        from gascal_tui.cli.unattended import report_end

        warn(_("Run {id} has ended already.").format(id=run_id))
        report_end(signed)
    folder = find_run(run_id)
    if port and folder.alive():
        raise BadInput(
            N_("The run holds its old port. Stop its process first: kill {pid}"), pid=folder.pid()
        )
    if salvage:
        from gascal_tui.run import takeup

        takeup.salvage(folder)
    if auto:
        from gascal_tui.cli.unattended import run_on, shut_off_crashed

        shut_off_crashed(but=folder.id)
        run_on(folder, port)
        return
    try:
        if not folder.alive():
            folder.contents()  # damage is named even where there is no terminal
        _need_terminal(auto)
        control.ensure_alive(folder.id, port=port)
    finally:
        for text in control.secure_crashed_runs():
            warn(text)
    _view(folder.id, watch=watch)


def _signed_run(run_id: str | None) -> RunFolder | None:
    """A run that was killed at its very end has nothing left to do but to say so."""
    if run_id is None or run_id in [run.id for run in unfinished_runs()]:
        return None
    from gascal_tui.records.store import Store

    return RunFolder(run_id) if Store().path_of(run_id) else None


@click.command("abort")
@click.argument("run_id", metavar="[ID]", required=False)
@click.option("--reason", default="", help=_("Why; it is kept in the journal."))
@click.option("--yes", is_flag=True, help=_("Do not ask."))
def abort_command(run_id: str | None, reason: str, yes: bool) -> None:
    from gascal_tui.run.abandon import abort_run

    folder = find_run(run_id)
    if not yes:
        click.confirm(_("End run {id} without a record?").format(id=folder.id), abort=True)
    abort_run(folder, reason)
    say(_("The run was aborted. Its journal is kept in {path}").format(path=folder.ended))


@click.command("shutoff")
def shutoff_command() -> None:
    from gascal_tui.cli.unattended import shut_off_crashed

    if not shut_off_crashed():
        say(_("No crashed run has left gas open."))
