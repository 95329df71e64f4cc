"""What `gascal sim` serves: one analyzer, or all the devices of a job."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from gascal_tui.cli.job_bench import behind_profile, job_channels, plumb, simulated_gas
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text
from gascal_tui.common.tomlfile import write_toml
from gascal_tui.procedures.job import Connection, GasSupply, Job, Simulation
from gascal_tui.procedures.library import load_procedure
from gascal_tui.run.gas_devices import check_supply
from gascal_tui.run.profiles import load_profile, profile_path, profile_table
from gascal_tui.simulator.bench import Bench
from gascal_tui.simulator.endpoints import LOOPBACK
from gascal_tui.simulator.kinds import KINDS, Channel, analyzer_spec
from gascal_tui.simulator.profiles import analyzer_profile, can_serve
from gascal_tui.simulator.spec import Gas
from protocols.profile import FILE_PROTOCOLS, Profile

_DEVICE = re.compile(r"/dev/|(\\\\\.\\)?COM[0-9]+$|.*://", re.IGNORECASE)


@dataclass(frozen=True)
class Choices:
    folder: Path
    now: Callable[[], float]
    log: Callable[[str], None]
    protocol: str
    scenario: str | None
    seed: int | None


@dataclass
class Served:
    bench: Bench
    devices: dict[str, Connection]
    job: Path | None = None  # the file to run
    cylinders: list[tuple[Text, Gas]] = field(default_factory=list)
    outages: list[tuple[float, float]] = field(default_factory=list)


@contextmanager
def serve_analyzer(name: str, profile: str, port: str, choices: Choices) -> Iterator[Served]:
    """`name` is a procedure, or one of the simulator's kinds."""
    kind, channels = name, list(KINDS[name].channels) if name in KINDS else []
    if name not in ("generic", "laser"):
        procedure = load_procedure(name)
        kind = procedure.simulator
        channels = [(c.name, c.unit, c.full_scale, c.resolution) for c in procedure.components]
    if port and _is_real(port):
        raise BadInput(
            N_(
                "The simulator cannot serve {port}. Use a path outside /dev, or socket://127.0.0.1:PORT."
            ),
            port=port,
        )
    with _bench(kind, channels, profile, port, Simulation(), choices) as bench:
        yield Served(bench, {"analyzer": _connection(bench, profile, choices)})


@contextmanager
def serve_job(path: Path, choices: Choices) -> Iterator[Served]:
    """At the job's own ports. Those of real devices are left alone, and the job is copied."""
    from gascal_tui.procedures.checks import normal_job
    from gascal_tui.procedures.plan import plan
    from gascal_tui.run.begin import with_divider_steps
    from gascal_tui.run.control import load_job

    given = load_job(path)
    procedure = load_procedure(given.procedure)
    job = with_divider_steps(normal_job(procedure, given))
    simulation = given.simulation or Simulation()
    wired = job.connection or Connection(profile="", port="")
    supply, automatic = job.gas_supply, job.gas_supply.kind != "operator"
    switch = load_profile(supply.profile) if automatic and supply.profile else None
    steps = plan(procedure, job, date.today()).steps
    check_supply(supply, steps)
    channels, port = job_channels(job), _ours(wired.port)
    with _bench(procedure.simulator, channels, wired.profile, port, simulation, choices) as bench:
        served = Served(bench, {"analyzer": _connection(bench, wired.profile, choices)}, path)
        if plumbed := plumb(bench, job, steps, profile=switch, port=_ours(supply.port)):
            named = _named(supply.profile, plumbed[0], supply.kind, choices)
            served.devices[supply.kind] = Connection(profile=named, port=plumbed[1])
        else:
            gases = {str(step.gas.label): step.gas for step in steps if step.gas}
            served.cylinders = [(gas.label, simulated_gas(job, gas)) for gas in gases.values()]
        if sensor := job.ambient_sensor:
            _, port = bench.add_ambient(
                profile=load_profile(sensor.profile), port=_ours(sensor.port)
            )
            served.devices["ambient"] = Connection(profile=_absolute(sensor.profile), port=port)
        needed: list[Connection | GasSupply | None] = [wired, supply if automatic else None, sensor]
        if given.simulation or not all(d.profile and _ours(d.port) for d in needed if d):
            served.job = choices.folder / "job.toml"
            write_toml(served.job, _rewired(given, served.devices))
        served.outages = simulation.unplug
        yield served


def _bench(
    kind: str, known: list[Channel], name: str, port: str, usual: Simulation, choices: Choices
) -> Bench:
    profile = load_profile(name) if name else None
    if profile and profile.kind in ("divider", "relays"):
        raise BadInput(N_("{name} switches gas. Give an analyzer's profile."), name=name)
    if kind == "spectrometer" and profile and len(profile.channels) > 1:
        raise BadInput(N_("A spectrometer has one signal. Give a profile with one channel."))
    if profile and profile.channels and kind != "spectrometer":
        known, profile = behind_profile(profile, known)
    scenario = usual.scenario if choices.scenario is None else choices.scenario
    spec = analyzer_spec(
        known, kind, scenario, usual.seed if choices.seed is None else choices.seed
    )
    if profile and can_serve(profile) and not profile.channels:  # it finds them in what it is sent
        profile = replace(profile, channels=analyzer_profile(spec, profile.protocol).channels)
    profile = profile or analyzer_profile(spec, choices.protocol)
    if profile.protocol in FILE_PROTOCOLS and not port:
        (choices.folder / "analyzer").unlink(missing_ok=True)  # left by one that was killed
    return Bench(
        spec, choices.now, profile=profile, port=port, folder=choices.folder, log=choices.log
    )


def _is_real(port: str) -> bool:
    return bool(_DEVICE.match(port)) and not LOOPBACK.fullmatch(port)


def _ours(port: str) -> str:
    return "" if _is_real(port) else port


def _connection(bench: Bench, name: str, choices: Choices) -> Connection:
    return Connection(profile=_named(name, bench.profile, "analyzer", choices), port=bench.port)


def _named(name: str, profile: Profile, device: str, choices: Choices) -> str:
    """The profile that was asked for, or a file with the simulator's own."""
    if name:
        return _absolute(name)
    path = choices.folder / f"{device}.toml"
    write_toml(path, profile_table(profile))
    return str(path)


def _absolute(profile: str) -> str:
    path = profile_path(profile)
    return str(path.absolute()) if path and path.stem != profile else profile


def _rewired(job: Job, devices: dict[str, Connection]) -> Job:
    supply, is_file = job.gas_supply, job.procedure.lower().endswith(".toml")
    if switch := devices.get(supply.kind):
        supply = replace(supply, profile=switch.profile, port=switch.port)
    return replace(
        job,
        procedure=str(Path(job.procedure).expanduser().absolute()) if is_file else job.procedure,
        connection=devices["analyzer"],
        gas_supply=supply,
        ambient_sensor=devices.get("ambient"),
        simulation=None,
    )
