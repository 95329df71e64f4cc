"""From a job and its series to a record that is ready to sign."""

import os
import platform
from collections.abc import Iterable, Sequence
from datetime import datetime

from msgspec import structs

from gascal_tui import __version__
from gascal_tui.metrology.units import MOLAR_VOLUME
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.library import to_table
from gascal_tui.procedures.series import Deviation, Series
from gascal_tui.records.lab import load_lab
from gascal_tui.records.model import FORMAT, Entry, Event, Record


def new_id(started: datetime) -> str:
    return f"{started:%Y%m%d-%H%M%S}-{os.urandom(3).hex()}"


def make_record(
    *,
    id: str,
    procedure: Procedure,
    job: Job,
    series: Sequence[Series],
    entry: Entry,
    simulated: bool,
    started: datetime,
    finished: datetime,
    deviations: Iterable[Deviation] = (),
    events: Iterable[Event] = (),
    gas_changes_saved: int = 0,
) -> Record:
    evaluation = evaluate(procedure, list(series), job.options)
    return Record(
        format=FORMAT,
        id=id,
        procedure=procedure.name,
        simulated=simulated or job.simulation is not None,
        software=f"gascal {__version__}",
        entry=entry,
        device=platform.node(),
        started=_to_the_second(started),
        finished=_to_the_second(finished),
        verdict=evaluation.verdict,
        gas_changes_saved=gas_changes_saved,
        molar_volume=MOLAR_VOLUME,
        lab=load_lab(),
        job=job,
        deviations=_merged([*deviations, *evaluation.deviations], job, entry),
        results=evaluation.results,
        series=list(series),
        events=list(events),
        definition=to_table(procedure),
    )


def _to_the_second(time: datetime) -> datetime:
    return (time if time.tzinfo else time.astimezone()).replace(microsecond=0)


def _merged(deviations: list[Deviation], job: Job, entry: Entry) -> list[Deviation]:
    """One for each key, in the words that it first had, with the first reason given for it."""
    merged: dict[str, Deviation] = {}
    for deviation in deviations:
        first = merged.get(deviation.key, deviation)
        reason = first.reason or deviation.reason or job.reasons.get(deviation.key, "")
        nobody = not reason and (entry == "unattended" or first.unattended or deviation.unattended)
        merged[deviation.key] = structs.replace(first, reason=reason, unattended=nobody)
    return list(merged.values())
