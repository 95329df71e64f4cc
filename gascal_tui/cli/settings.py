"""gascal settings"""

import click
from msgspec.structs import asdict, replace

from gascal_tui.cli.output import json_option, say, say_json, say_table
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.preferences import PREFERENCES, Preference
from gascal_tui.common.settings import Settings, load_settings, save_settings, settings_path

_SYNONYMS = {"true": "on", "yes": "on", "1": "on", "false": "off", "no": "off", "0": "off"}


@click.command("settings")
@click.argument("name", required=False)
@click.argument("value", required=False)
@click.option("--reset", is_flag=True, help=_("Put every setting back to its default."))
@json_option
def settings_command(name: str | None, value: str | None, reset: bool, as_json: bool) -> None:
    wanted = [_named(name)] if name else list(PREFERENCES)
    if reset and name:
        raise BadInput(N_("--reset is for all settings at once. Give it no name."))
    if reset:
        save_settings(Settings())
    settings = load_settings()
    if value is not None:
        settings = replace(settings, **{wanted[0].name: _parsed(wanted[0], value)})
        save_settings(settings)
    if as_json:
        say_json({one.name: asdict(settings)[one.name] for one in wanted})
    elif name:
        say(_word(wanted[0], settings))
    else:
        say_table([(one.name, _word(one, settings) or "-", _words(one)) for one in wanted])
        say(_("Change one with: gascal settings NAME VALUE ({path})").format(path=settings_path()))


def _named(name: str) -> Preference:
    for preference in PREFERENCES:
        if preference.name == name.lower().replace("-", "_"):
            return preference
    names = ", ".join(preference.name for preference in PREFERENCES)
    raise BadInput(N_("There is no setting {name}. Use one of: {names}."), name=name, names=names)


def _parsed(preference: Preference, typed: str) -> object:
    if not preference.choices:
        if not typed.isprintable():
            raise BadInput(N_("{name} cannot hold control characters."), name=preference.name)
        return typed.strip()
    word = typed.strip().lower()
    for choice in preference.choices:
        if choice.word == _SYNONYMS.get(word, word):
            return choice.value
    raise BadInput(
        N_("{name} cannot be {value}. Use one of: {words}."),
        name=preference.name,
        value=typed,
        words=_words(preference),
    )


def _word(preference: Preference, settings: Settings) -> str:
    value = getattr(settings, preference.name)
    return next((choice.word for choice in preference.choices if choice.value == value), str(value))


def _words(preference: Preference) -> str:
    return " | ".join(choice.word for choice in preference.choices) or _(preference.about)
