"""`gascal review` and `gascal correct`."""

import click

from gascal_tui.cli.keys import key_option, open_key
from gascal_tui.cli.output import say, say_table
from gascal_tui.cli.record_text import say_record
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import plain_form
from gascal_tui.common.text import printable
from gascal_tui.records.correctable import correctable
from gascal_tui.records.correction import correct, effects
from gascal_tui.records.describe import signing_question
from gascal_tui.records.format import read_record
from gascal_tui.records.keys import signing_key
from gascal_tui.records.model import ROLES, Role
from gascal_tui.records.opened import open_record
from gascal_tui.records.review import countersign, countersigners, next_role, refuse_unfit
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verified
from gascal_tui.records.words import role_name


@click.command("review")
@click.argument("record")
@key_option
@click.option("--role", type=click.Choice(ROLES[1:]), help=_("The default is whichever is next."))
@click.option("--yes", is_flag=True, help=_("Sign without asking."))
def review_command(record: str, key_name: str | None, role: Role | None, yes: bool) -> None:
    path = Store().find(record)
    stated, outcome = verified(path)
    Store().refuse_superseded(stated.id, outcome.fingerprint)
    role = next_role(stated, role)
    if key_name:
        chosen = signing_key(key_name)
        refuse_unfit(stated, chosen.name, chosen.public_key)
    names = [chosen.name] if key_name else countersigners(stated)
    if len(names) > 1:
        raise BadInput(N_("Say whose key signs, with --key: {names}."), names=", ".join(names))
    opened = open_record(path)
    say_record(opened, budgets=True, readings=True, trace=True)
    say()
    if not yes:
        click.confirm(printable(signing_question(stated, names[0], role)), abort=True, err=True)
    key = open_key(names[0])
    countersign(path, key, role, seen=opened.fingerprint)
    say(_("Signed by {name} as {role}.").format(name=key.name, role=role_name(role)))


@click.command("correct")
@click.argument("record")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help=_("A value to change. May be repeated."),
)
@click.option("--reason", default="", help=_("Why; the new certificate prints it."))
@click.option("--list", "listing", is_flag=True, help=_("List the keys and their values."))
@key_option
def correct_command(
    record: str, settings: tuple[str, ...], reason: str, listing: bool, key_name: str | None
) -> None:
    path = Store().find(record)
    if listing:
        say_table([(v.key, v.amount, v.label) for v in correctable(read_record(path))])
        return
    changes: dict[str, str] = {}
    for setting in settings:
        key, equals, value = setting.partition("=" if "=" in setting else "＝")
        if not equals or (key := plain_form(key)) in changes:
            raise BadInput(N_("--set {text}: give each key once, as KEY=VALUE."), text=setting)
        changes[key] = value
    new = correct(path, changes, open_key(key_name), reason)
    old = read_record(path)
    for line in effects(old, read_record(new)):
        say(printable(line))
    say(_("It supersedes {id}.").format(id=old.id))
    say(new)
