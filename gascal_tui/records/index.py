"""A cache of a folder's summaries, in SQLite. It can be deleted at any time."""

import hashlib
import json
import os
import sqlite3
import time
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import TypeVar

import msgspec

from gascal_tui import __version__
from gascal_tui.common.paths import data_dir
from gascal_tui.records.summary import Summary, summarise
from gascal_tui.records.trust import trust_path

T = TypeVar("T")
_SCHEMA = """
CREATE TABLE IF NOT EXISTS records (
    file TEXT PRIMARY KEY, stamp TEXT, summary BLOB, started REAL, simulated INTEGER, id TEXT,
    number TEXT, fingerprint TEXT, corrects TEXT, serial TEXT, procedure TEXT, signed INTEGER,
    words TEXT);
CREATE INDEX IF NOT EXISTS by_time ON records (started DESC, id DESC);
CREATE INDEX IF NOT EXISTS by_stamp ON records (file, stamp);
CREATE INDEX IF NOT EXISTS by_cited ON records (corrects) WHERE corrects != '';
CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT);
"""
# A change within one tick of a coarse clock (FAT's is 2 s) leaves a folder's times as they were.
_TICK_NS = 2_000_000_000
_BATCH = 500
_DECODER = msgspec.json.Decoder(Summary)


def _stamp_of(path: Path | str) -> str:
    try:
        status = os.stat(path)  # noqa: PTH116 - a Path for each of 10,000 costs more than this
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().encode(errors="replace").decode()


class Index:
    def __init__(self, folder: Path) -> None:
        self.folder, self._prefix = folder, f"{folder}{os.sep}"
        name = hashlib.sha256(os.fsencode(f"{__version__} {folder}")).hexdigest()[:16]
        self.path = data_dir() / "index" / f"{name}.sqlite"

    def summaries(
        self,
        *,
        simulated: bool,
        limit: int | None,
        search: str,
        serial: str | None,
        procedure: str | None,
        unreviewed: bool,
    ) -> list[Summary]:
        filters = [("instr(words, ?)", word) for word in folded(search).split()]
        exact = (("serial = ?", serial), ("procedure = ?", procedure))
        filters += [(clause, value) for clause, value in exact if value is not None]
        query = (
            "SELECT file, stamp, summary FROM records WHERE simulated <= ? "
            + "".join(f"AND {clause} " for clause, _value in filters)
            + "AND signed = 1 AND file NOT IN (SELECT value FROM json_each(?)) " * unreviewed
            + "ORDER BY started DESC, id DESC LIMIT ?"
        )

        def rows_of(db: sqlite3.Connection) -> Iterable[tuple[str, str, bytes]]:
            values = [simulated, *(value for _clause, value in filters)]
            values += [json.dumps(self._superseded_files(db))] if unreviewed else []
            return db.execute(query, [*values, -1 if limit is None else limit])

        def select(db: sqlite3.Connection) -> list[Summary]:
            # A page needs the folder's names, and its own files unchanged. Any wider question
            # needs every file unchanged.
            if limit is None or filters or unreviewed:
                self._refresh(db)
                rows = rows_of(db)
            else:
                self._follow_names(db)
                rows = list(rows_of(db))
                if changed := [f for f, stamp, _s in rows if self._stamp(f) != stamp]:
                    self._read_in(db, changed)
                    rows = rows_of(db)
            found = [_DECODER.decode(summary) for _file, _stamp, summary in rows]
            cited = {c for (c,) in db.execute("SELECT corrects FROM records WHERE corrects != ''")}
            for summary in found:
                if summary.fingerprint in cited and (later := self._successor(db, summary)):
                    summary.superseded_by = later.id
            return found

        return self._ask(select)

    def successor(self, fingerprint: str) -> Summary | None:
        def select(db: sqlite3.Connection) -> Summary | None:
            self._refresh(db)
            old = db.execute("SELECT summary FROM records WHERE fingerprint = ?", [fingerprint])
            row = old.fetchone()
            absent = Summary(id="", file="", fingerprint=fingerprint)
            return self._successor(db, _DECODER.decode(row[0]) if row else absent)

        return self._ask(select)

    def numbers(self) -> set[str]:
        return set(self._column("SELECT number FROM records"))

    def files_named(self, wanted: str) -> list[str]:
        whole = "SELECT file FROM records WHERE id = ?1 OR upper(number) = upper(?1)"
        part = "SELECT file FROM records WHERE instr(id, ?1) OR instr(fingerprint, ?1) = 1"
        wanted = folded(wanted).strip()
        if len(wanted) < 4:
            return []
        return self._column(whole, wanted) or self._column(part, wanted)

    def _column(self, query: str, *values: str) -> list[str]:
        def select(db: sqlite3.Connection) -> list[str]:
            self._refresh(db)
            return [value for (value,) in db.execute(query, values)]

        return self._ask(select)

    def _ask(self, question: Callable[[sqlite3.Connection], T]) -> T:
        """A damaged index is thrown away. On a full or read-only disk, do without one."""

        def answer(place: Path | str) -> T:
            with closing(sqlite3.connect(place, timeout=30)) as db, db:
                db.execute("PRAGMA synchronous = NORMAL")
                db.executescript(_SCHEMA)
                return question(db)

        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            try:
                return answer(self.path)
            except (sqlite3.DatabaseError, msgspec.DecodeError):
                self.path.unlink(missing_ok=True)
                return answer(self.path)
        except (sqlite3.DatabaseError, OSError):
            return answer(":memory:")

    def _stamp(self, file: str) -> str:
        return _stamp_of(self._prefix + file)

    def _names(self) -> set[str]:
        try:
            names = os.listdir(self.folder)  # noqa: PTH208 - as in _stamp_of
        except FileNotFoundError:
            return set()
        return {n for n in names if n.endswith(".toml") and n[0] != "." and n.isprintable()}

    def _follow_names(self, db: sqlite3.Connection) -> None:
        """Take in the files that came and went, without looking at the others."""
        stamp = _stamp_of(self.folder)
        if stamp == _fact(db, "folder"):
            return
        settled = stamp and abs(time.time_ns() - self.folder.stat().st_mtime_ns) > _TICK_NS
        names = self._names()
        known = {file for (file,) in db.execute("SELECT file FROM records")}
        self._read_in(db, names ^ known)
        _set_fact(db, "folder", stamp if settled else "unsettled")
        db.commit()

    def _refresh(self, db: sqlite3.Connection) -> None:
        unknown, changed = self._names(), []
        for file, stamp in db.execute("SELECT file, stamp FROM records"):
            unknown.discard(file)
            if self._stamp(file) != stamp:
                changed.append(file)
        self._read_in(db, [*changed, *unknown])

    def _read_in(self, db: sqlite3.Connection, files: Iterable[str]) -> None:
        """Files are read before the index is locked, so that no other process waits for that,
        and in batches, so that a rebuild that is cut short goes on where it stopped."""
        waiting = iter(files)
        while stamps := {file: self._stamp(file) for file in islice(waiting, _BATCH)}:
            rows = [self._row(file, stamp) for file, stamp in stamps.items() if stamp]
            gone = [[file] for file, stamp in stamps.items() if not stamp]
            db.executemany(f"REPLACE INTO records VALUES ({','.join('?' * 13)})", rows)
            db.executemany("DELETE FROM records WHERE file = ?", gone)
            db.commit()

    def _row(self, file: str, stamp: str) -> tuple[object, ...]:
        s, corrects = summarise(self.folder / file)
        started = datetime.fromisoformat(s.started).timestamp() if s.started else float("inf")
        words = (s.id, s.number, s.procedure, s.date, s.customer, s.place, s.model, s.serial)
        return (
            *(file, stamp, msgspec.json.encode(s), started, s.simulated, s.id, s.number),
            *(s.fingerprint, corrects, s.serial, s.procedure, len(s.roles)),
            folded(" ".join([*words, s.operator, s.verdict or ""])),
        )

    def _superseded_files(self, db: sqlite3.Connection) -> list[str]:
        cited = "SELECT summary FROM records WHERE fingerprint IN (SELECT corrects FROM records)"
        summaries = [_DECODER.decode(summary) for (summary,) in db.execute(cited)]
        return [summary.file for summary in summaries if self._successor(db, summary)]

    def _successor(self, db: sqlite3.Connection, old: Summary) -> Summary | None:
        query = "SELECT summary FROM records WHERE corrects = ? AND corrects != '' ORDER BY id"
        for (summary,) in db.execute(query, [old.fingerprint]).fetchall():
            later = _DECODER.decode(summary)
            if later.simulated == old.simulated and self._verifies(db, later.file):
                return later
        return None

    def _verifies(self, db: sqlite3.Connection, file: str) -> bool:
        """A pass is remembered until the record, an attachment or the trust file changes."""

        def proof(files: list[str]) -> str:
            paths = [trust_path(), *(self.folder / name for name in files)]
            return "/".join([*files, ",".join(map(_stamp_of, paths))])

        remembered = _fact(db, f"verified {file}")
        if remembered and remembered == proof(remembered.split("/")[:-1]):
            return True
        from gascal_tui.records.verify import verify

        outcome = verify(self.folder / file)
        if outcome.ok and outcome.record:
            attached = [attachment.file for attachment in outcome.record.attachments]
            _set_fact(db, f"verified {file}", proof([file, *attached]))
        return outcome.ok


def _fact(db: sqlite3.Connection, name: str) -> str | None:
    row = db.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
    return str(row[0]) if row else None


def _set_fact(db: sqlite3.Connection, name: str, value: str) -> None:
    if _fact(db, name) != value:
        db.execute("REPLACE INTO facts VALUES (?, ?)", [name, value])
