"""A correction is a new record that cites the old one. The old one is never touched."""

from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path

from msgspec import structs

from gascal_tui.common.errors import BadInput, GascalError
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.common.tomlfile import convert, to_table
from gascal_tui.procedures.checks import check_job, mark_out_of_date
from gascal_tui.procedures.evaluate import evaluate, problems
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Deviation, Result, Strike
from gascal_tui.records.attachments import as_attached
from gascal_tui.records.build import make_record, new_id
from gascal_tui.records.correctable import Value, correctable, shown
from gascal_tui.records.keys import Key
from gascal_tui.records.model import Amendment, Record
from gascal_tui.records.recompute import differences, procedure_of
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verified
from gascal_tui.records.words import verdict_name


def correct(path: Path, changes: Mapping[str, str], key: Key, reason: str) -> Path:
    """`changes` holds typed values by the keys of `correctable`. Returns the new record."""
    old, outcome = verified(path)
    record = corrected(old, outcome.fingerprint, changes, key.name, reason)
    attached = [(a.kind, as_attached(a, path.parent)) for a in old.attachments]
    return Store().add(record, key, attached)


def corrected(
    old: Record, fingerprint: str, changes: Mapping[str, str], by: str, reason: str
) -> Record:
    """The new record, not yet numbered or signed."""
    if not reason.strip():
        raise BadInput(N_("A correction needs its reason."))
    now = datetime.now().astimezone().replace(microsecond=0)
    draft, changed = edited(old, changes, Strike(reason=reason, by=by, time=now))
    if not changed and any(differences(old)):  # it verifies, so a release has corrected them
        changed = [("results", bilingual("The results were computed again by a later release."))]
    if not changed:
        raise BadInput(N_("Nothing differs from {id}. Give a new value."), id=old.id)
    record = make_record(
        id=new_id(now),
        procedure=procedure_of(old),
        job=draft.job,
        series=draft.series,
        entry=old.entry,
        simulated=old.simulated,
        started=draft.started,
        finished=draft.finished,
        deviations=_deviations(old, draft, reason),
        events=old.events,
        gas_changes_saved=old.gas_changes_saved,
    )
    amendment = Amendment(
        id=old.id,
        certificate_number=old.certificate_number,
        fingerprint=fingerprint,
        changes=[change for change, _words in changed],
        described=[words for _change, words in changed],
        by=by,
        reason=reason,
        measured_by=old.supersedes.measured_by if old.supersedes else old.signatures[0].name,
    )
    lab = structs.replace(draft.lab, numbering=record.lab.numbering)
    return structs.replace(record, supersedes=amendment, lab=lab)


def _numbers(key: str) -> list[str]:
    return [part for part in key.split(".") if part.isdigit()]


def edited(
    old: Record, changes: Mapping[str, str], strike: Strike
) -> tuple[Record, list[tuple[str, Text]]]:
    """A copy with the changes made, and each real change by its key and in words."""
    draft = deepcopy(old)
    values = {value.key: value for value in correctable(draft)}
    changed = []
    for key in changes.keys() - values.keys():
        # Another number is another reading, and never what was meant.
        alike = [known for known in values if _numbers(known) == _numbers(key)]
        near = get_close_matches(key[:80], alike, 1)
        raise BadInput(
            N_("{key} is nothing that can be corrected; --list shows what is. {advice}"),
            key=key,
            advice=bilingual("Did you mean {choice}?", choice=near[0]) if near else "",
        )
    # In the record's order, so that a row's own reference goes over what a cylinder's value gave.
    for value in (value for key, value in values.items() if key in changes):
        new = _parsed(value, changes[value.key])
        if shown(new) != value.shown:
            value.put(new, strike)
            before, after = value.shown or "-", shown(new) or "-"
            words = bilingual("{label}: {old} → {new}", label=value.label, old=before, new=after)
            changed.append((f"{value.key}: {before} -> {after}", words))
    convert(to_table(draft.job), Job, old.id)
    if any(key == "date" or key.endswith(".expiry") for key in changes):
        draft.series = mark_out_of_date(draft.job, draft.series, draft.started.date())
    procedure = procedure_of(old)
    known = problems(procedure, old.series)
    for problem in problems(procedure, draft.series):
        if problem not in known:
            raise BadInput(
                N_("{path}: {cause}"), path=f"series.{problem.index + 1}", cause=problem.text
            )
    return draft, changed


def effects(old: Record, new: Record) -> list[str]:
    """What the correction changes, and what follows from that."""
    lines = [str(change) for change in new.supersedes.described] if new.supersedes else []
    stated = [_as_printed(result) for result in old.results]
    if count := sum(_as_printed(result) not in stated for result in new.results):
        lines.append(_("Results that change: {count}.").format(count=count))
    if new.verdict != old.verdict:
        before, after = (verdict_name(record.verdict) or "-" for record in (old, new))
        lines.append(_("{label}: {old} → {new}").format(label=_("Verdict"), old=before, new=after))
    known = {deviation.key for deviation in old.deviations}
    added = (deviation for deviation in new.deviations if deviation.key not in known)
    return [*lines, *(_("New deviation: {text}").format(text=d.text) for d in added)]


def _as_printed(result: Result) -> tuple[object, ...]:
    place = (result.quantity, result.component, result.item, result.attempt, result.reference)
    return *place, result.reported, result.reported_U, result.within_limit


def _parsed(value: Value, typed: str) -> object:
    try:
        return value.parse(typed.strip())
    except BadInput as error:
        raise BadInput(N_("{path}: {cause}"), path=value.key, cause=wording(error)) from error


def _deviations(old: Record, draft: Record, reason: str) -> list[Deviation]:
    """Those that the changes mend go, and those that they cause come, with the same reason."""
    before, after = _derived(old), _derived(draft)
    deviations = {}
    for stated in draft.deviations:
        if stated.key in after and after[stated.key] != before.get(stated.key):
            deviations[stated.key] = structs.replace(stated, text=after[stated.key].text)
        elif stated.key in after or stated.key not in before:
            deviations[stated.key] = stated
    for key, found in after.items():
        if key not in before:
            deviations.setdefault(key, structs.replace(found, reason=reason))
    return list(deviations.values())


def _derived(record: Record) -> dict[str, Deviation]:
    procedure = procedure_of(record)
    found = evaluate(procedure, record.series, record.job.options).deviations
    with suppress(GascalError):  # a sheet's job need not be one that could be run
        found = [*check_job(procedure, record.job, record.started.date()), *found]
    return {deviation.key: deviation for deviation in found}
