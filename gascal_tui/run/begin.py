"""Checks a job and writes the first entry of its journal. No gas flows here."""

import os
import shutil
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.files import sync_folder, write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import bilingual
from gascal_tui.procedures.checks import check_job, normal_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Connection, GasSupply, Job
from gascal_tui.procedures.library import load_procedure, to_table
from gascal_tui.procedures.plan import plan
from gascal_tui.procedures.series import Deviation
from gascal_tui.procedures.steps import Plan, Step
from gascal_tui.records.build import new_id
from gascal_tui.records.pairing import earlier_series
from gascal_tui.records.trace import trace_header
from gascal_tui.run.clock import synchronised, wall_now
from gascal_tui.run.entries import FORMAT, Begun, Entry
from gascal_tui.run.gas_devices import check_supply
from gascal_tui.run.journal import write_journal
from gascal_tui.run.profiles import load_profile, profile_path
from gascal_tui.run.readout import signal_units
from gascal_tui.run.runs import RunFolder, runs_dir
from protocols.profile import FILE_PROTOCOLS


def prepared(job: Job, today: date) -> tuple[Procedure, Job, Plan]:
    """The job as it would be run, and its plan with every deviation that is known by now."""
    procedure = load_procedure(job.procedure)
    job = replace(normal_job(procedure, job), procedure=procedure.name)
    job = with_divider_steps(job if job.simulation else _with_devices(job))
    planned = plan(procedure, job, today)
    check_supply(job.gas_supply, planned.steps)
    found = {one.key: one for one in (*check_job(procedure, job, today), *planned.deviations)}
    return procedure, job, replace(planned, deviations=list(found.values()))


def begin_run(job: Job, *, unattended: bool = False) -> RunFolder:
    started = wall_now()
    procedure, job, planned = prepared(job, started.date())
    check_measurable(planned.steps)
    planned.deviations += _clock_doubt(job)
    if unattended:
        check_unattended(job, planned.steps, planned.deviations)
        _check_ports(job)
    begun = Begun(
        format=FORMAT,
        id=new_id(started),
        title=procedure.title,
        job=job,
        definition=to_table(procedure),
        plan=planned,
        earlier=earlier_series(procedure, job),
        unattended=unattended,
    )
    folder = RunFolder(begun.id)
    try:
        runs_dir().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomic(
            folder.trace, trace_header(list(signal_units(job, planned.steps))), private=True
        )
        write_journal(folder.journal, [Entry(0.0, started, [begun])])
        sync_folder(runs_dir())
    except (OSError, Failed):
        shutil.rmtree(folder.path, ignore_errors=True)
        raise
    return folder


def check_measurable(steps: list[Step]) -> None:
    if not any(step.targets for step in steps):
        raise BadInput(N_("This job has nothing to measure: no standard fits any of its points."))


def check_unattended(job: Job, steps: list[Step], deviations: list[Deviation]) -> None:
    if expired := [one.text for one in deviations if one.key.startswith("expired:")]:
        raise Failed(
            N_("{what} No gas was opened. Replace it, and amend the job."), what=expired[0]
        )
    if job.simulation:
        return
    if job.connection is None:
        raise BadInput(N_("An unattended job needs a [connection]: nobody is there to type."))
    if job.gas_supply.kind == "operator" and any(step.gas for step in steps):
        raise BadInput(N_("An unattended job needs a divider or valves in [gas_supply]."))


def _check_ports(job: Job) -> None:
    """Nobody is there to plug a cable in. A results file may come later."""
    devices = [] if job.simulation else [job.connection, job.gas_supply]
    paths = [
        Path(device.port)
        for device in devices
        if device and device.profile and load_profile(device.profile).protocol not in FILE_PROTOCOLS
    ]
    if missing := [str(path) for path in paths if path.is_absolute() and not path.exists()]:
        raise Failed(
            N_("No gas was opened, as these ports are not there: {ports}. Check the cables."),
            ports=", ".join(missing),
        )


def _check_coils(supply: GasSupply) -> None:
    relays = load_profile(supply.profile).relays
    if relays is None:
        return
    for name, coil in supply.valves.items():
        if not 0 <= coil - relays.first < relays.count:
            raise BadInput(
                N_("gas_supply.valves gives {name} coil {coil}; the board has {first} to {last}."),
                name=name,
                coil=coil,
                first=relays.first,
                last=relays.first + relays.count - 1,
            )


def _clock_doubt(job: Job) -> list[Deviation]:
    if job.simulation or synchronised() is not False:
        return []
    text = bilingual(
        "The device's clock was not synchronised. It gave the date as {date}.",
        date=wall_now().date(),
    )
    return [Deviation(key="clock", text=text)]


def _with_devices(job: Job) -> Job:
    """Checks the profiles, and names files so that they are found from any folder."""
    connection, supply = job.connection, job.gas_supply
    if connection:
        connection = _located(connection)
    if supply.kind != "operator":
        if not (supply.profile and supply.port):
            raise BadInput(N_("[gas_supply] needs its `profile` and `port`."))
        located = _located(Connection(profile=supply.profile, port=supply.port))
        supply = replace(supply, profile=located.profile, port=located.port)
        _check_coils(supply)
        if connection and same_port(connection.port, supply.port):
            raise BadInput(N_("The analyzer and the gas supply each need a port of their own."))
    return replace(job, connection=connection, gas_supply=supply)


def with_divider_steps(job: Job) -> Job:
    """A divider has the steps of its profile, or those of them that the job names."""
    supply = job.gas_supply
    if supply.kind != "divider" or not supply.profile:
        return job
    divider = load_profile(supply.profile).divider
    if divider is None:
        return job  # opening it says so
    if unknown := set(supply.steps) - set(divider.steps):
        raise BadInput(
            N_("gas_supply.steps has {percent:g} %, which the divider's profile lacks."),
            percent=min(unknown),
        )
    return replace(job, gas_supply=replace(supply, steps=supply.steps or list(divider.steps)))


def _located(connection: Connection) -> Connection:
    load_profile(connection.profile)
    path = profile_path(connection.profile)
    is_file = path is not None and path.stem != connection.profile
    profile = str(path.absolute()) if path and is_file else connection.profile
    return Connection(profile=profile, port=located_port(connection.port))


def located_port(port: str) -> str:
    is_name = "://" in port or (os.name == "nt" and port.upper().lstrip("\\.").startswith("COM"))
    return port if is_name else str(Path(port).expanduser().absolute())


def same_port(one: str, other: str) -> bool:
    return one == other or os.path.realpath(one) == os.path.realpath(other)
