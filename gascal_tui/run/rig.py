"""The devices that a run is wired to: the job's own, or the simulator's."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass

from gascal_tui.common.errors import Failed, GascalError
from gascal_tui.common.i18n import N_
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.run.begin import same_port
from gascal_tui.run.profiles import load_profile
from gascal_tui.run.runs import RunFolder, run_folders
from gascal_tui.run.state import State
from gascal_tui.run.supply import Hands
from protocols.profile import Profile


@dataclass(frozen=True)
class Rig:
    analyzer: tuple[Profile, str] | None
    supply: tuple[Profile, str] | None
    hands: Hands | None = None
    before_poll: Callable[[], None] = lambda: None


Simulate = Callable[[State, Procedure, Callable[[], float]], AbstractContextManager[Rig]]


def real_rig(state: State, new_port: str) -> Rig:
    job, analyzer, supply = state.job, None, None
    if job.connection:
        analyzer = load_profile(job.connection.profile), new_port or job.connection.port
    if job.gas_supply.kind != "operator":
        supply = load_profile(job.gas_supply.profile), job.gas_supply.port
    ports = [device[1] for device in (analyzer, supply) if device]
    for other in run_folders():
        if other.id != state.begun.id and other.alive():
            _refuse_shared(ports, other)
    return Rig(analyzer, supply)


def _refuse_shared(ports: list[str], other: RunFolder) -> None:
    """A file or a TCP port has no lock of its own, and a serial port's is lost with its cable."""
    theirs: list[str] = []
    with suppress(GascalError, OSError):
        theirs = _ports(other.state().job)
    for port in ports:
        if any(same_port(port, held) for held in theirs):
            raise Failed(
                N_("{port} is in use by run {id}. Finish that first: gascal resume {id}"),
                port=port,
                id=other.id,
            )


def _ports(job: Job) -> list[str]:
    named = [job.connection.port if job.connection else "", job.gas_supply.port]
    return [] if job.simulation else [port for port in named if port]
