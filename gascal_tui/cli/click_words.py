"""Puts click's own words, such as Usage and its errors, through our catalogue."""

from importlib import import_module

from gascal_tui.cli.output import cells_of
from gascal_tui.common.i18n import N_, _

_MODULES = ("core", "decorators", "exceptions", "formatting", "parser", "termui", "types")
# Listed so that the catalogue keeps them. One that click rewords falls back to English.
WORDS = (
    N_("Usage:"),
    N_("Options"),
    N_("Positional arguments"),
    N_("Show this message and exit."),
    N_("Show the version and exit."),
    N_("default: {default}"),
    N_("env var: {var}"),
    N_("required"),
    N_("Aborted!"),
    N_("Error: {message}"),
    N_("Try '{command} {option}' for help."),
    N_("Missing command."),
    N_("Missing argument"),
    N_("Missing option"),
    N_("No such option {name!r}."),
    N_("No such command {name!r}."),
    N_("Did you mean {possibility}?"),
    N_("(Did you mean one of: {possibilities}?)"),
    N_("Got unexpected extra argument ({args})"),
    N_("Got unexpected extra arguments ({args})"),
    N_("Option {name!r} does not take a value."),
    N_("Option {name!r} requires an argument."),
    N_("Option {name!r} requires {nargs} arguments."),
    N_("Invalid value for {param_hint}: {message}"),
    N_("Invalid value: {message}"),
    N_("Choose from:\n\t{choices}"),
    N_("{value!r} is not {choice}."),
    N_("{value!r} is not one of {choices}."),
    N_("{value!r} does not match the format {format}."),
    N_("{value!r} does not match the formats {formats}."),
    N_("{value} is not in the range {range}."),
    N_("{value!r} is not a valid {number_type}."),
    N_("file"),
    N_("directory"),
    N_("path"),
    N_("{name} {filename!r} is a file."),
    N_("{name} {filename!r} is a directory."),
    N_("{name} {filename!r} is not readable."),
    N_("{name} {filename!r} is not writable."),
    N_("{name} {filename!r} does not exist."),
    N_("Could not open file {filename!r}: {message}"),
    N_("Repeat for confirmation"),
    N_("Error: The two entered values do not match."),
    N_("Error: invalid input"),
)


def translate_click() -> None:
    """click asks gettext's default domain, which reads only compiled catalogues."""
    for name in _MODULES:
        vars(import_module(f"click.{name}")).update(
            _=_, ngettext=lambda one, many, count: _(one if count == 1 else many)
        )
    for name in ("formatting", "_textwrap"):
        vars(import_module(f"click.{name}")).update(
            term_len=cells_of, _truncate_visible=_first_cells
        )


def _first_cells(text: str, count: int) -> str:
    """click takes a Chinese sentence for one word, and would break it by letters, not cells."""
    while len(text) > 1 and cells_of(text) > count:
        text = text[:-1]
    return text
