"""`gascal keys`, and opening a key for the commands that sign."""

import os
import sys
from datetime import datetime, time
from functools import partial
from pathlib import Path

import click

from gascal_tui.cli.output import json_option, say, say_json, say_table, warn
from gascal_tui.common.i18n import _
from gascal_tui.common.numbers import parse_date
from gascal_tui.common.text import printable
from gascal_tui.records import keys, trust
from gascal_tui.records.model import ROLES
from gascal_tui.records.words import key_row, key_titles

key_option = click.option("--key", "key_name", metavar="NAME", help=_("Whose key signs."))
roles_option = partial(click.option, "--role", "roles", type=click.Choice(ROLES), multiple=True)


def open_key(name: str | None) -> keys.Key:
    """Asks for the passphrase where there is someone to ask."""
    if not (keys.needs_passphrase(name) and sys.stdin.isatty()):
        return keys.load_key(name)
    question = _("Passphrase of the key of {name}:").format(name=keys.signing_key(name).name)
    while True:
        typed = click.prompt(printable(question), hide_input=True, prompt_suffix=" ", err=True)
        try:
            return keys.load_key(name, typed)
        except keys.WrongPassphrase as error:
            warn(error)


@click.group("keys", invoke_without_command=True)
@json_option
@click.pass_context
def keys_command(context: click.Context, as_json: bool) -> None:
    if context.invoked_subcommand is None:
        context.invoke(list_keys, as_json=as_json)


@keys_command.command("list", help=_("List this device's keys and those that it trusts."))
@json_option
def list_keys(as_json: bool) -> None:
    known = keys.known_keys()
    if as_json:
        rows = [
            {
                "name": key.name,
                "roles": key.roles,
                "retired": key.retired and key.retired.astimezone().isoformat(),
                "private_key": key.path,
                "public_key": key.public_key,
                "fingerprint": key.fingerprint,
            }
            for key in known
        ]
        say_json({"keys": rows, "allowed_signers": trust.trust_path()})
        return
    if known:
        say_table([key_titles(), *map(key_row, known)])
    else:
        say(_("This device has no key to sign with. Make one: gascal keys create NAME"))
    say(_("Trust is kept in {path}").format(path=trust.trust_path()))


@keys_command.command(help=_("Make a key, trusted on this device as an operator's."))
@click.argument("name")
@click.option(
    "--passphrase",
    "protected",
    is_flag=True,
    help=_("Protect it with a passphrase: typed, or from GASCAL_PASSPHRASE(_FILE)."),
)
def create(name: str, protected: bool) -> None:
    name, passphrase = keys.checked_new_name(name), ""
    if protected:
        passphrase = keys.passphrase_from_environment() or click.prompt(
            _("Passphrase"), hide_input=True, confirmation_prompt=_("Passphrase again"), err=True
        )
    _say_key(keys.create_key(name, passphrase).public_key)


@keys_command.command(help=_("Write a public key, for another device to trust."))
@click.argument("name")
@click.option(
    "-o", "--output", type=Path, metavar="FILE", help=_("Write to this file, not to the screen.")
)
def export(name: str, output: Path | None) -> None:
    key = keys.find_key(name)
    if output:
        if output.is_dir():
            output /= key.file_name
        keys.export_key(key, output)
        say(output)
    else:
        say(key.public_line.rstrip())


@keys_command.command("trust", help=_("Trust an exported key, or grant a known key more roles."))
@click.argument("key", metavar="FILE_OR_NAME")
@roles_option(help=_("May be repeated. The default is operator."))
@click.option("--name", help=_("The holder's name, in place of the one in the file."))
def trust_key(key: str, roles: tuple[str, ...], name: str | None) -> None:
    if os.path.exists(key) or key.endswith(".pub"):  # noqa: PTH110 - Path.exists can raise
        holder, public_key = keys.read_public_key(Path(key))
    else:
        known = keys.find_key(key)
        holder, public_key = known.name, known.public_key
    trust.grant(keys.checked_name(name or holder), public_key, roles or ["operator"])
    _say_key(public_key)


@keys_command.command("import", help=_("Trust all that another device's allowed_signers does."))
@click.argument("file", type=Path)
@click.pass_context
def import_keys(context: click.Context, file: Path) -> None:
    trust.adopt(trust.people_in(file))
    context.invoke(list_keys, as_json=False)


@keys_command.command(help=_("Stop trusting what a key signs from a date on."))
@click.argument("name")
@click.option("--from", "since", metavar="DATE", help=_("The first day; the default is now."))
def retire(name: str, since: str | None) -> None:
    moment = datetime.combine(parse_date(since), time()) if since else datetime.now()
    key = keys.find_key(name)
    trust.retire(key.public_key, moment.astimezone())
    _say_key(key.public_key)


@keys_command.command(help=_("Take back a role, or all trust, also for past signatures."))
@click.argument("name")
@roles_option(help=_("May be repeated. The default is all."))
def revoke(name: str, roles: tuple[str, ...]) -> None:
    key = keys.find_key(name)
    trust.revoke(key.public_key, roles)
    warn(_("What it signed in those roles no longer verifies. To undo that, trust it again:"))
    say(key.public_line.rstrip())


def _say_key(public_key: str) -> None:
    key = next(key for key in keys.known_keys() if key.public_key == public_key)
    say_table([key_titles(), key_row(key)])
