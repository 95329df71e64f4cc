"""The records that count as an analyzer's past."""

from collections import defaultdict

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.procedures.job import Analyzer
from gascal_tui.records.registers.book import ANALYZERS
from gascal_tui.records.registers.entries import KnownAnalyzer, folded, key_of, title_of
from gascal_tui.records.store import Store
from gascal_tui.records.summary import Summary

Past = list[Summary]  # newest first


def pasts() -> dict[str, Past]:
    """By analyzer. Simulated, superseded and damaged records are left out."""
    found: dict[str, Past] = defaultdict(list)
    for summary in Store().summaries():
        if not (summary.superseded_by or summary.damaged):
            found[folded(f"{summary.model} {summary.serial}")].append(summary)
    found.pop("", None)
    return dict(found)


def past_of(analyzer: Analyzer) -> Past:
    return pasts().get(key_of(analyzer), [])


def every_analyzer(by_key: dict[str, Past]) -> list[KnownAnalyzer]:
    """The register's, and those known only from records, such as ones pulled in by a sync."""
    listed = {key_of(entry): entry for entry in ANALYZERS.load()}
    for key, (last, *_older) in by_key.items():
        unlisted = KnownAnalyzer(model=last.model, serial=last.serial, customer=last.customer)
        listed.setdefault(key, unlisted)
    return list(listed.values())


def find_analyzer(wanted: str) -> KnownAnalyzer:
    """By model and serial, or by a serial or asset number that only one has."""
    everyone, key = every_analyzer(pasts()), folded(wanted)
    found = [entry for entry in everyone if key_of(entry) == key] or [
        entry
        for entry in everyone
        if key and key in map(folded, (entry.serial, entry.asset_number))
    ]
    if len(found) > 1:
        raise BadInput(
            N_("“{title}” fits several analyzers: {titles}. Give the model and the serial."),
            title=wanted,
            titles=", ".join(map(title_of, found)),
        )
    if not found:
        raise ANALYZERS.missing(wanted)
    return found[0]
