"""`gascal read`: an instrument's samples as they come."""

import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path

import click

from gascal_tui.cli.output import json_option, say, say_json, warn
from gascal_tui.cli.port_options import Seconds, record_option, value_text
from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import wording
from gascal_tui.run import profiles
from protocols.samples import Sample, Source
from protocols.sources import open_source
from protocols.transport import is_file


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
        cells.append(" ".join(filter(None, (component, value_text(value), unit, flag))))
    say("  ".join(cells))
