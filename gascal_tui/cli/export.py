"""`gascal export`."""

import sys
from pathlib import Path

import click

from gascal_tui.cli.output import say, warn
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, Language, _, language
from gascal_tui.records.store import Store
from gascal_tui.reports.export import FORMATS, make, save


@click.command("export")
@click.argument("record")
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help=_("pdf is the certificate, raw-pdf the raw record. By default, after the file's ending."),
)
@click.option(
    "--lang",
    "into",
    type=click.Choice(["zh", "en"], case_sensitive=False),
    help=_("The document's language. By default, the interface's."),
)
@click.option(
    "-o",
    "--output",
    default=".",
    metavar="FILE",
    help=_("A file, a folder, or - for standard output. By default, this folder."),
)
def export_command(record: str, kind: str | None, into: Language | None, output: str) -> None:
    target = Path(output)
    in_folder = target.is_dir() or output.endswith(("/", "\\"))
    kind = kind or ("pdf" if in_folder else _kind_of(target))
    if output == "-" and sys.stdout.isatty() and not FORMATS[kind].is_text:
        raise BadInput(N_("That format cannot be shown in a terminal. Give a file with -o."))
    made = make(Store().find(record), kind, into or language())
    for notice in made.notices:
        warn(f"gascal: {notice}")
    if output == "-":
        click.echo(made.content, nl=False)
        return
    if in_folder:
        target /= made.name
    save(made, target)
    say(target)


def _kind_of(file: Path) -> str:
    """By the longest ending that fits, so that the names which gascal proposes mean the same."""
    fitting = [kind for kind, known in FORMATS.items() if file.name.lower().endswith(known.ending)]
    if file.suffix and not fitting:
        raise BadInput(N_("{path}: its ending names no format. Add --format."), path=file)
    return max(fitting, key=lambda kind: len(FORMATS[kind].ending), default="pdf")
