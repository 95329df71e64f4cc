"""Getting connected: ports, profiles, probe and read."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import wording
from gascal_tui.run import profiles
from protocols.ports import list_ports, port_problem
from protocols.profile import Order
from protocols.samples import Sample, Source
from protocols.values import decimal_text

if TYPE_CHECKING:
    from protocols.probe import Attempt

_PROBED = ["modbus-rtu", "modbus-ascii", "modbus-tcp", "ak", "clink", "hj212", "line"]
_SHOWN_BYTES = 96


class Seconds(click.FloatRange):
    def __init__(self) -> None:
        super().__init__(0, min_open=True)

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        seconds = float(super().convert(value, param, ctx))
        if math.isnan(seconds):
            self.fail(_("Give a number of seconds."), param, ctx)
        return seconds


record_option = click.option(
    "--record",
    type=click.Path(dir_okay=False, path_type=Path),
    help=_("Record the traffic to a new file, which can be given as a port to replay it."),
)


@click.command("ports")
@json_option
def ports_command(as_json: bool) -> None:
    from dataclasses import asdict

    ports = list_ports()
    problems = [str(wording(p)) if (p := port_problem(port.device)) else None for port in ports]
    if as_json:
        rows = [asdict(port) | {"problem": p} for port, p in zip(ports, problems, strict=True)]
        say_json({"ports": rows})
    elif ports:
        heading = (_("Port"), _("Adapter"), _("Lasting name"))
        say_table([heading, *((p.device, p.description, p.stable_path) for p in ports)])
        for problem in filter(None, problems):
            say(problem)
    else:
        say(_("No serial port was found. Plug in the adapter; socket://HOST:PORT needs none."))


@click.command("profiles")
@click.argument("name", required=False)
@json_option
def profiles_command(name: str | None, as_json: bool) -> None:
    if name:
        table = profiles.profile_table(profiles.load_profile(name))
        if as_json:
            say_json(table)
        else:
            import tomli_w

            say(tomli_w.dumps(table).rstrip())
        return
    rows = []
    for each in profiles.profile_names():
        try:
            profile = profiles.load_profile(each)
        except BadInput as error:
            warn(error)
            continue
        title, evidence = profiles.profile_title(profile), profiles.profile_evidence(profile)
        rows.append((each, profile.protocol, str(title), profile.kind, str(evidence)))
    if as_json:
        keys = ("name", "protocol", "title", "kind", "evidence")
        say_json({"profiles": [dict(zip(keys, row, strict=True)) for row in rows]})
        return
    say_table([(_("Profile"), _("Protocol"), _("Instrument")), *(row[:3] for row in rows)])
    say(_("No built-in profile was tested on hardware. `gascal profiles NAME` gives its evidence."))


@click.command("read")
@click.option("--profile", "name", required=True, help=_("A profile's name or file."))
@click.option("--port", required=True, help=_("A device, a URL, a file to follow or a recording."))
@click.option("--count", type=click.IntRange(min=1), help=_("Stop after this many samples."))
@click.option(
    "--timeout",
    type=Seconds(),
    default=90,
    show_default=True,
    help=_("Give up after this many seconds with no sample."),
)
@record_option
@json_option
def read_command(
    name: str, port: str, count: int | None, timeout: float, record: Path | None, as_json: bool
) -> None:
    from protocols.sources import open_source

    profile = profiles.load_profile(name)
    shown = 0
    source = open_source(profile, port, now=time.time, from_top=True, record_to=record)
    with closing(source):
        try:
            for shown, sample in enumerate(_samples(source, port, timeout), 1):
                _print_sample(sample, as_json)
                if shown == count:
                    return
        except KeyboardInterrupt:
            return
    if count or not shown:
        raise Failed(
            N_("The recording {port} ended after {count} samples with this profile."),
            port=port,
            count=shown,
        )


def _samples(source: Source, port: str, timeout: float) -> Iterator[Sample]:
    """Ends only with a recording. Each new trouble is told as it comes."""
    deadline, told = time.monotonic() + timeout, ""
    while True:
        due = time.monotonic() + source.interval
        samples = source.poll()
        link = source.link
        if link.ended:
            return
        # By its template, so that changing noise does not fill the terminal.
        if link.message and link.message.template != told:
            warn(wording(link.message))
        told = link.message.template if link.message else ""
        yield from samples
        if samples:
            # The wait for the next poll is ours, not the instrument's.
            deadline = max(due, time.monotonic()) + timeout
        time.sleep(max(0, min(due, deadline) - time.monotonic()))
        if time.monotonic() >= deadline:
            raise Failed(
                N_("No sample from {port} in {seconds:g} s. {advice}"),
                port=port,
                seconds=timeout,
                advice=link.message or _advice(port),
            )


def _advice(port: str) -> str:
    from protocols.transport import is_file

    if is_file(port):
        return _("The file has no further rows.")
    return _("`gascal probe` can find its settings.")


def _print_sample(sample: Sample, as_json: bool) -> None:
    moment = datetime.fromtimestamp(sample.time).astimezone()
    if as_json:
        stamp = moment.isoformat(timespec="milliseconds")
        say_json({"time": stamp, "values": sample.values, "flags": sample.flags})
        return
    cells = [f"{moment:%H:%M:%S}"]
    for component, value in sample.values.items():
        unit = "" if value is None else sample.units.get(component, "")
        flag = f"({profiles.flag_text(f)})" if (f := sample.flags.get(component)) else ""
        cells.append(" ".join(filter(None, (component, _number(value), unit, flag))))
    say("  ".join(cells))


def _number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return decimal_text(value) if value == 0 or 1e-9 < abs(value) < 1e12 else f"{value:g}"


@click.command("probe")
@click.argument("port")
@click.option(
    "--baud", type=click.IntRange(50, 4_000_000), multiple=True, help=_("Try only this speed.")
)
@click.option("--framing", multiple=True, help=_("Try only this framing, such as 8E1."))
@click.option(
    "--protocol", type=click.Choice(_PROBED), multiple=True, help=_("Try only this protocol.")
)
@click.option(
    "--address",
    type=click.IntRange(0, 255),
    multiple=True,
    help=_("Try only this Modbus unit or C-Link id."),
)
@click.option(
    "--register",
    type=click.IntRange(0, 0xFFFE),
    default=0,
    help=_("The first Modbus register to read, from 0."),
)
@click.option("--wait", type=Seconds(), default=0.3, help=_("Seconds to wait for each reply."))
@click.option("--listen", type=Seconds(), default=2.5, help=_("Seconds to listen at each setting."))
@click.option(
    "--order",
    type=click.Choice(["ABCD", "CDAB", "BADC", "DCBA"], case_sensitive=False),
    help=_("Save this byte order, not the likeliest."),
)
@click.option(
    "--channel",
    "channels",
    multiple=True,
    metavar="NAME[:UNIT]",
    help=_("Name the values found, in turn; - leaves one out."),
)
@click.option("--save", metavar="NAME", help=_("Save what is found as a profile."))
@record_option
@json_option
def probe_command(
    port: str,
    baud: tuple[int, ...],
    framing: tuple[str, ...],
    protocol: tuple[str, ...],
    address: tuple[int, ...],
    register: int,
    wait: float,
    listen: float,
    order: Order | None,
    channels: tuple[str, ...],
    save: str | None,
    record: Path | None,
    as_json: bool,
) -> None:
    from protocols.probe import probe, with_names, with_order

    if save is not None:
        profiles.check_profile_name(save)
        if (profiles.profiles_dir() / f"{save}.toml").exists():
            raise BadInput(N_("There is already a profile {name}. Choose another name."), name=save)
    attempts = probe(
        port,
        bauds=baud,
        framings=framing,
        protocols=protocol,
        addresses=address,
        register=register,
        wait=min(wait, 30),
        listen=listen,
        record_to=record,
    )
    with closing(attempts):
        found = _first_understood(attempts, port, as_json)
    assert found.profile
    profile = found.profile
    if order and profile.family == "modbus":
        profile = with_order(profile, order)
    names = [
        (name.strip(), unit.strip()) for name, _colon, unit in (c.partition(":") for c in channels)
    ]
    profile = with_names(profile, names)
    path = profiles.save_profile(save, profile) if save else None
    if as_json:
        orders = {
            o: [v if math.isfinite(v) else None for v in vs] for o, vs in found.orders.items()
        }
        say_json(
            {
                "protocol": found.protocol,
                "baud": found.baud,
                "framing": found.framing or None,
                "address": found.address,
                "sent": found.sent.hex(" ").upper(),
                "received": found.received.hex(" ").upper(),
                "values": found.values,
                "orders": orders,
                "profile": profiles.profile_table(profile),
                "saved": path,
            }
        )
    elif path:
        say(_("Saved as {path}. Compare `gascal read` with the display.").format(path=path))
    else:
        say(_("To keep it, add --save NAME, and --channel SO2:ppm for each value in turn."))


def _first_understood(attempts: Iterator["Attempt"], port: str, as_json: bool) -> "Attempt":
    """Progress goes to standard error, one line a setting, and raw bytes wherever any came."""
    line, answered = None, None
    for attempt in attempts:
        if attempt.baud and line != (line := (attempt.baud, attempt.framing)):
            trying = _("Trying {baud} {framing} ({number} of {total})")
            warn(
                trying.format(
                    baud=line[0], framing=line[1], number=attempt.number, total=attempt.total
                )
            )
        if attempt.received:
            _print_attempt(attempt, err=as_json or not attempt.profile)
        if attempt.profile:
            return attempt
        if answered and line != (answered.baud, answered.framing) and attempt.baud:
            break  # an instrument that answers at one speed answers at no other
        answered = answered or (attempt if attempt.note and attempt.received else None)
    if answered:
        raise Failed(
            N_("{port} answers at {settings}, but gave no value. {note}"),
            port=port,
            settings=answered.settings or "-",
            note=answered.note,
        )
    raise Failed(
        N_(
            "Nothing on {port} was understood. Check the wiring (swap A and B, or use a crossed"
            " cable), give --address, or --listen longer."
        ),
        port=port,
    )


def _print_attempt(attempt: "Attempt", *, err: bool) -> None:
    from protocols.traffic import as_text

    title = _("Found: {settings}") if attempt.profile else _("Not understood: {settings}")
    say(title.format(settings=attempt.settings or "-"), err=err)
    limit = _SHOWN_BYTES if attempt.profile else 32
    for mark, data in ((">", attempt.sent), ("<", attempt.received[:limit])):
        for at in range(0, len(data), 16):
            row = data[at : at + 16]
            say(f"  {mark} {row.hex(' ').upper():47}  {as_text(row)}", err=err)
    for name, value in attempt.values.items():
        say(f"  {name} = {_number(value)}", err=err)
    for order, values in attempt.orders.items():
        shown = "  ".join(map(_number, values))
        say("  " + _("As {order}: {values}").format(order=order, values=shown), err=err)
    if attempt.note:
        say(f"  {wording(attempt.note)}", err=err)
