"""What `read` and `probe` share."""

import math
from pathlib import Path
from typing import Any

import click

from gascal_tui.common.i18n import _
from protocols.values import decimal_text


class Seconds(click.FloatRange):
    def __init__(self) -> None:
        super().__init__(0, min_open=True)

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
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


def value_text(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return decimal_text(value) if value == 0 or 1e-9 < abs(value) < 1e12 else f"{value:g}"
