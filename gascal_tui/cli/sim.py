"""`gascal sim`: serves the simulator to other programs until it is stopped."""

import math
import os
import queue
import shlex
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click
from filelock import FileLock, Timeout

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.cli.sim_console import Console
from gascal_tui.cli.sim_setups import Choices, Served, serve_analyzer, serve_job
from gascal_tui.common.errors import BadInput, Failed, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import excerpt, parse_number, plain_form
from gascal_tui.common.paths import data_dir
from gascal_tui.simulator.kinds import SCENARIOS
from gascal_tui.simulator.profiles import TALKERS

TICK = 0.05
Outage = tuple[float, float]  # seconds from the start, and for how long


@click.command("sim")
@click.argument("procedure", required=False)
@click.option(
    "--job",
    type=click.Path(path_type=Path),
    metavar="JOB.toml",
    help=_("Serve this job's analyzer, gas supply and ambient sensor."),
)
@click.option(
    "--protocol",
    type=click.Choice(list(TALKERS), case_sensitive=False),
    metavar="NAME",
    help=", ".join(TALKERS),
)
@click.option("--profile", default="", help=_("Answer as the instrument of this profile."))
@click.option("--port", default="", help=_("A path for the pty, or socket://127.0.0.1:PORT."))
@click.option("--gas", help=_('What flows at the start: span, zero, air or "SO2=60 NO=20".'))
@click.option("--scenario", metavar="NAME", help=", ".join(SCENARIOS))
@click.option("--seed", type=int, help=_("Seeds the simulator's noise."))
@click.option(
    "--speed",
    type=click.FloatRange(1, 1000),
    default=1.0,
    metavar="N",
    help=_("Make the analyzer respond and update N times faster."),
)
@click.option(
    "--unplug",
    multiple=True,
    metavar="AT:FOR",
    help=_("Pull the analyzer's cable AT seconds after the start, FOR seconds."),
)
@click.option("--seconds", type=click.FloatRange(0), metavar="N", help=_("Stop after this long."))
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help=_("The folder for its ports and files; each simulator needs its own."),
)
@json_option
def sim_command(
    procedure: str | None,
    job: Path | None,
    protocol: str | None,
    profile: str,
    port: str,
    gas: str | None,
    scenario: str | None,
    seed: int | None,
    speed: float,
    unplug: tuple[str, ...],
    seconds: float | None,
    folder: Path | None,
    as_json: bool,
) -> None:
    if job and (procedure or profile or protocol or port):
        raise BadInput(N_("The job names its procedure, profiles and ports. Give --job alone."))
    if profile and protocol:
        raise BadInput(N_("A profile names its protocol. Give --profile or --protocol, not both."))
    if math.isnan(speed):
        raise BadInput(N_("“{text}” is not a number. Write digits only, such as 12.5."), text=speed)
    outages, started = [_outage(text) for text in unplug], time.monotonic()
    folder = (folder or data_dir() / "simulator").expanduser().absolute()
    events: queue.SimpleQueue[tuple[float, str]] = queue.SimpleQueue()

    def elapsed() -> float:
        return time.monotonic() - started

    def log(event: str) -> None:
        events.put((elapsed(), event))  # a reader that stalls must not hold up a port's thread

    def tell() -> None:
        while not events.empty():
            at, event = events.get()
            if as_json:
                say_json({"seconds": round(at, 3), "event": event})
            else:
                say(f"{at:8.1f} s  {event}")

    choices = Choices(
        folder, lambda: speed * elapsed(), log, protocol or "modbus-rtu", scenario, seed
    )
    typed = _listen()
    setup = (
        serve_job(job, choices)
        if job
        else serve_analyzer(procedure or "ftir", profile, port, choices)
    )
    with _alone_in(folder), setup as served:
        console = Console(served.bench, served.cylinders)
        flowing = console.gas(gas or ("air" if job else "span"))
        _announce(served, console, as_json)
        served.bench.feed(flowing)
        cable = _cable([*outages, *served.outages], typed.put)
        while seconds is None or elapsed() < seconds:
            tell()
            cable(elapsed())
            with suppress(queue.Empty):
                if not _obey(typed.get(timeout=TICK), console, as_json):
                    break
        tell()


def _outage(text: str) -> Outage:
    parts = plain_form(text).split(":")
    with suppress(BadInput):
        if len(parts) == 2 and min(numbers := [parse_number(part) for part in parts]) >= 0:
            return numbers[0], numbers[1]
    raise BadInput(
        N_("--unplug takes seconds as AT:FOR, such as 60:20, not “{text}”."), text=excerpt(text)
    )


def _cable(outages: list[Outage], command: Callable[[str], None]) -> Callable[[float], None]:
    pulled = False

    def follow(now: float) -> None:
        nonlocal pulled
        if pulled != any(0 <= now - start < lasting for start, lasting in outages):
            pulled = not pulled
            command("unplug" if pulled else "plug")

    return follow


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = FileLock(folder / "simulator.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout as error:
        raise Failed(
            N_("Another simulator serves from {path}. Stop it, or give this one a --dir."),
            path=folder,
        ) from error
    try:
        yield
    finally:
        lock.release()


def _listen() -> queue.SimpleQueue[str]:
    """Lines from standard input, and signals as the lines that they stand for."""
    typed: queue.SimpleQueue[str] = queue.SimpleQueue()
    meanings = {signal.SIGINT: "quit", signal.SIGTERM: "quit"}
    if sys.platform != "win32":
        meanings |= {signal.SIGHUP: "quit", signal.SIGUSR1: "unplug", signal.SIGUSR2: "plug"}
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # or `gascal sim &` would be stopped
    for number in meanings:
        signal.signal(number, lambda number, _frame: typed.put(meanings[signal.Signals(number)]))
    threading.Thread(target=_read_lines, args=(typed.put,), daemon=True).start()
    return typed


def _read_lines(deliver: Callable[[str], None]) -> None:
    """Unbuffered, as Python aborts at exit if a thread holds the buffer. The end stops nothing."""
    unfinished = b""
    while True:
        try:
            received = os.read(0, 4096)
        except OSError:  # in the background, until `fg`
            time.sleep(1)
            continue
        *lines, unfinished = (unfinished[-4096:] + (received or b"\n")).split(b"\n")
        for line in lines:
            deliver(line.decode(errors="replace"))
        if not received:
            return


def _obey(line: str, console: Console, as_json: bool) -> bool:
    """False when told to stop."""
    word = plain_form(line).lower()
    if word in ("help", "?"):
        if not as_json:
            say_table(console.commands())
    elif word not in ("quit", "exit", "q"):
        try:
            console.obey(line)
        except GascalError as error:
            warn(error)
    return word not in ("quit", "exit", "q")


def _announce(served: Served, console: Console, as_json: bool) -> None:
    devices, job = served.devices, served.job and str(served.job)
    if as_json:
        wiring = {name: {"port": d.port, "profile": d.profile} for name, d in devices.items()}
        say_json({"pid": os.getpid(), "devices": wiring, "job": job})
        return
    analyzer, channels = devices["analyzer"], served.bench.analyzer.spec.channels
    ranges = ", ".join(f"{c.component} 0-{c.full_scale:g} {c.unit}".strip() for c in channels)
    say(_("Simulating {ranges}").format(ranges=ranges))
    say_table([(name, device.port, device.profile) for name, device in devices.items()])
    say("\n" + _("In another terminal:"))
    if job:
        automatic = served.bench.divider or served.bench.valves
        say("  " + shlex.join(["gascal", "run", job, *(["--auto"] if automatic else [])]))
        say(_("A run takes these for real devices. Its record is not marked as simulated."))
    else:
        reading = ["gascal", "read", "--profile", analyzer.profile, "--port", analyzer.port]
        say("  " + shlex.join(reading))
    say("\n" + _("Type here:"))
    say_table([("", *row) for row in console.commands()])
