"""`gascal ports` and `gascal profiles`: what there is to connect with."""

from dataclasses import asdict

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import _
from gascal_tui.common.text import wording
from gascal_tui.run import profiles
from protocols.ports import list_ports, port_problem


@click.command("ports")
@json_option
def ports_command(as_json: bool) -> None:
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
