"""`gascal list`, `show` and `verify`. Listing loads neither the procedures nor the cryptography."""

import json
import os
import shutil
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from gascal_tui.cli.output import cells_of, json_option, say, say_json, say_table, warn
from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, bilingual, printable
from gascal_tui.records.store import Store
from gascal_tui.records.summary import Summary
from gascal_tui.records.trust import load_trust
from gascal_tui.records.words import role_name, summary_row, summary_titles

if TYPE_CHECKING:
    from gascal_tui.records.verify import Verification

SHOWN = 50


@click.command("list")
@click.argument("words", nargs=-1)
@click.option("--simulated", is_flag=True, help=_("Include simulated records."))
@click.option("--unreviewed", is_flag=True, help=_("Only records that wait for a reviewer."))
@click.option(
    "--limit",
    type=click.IntRange(0, 10**9),
    metavar="N",
    help=_("The newest N; 0 is all. The default is 50, and all with --json."),
)
@json_option
def list_command(
    words: tuple[str, ...], simulated: bool, unreviewed: bool, limit: int | None, as_json: bool
) -> None:
    store = Store()
    most = (0 if as_json else SHOWN) if limit is None else limit
    found = store.summaries(
        simulated, most + 1 if most else None, search=" ".join(words), unreviewed=unreviewed
    )
    shown = found[: most or None]
    if as_json:
        click.echo(msgspec.json.encode({"folder": str(store.folder), "records": shown}))
    elif shown:
        _say_summaries(shown)
        if len(found) > len(shown):
            say(_("There are more. Add words to search for, or --limit 0 for all."))
    else:
        say(_("No record matches.") if words or unreviewed else _("No records yet."))
        if not simulated:
            say(_("Simulated ones are listed with --simulated."))


def _say_summaries(summaries: list[Summary]) -> None:
    """A table, or two lines each on a terminal that would wrap it."""
    titles = [_("Record id"), _("Certificate number"), *summary_titles()]
    rows = [[each.id, each.number, *summary_row(each)] for each in summaries]
    width = sum(max(map(cells_of, column)) + 2 for column in zip(titles, *rows, strict=True)) - 2
    if not sys.stdout.isatty() or width <= shutil.get_terminal_size().columns:
        say_table([titles, *rows])
        return
    for record_id, number, *particulars, verdict, state in rows:
        say(printable("  ".join(filter(None, [record_id, number, verdict, state]))))
        say(printable("  " + "  ".join(filter(None, particulars))))


@click.command("show")
@click.argument("record")
@click.option("--budgets", is_flag=True, help=_("Also the uncertainty budgets."))
@click.option("--readings", is_flag=True, help=_("Also every reading, and the run's events."))
@click.option("--trace", is_flag=True, help=_("Also the trace, as plots."))
@json_option
def show_command(record: str, as_json: bool, **parts: bool) -> None:
    from gascal_tui.cli.record_text import record_json, say_record
    from gascal_tui.records.opened import open_record

    opened = open_record(Store().find(record))
    if as_json:
        say_json(record_json(opened))
    else:
        say_record(opened, **parts)
    for problem in opened.outcome.problems:
        warn(f"gascal: {opened.path}: {problem.text}")
    if opened.outcome.record is None:
        sys.exit(1)


@click.command("verify")
@click.argument("records", nargs=-1)
@click.option(
    "--trust",
    "trust_file",
    type=Path,
    metavar="FILE",
    help=_("An allowed_signers file to use in place of this device's."),
)
@json_option
def verify_command(records: tuple[str, ...], trust_file: Path | None, as_json: bool) -> None:
    from gascal_tui.records.opened import superseded_notice
    from gascal_tui.records.verify import verify
    from gascal_tui.records.walk import records_in

    store, trust = Store(), load_trust(trust_file)
    places = [Path(r) if os.path.isdir(r) else store.find(r) for r in records]  # noqa: PTH112
    # Looked up before anything is printed, so that a mistake leaves no half-written JSON.
    groups = [(place, records_in(place)) for place in places or [store.folder]]
    statuses: Counter[int] = Counter()
    numbered: dict[str, str] = {}
    if as_json:
        click.echo('{"records": [', nl=False)
    for place, paths in groups:
        for path in paths:
            outcome = verify(path, trust)
            if path == place and outcome.ok and (later := store.successor(outcome.fingerprint)):
                outcome.notices.append(superseded_notice(later))
            outcome.notices += _number_clashes(outcome, numbered)
            if as_json:
                row = json.dumps(_outcome_json(path, outcome), ensure_ascii=False)
                click.echo((", " if statuses else "") + row, nl=False)
            else:
                _say_outcome(path, outcome)
            statuses[0 if outcome.ok else 2 if outcome.kinds == {"unreadable"} else 1] += 1
    if as_json:
        click.echo(f'], "ok": {json.dumps(statuses[0] == statuses.total())}}}')
    elif statuses.total() > 1:
        say(_("{good} of {all} records verify.").format(good=statuses[0], all=statuses.total()))
    sys.exit(1 if statuses[1] else max(statuses, default=0))


def _number_clashes(outcome: "Verification", numbered: dict[str, str]) -> list[Text]:
    """It takes a device that was put back from an old backup, records and counter alike."""
    record = outcome.record
    if record is None or not record.certificate_number:
        return []
    first = numbered.setdefault(record.certificate_number, record.id)
    if first == record.id:
        return []
    return [bilingual("{id} has the same certificate number. Correct one of the two.", id=first)]


def _say_outcome(path: Path, outcome: "Verification") -> None:
    if outcome.ok and outcome.record:
        signers = ", ".join(f"{s.name} ({role_name(s.role)})" for s in outcome.record.signatures)
        say(printable(_("OK: {path}, signed by {signers}").format(path=path, signers=signers)))
        if cited := outcome.record.supersedes:
            say(printable("  " + _("It supersedes {id}.").format(id=cited.id)))
    else:
        warn(printable(_("REFUSED: {path}").format(path=path)))
    for text in (*(problem.text for problem in outcome.problems), *outcome.notices):
        say(printable(f"  {text}"), err=not outcome.ok)


def _outcome_json(path: Path, outcome: "Verification") -> dict[str, object]:
    return {
        "path": printable(str(path)),
        "id": outcome.record and outcome.record.id,
        "ok": outcome.ok,
        "fingerprint": outcome.fingerprint or None,
        "problems": [{"kind": p.kind, "text": printable(str(p.text))} for p in outcome.problems],
        "notices": [printable(str(notice)) for notice in outcome.notices],
    }
