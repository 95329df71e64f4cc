"""`gascal probe`: finds an instrument's settings, and saves them as a profile."""

import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click

from gascal_tui.cli.output import json_option, say, say_json, warn
from gascal_tui.cli.port_options import Seconds, record_option, value_text
from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import wording
from gascal_tui.run import profiles
from protocols.probe import PROTOCOLS, Attempt, probe, with_names, with_order
from protocols.probe_trials import ORDERS
from protocols.profile import Order
from protocols.traffic import as_text
from protocols.transport import is_file

_SHOWN_BYTES = 96


@click.command("probe")
@click.argument("port")
@click.option(
    "--baud", type=click.IntRange(50, 4_000_000), multiple=True, help=_("Try only this speed.")
)
@click.option("--framing", multiple=True, help=_("Try only this framing, such as 8E1."))
@click.option(
    "--protocol",
    type=click.Choice(sorted(PROTOCOLS)),
    multiple=True,
    help=_("Try only this protocol."),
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
    type=click.Choice(ORDERS, case_sensitive=False),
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
    profile = with_names(profile, found.values, names)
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
        return
    if len(found.orders) > 1:
        taken = _("The profile has {order}; --order chooses another.")
        say(taken.format(order=profile.channels[0].order))
    if path:
        say(_("Saved as {path}. Compare `gascal read` with the display.").format(path=path))
    else:
        say(_("To keep it, add --save NAME, and --channel SO2:ppm for each value in turn."))


def _first_understood(attempts: Iterator[Attempt], port: str, as_json: bool) -> Attempt:
    """Progress goes to standard error, one line a setting, and raw bytes wherever any came."""
    line: tuple[int, str] | None = None
    answered: Attempt | None = None
    for attempt in attempts:
        if attempt.baud and line != (line := (attempt.baud, attempt.framing)):
            trying = _("Trying {baud} {framing} ({number} of {total})")
            warn(
                trying.format(
                    baud=attempt.baud,
                    framing=attempt.framing,
                    number=attempt.number,
                    total=attempt.total,
                )
            )
        if attempt.received:
            _print_attempt(attempt, err=as_json or not attempt.profile)
        if attempt.profile:
            return attempt
        if answered and line != (answered.baud, answered.framing) and attempt.baud:
            break  # an instrument that answers at one speed answers at no other
        answered = answered or (attempt if attempt.note and attempt.received else None)
    if is_file(port) and not answered:
        raise Failed(
            N_("{port} is in no form that probe knows. Write a profile, and try `gascal read`."),
            port=port,
        )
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


def _print_attempt(attempt: Attempt, *, err: bool) -> None:
    title = _("Found: {settings}") if attempt.profile else _("Not understood: {settings}")
    say(title.format(settings=attempt.settings or "-"), err=err)
    limit = _SHOWN_BYTES if attempt.profile else 32
    for mark, data in ((">", attempt.sent), ("<", attempt.received[:limit])):
        for at in range(0, len(data), 16):
            row = data[at : at + 16]
            say(f"  {mark} {row.hex(' ').upper():47}  {as_text(row)}", err=err)
    for name, value in attempt.values.items():
        say(f"  {name} = {value_text(value)}", err=err)
    for order, values in attempt.orders.items():
        shown = "  ".join(map(value_text, values))
        say("  " + _("As {order}: {values}").format(order=order, values=shown), err=err)
    if attempt.note:
        say(f"  {wording(attempt.note)}", err=err)
