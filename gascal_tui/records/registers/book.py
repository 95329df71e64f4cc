"""The four register files: reading them, and changing one entry at a time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput, Failed, GascalError
from gascal_tui.common.files import not_saved, write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import parse_percent
from gascal_tui.common.paths import data_dir
from gascal_tui.common.tomlfile import LIMIT, convert, parse_toml, to_table
from gascal_tui.metrology.components import normal_component
from gascal_tui.procedures.job import Customer, Equipment, Standard
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.records.format import check_format
from gascal_tui.records.registers.entries import (
    FORMAT,
    Entry,
    KnownAnalyzer,
    folded,
    key_of,
    title_of,
)
from gascal_tui.records.registers.typed import check_possible, given_twice, unit_of

E = TypeVar("E", Customer, KnownAnalyzer, Standard, Equipment)
LOCK_WAIT = 10.0


def registers_dir() -> Path:
    return data_dir() / "registers"


@dataclass(frozen=True)
class Register(Generic[E]):
    name: str
    title: str
    kind: type[E]

    @property
    def path(self) -> Path:
        return registers_dir() / f"{self.name}.toml"

    def load(self) -> list[E]:
        return self.parse(self._text(), self.path)

    def find(self, title: str) -> E | None:
        return next((entry for entry in self.load() if key_of(entry) == folded(title)), None)

    def get(self, title: str) -> E:
        if (entry := self.find(title)) is None:
            raise self.missing(title)
        return entry

    def parse(self, text: str, source: object) -> list[E]:
        table = parse_toml(text, source)
        check_format(convert(table.pop("format", FORMAT), int, source), FORMAT, source)
        rows = convert(table.pop(self.name, []), list[dict[str, Any]], source)
        if table:
            raise BadInput(
                N_("{path}: “{key}” does not belong here. Start each entry with [[{name}]]."),
                path=source,
                key=next(iter(table)),
                name=self.name,
            )
        entries: dict[str, E] = {}
        for number, row in enumerate(rows, 1):
            place = f"{source} [[{self.name}]] #{number}"
            entry = self.entry_from(row, place)
            if entries.setdefault(key_of(entry), entry) is not entry:
                raise BadInput(
                    N_("{path}: “{title}” is listed twice. Remove or rename one."),
                    path=place,
                    title=title_of(entry),
                )
        return list(entries.values())

    def entry_from(self, row: dict[str, Any], place: object) -> E:
        """Units and components may be spelled as people spell them."""
        with _at(place):
            row = _respelled(row)
        entry = convert(row, self.kind, place)
        with _at(place):
            _check_components(entry)
        if not key_of(entry):
            raise BadInput(
                N_("{path} has nothing to know it by. Give its name, id, or model and serial."),
                path=place,
            )
        return entry

    def put(self, entry: E, *, replacing: str | None = None) -> None:
        """Add or change an entry. `replacing` is its title until now: empty if it must be new."""
        entry = self.entry_from(to_table(entry), title_of(entry))
        key = key_of(entry) if replacing is None else folded(replacing)
        with self._changing() as entries:
            if key != key_of(entry) and key_of(entry) in entries:
                raise self.taken(title_of(entry))
            entries[key] = entry

    def put_all(self, new: Iterable[E], *, keep_listed: bool = False) -> None:
        """All of them or none."""
        with self._changing() as entries:
            for entry in new:
                if key_of(entry) and not (keep_listed and key_of(entry) in entries):
                    entries[key_of(entry)] = self.entry_from(to_table(entry), title_of(entry))

    def remove(self, title: str) -> None:
        with self._changing() as entries:
            if entries.pop(folded(title), None) is None:
                raise self.missing(title)

    def taken(self, title: str) -> BadInput:
        return BadInput(N_("“{title}” is in the register already. Use that entry."), title=title)

    def missing(self, title: str) -> BadInput:
        return BadInput(
            N_("“{title}” is not in {path}. List the entries with: gascal registers {name}"),
            title=title,
            path=self.path,
            name=self.name,
        )

    def _text(self) -> str:
        if not self.path.exists():
            return f"format = {FORMAT}\n"
        return decode_text(read_limited(self.path, LIMIT), self.path)

    @contextmanager
    def _changing(self) -> Iterator[dict[str, E]]:
        """The entries by their keys until now. What is done to them is written back."""
        with self._locked():
            text = self._text()
            before = {key_of(entry): entry for entry in self.parse(text, self.path)}
            after = dict(before)
            yield after
            if after != before:
                self._write(text, before, after)

    def _write(self, text: str, before: dict[str, E], after: dict[str, E]) -> None:
        from gascal_tui.records.registers.editing import with_entries

        pairs = [(before.get(key), after.get(key)) for key in before | after]
        try:
            changed = with_entries(text, self.name, [(table_of(a), table_of(b)) for a, b in pairs])
            faithful = self.parse(changed, self.path) == list(after.values())
        except (ValueError, LookupError, GascalError):
            faithful = False
        if not faithful:
            raise BadInput(
                N_(
                    "{path} is laid out in a way that gascal cannot change safely, and is left as"
                    " it was. Start each entry with [[{name}]], or make this change by hand."
                ),
                path=self.path,
                name=self.name,
            )
        write_atomic(self.path.resolve(), changed.encode())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        import filelock

        try:
            registers_dir().mkdir(parents=True, exist_ok=True)
            with filelock.FileLock(registers_dir() / ".lock", timeout=LOCK_WAIT):
                yield
        except filelock.Timeout as error:
            raise Failed(
                N_("Another gascal is changing {path}. Try again."), path=self.path
            ) from error
        except OSError as error:
            raise not_saved(self.path, error) from error


@contextmanager
def _at(place: object) -> Iterator[None]:
    try:
        yield
    except GascalError as error:
        raise BadInput(N_("{path}: {problem}"), path=place, problem=error) from error


def _check_components(entry: Entry) -> None:
    names = []
    if isinstance(entry, Standard):
        for content in entry.contents:
            check_possible(content.component, content.value, content.unit)
        names = [content.component for content in entry.contents]
    elif isinstance(entry, KnownAnalyzer):
        names = [channel.component for channel in entry.channels]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise given_twice(twice)


def table_of(entry: object) -> Any:
    """As it is written: without tables that hold nothing."""

    def pruned(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {key: kept for key, inner in value.items() if (kept := pruned(inner)) != {}}

    return pruned(to_table(entry))


def _respelled(row: dict[str, Any]) -> dict[str, Any]:
    def respell(key: str, value: Any) -> Any:
        if key in ("channels", "contents") and isinstance(value, list):
            return [_respelled(inner) if isinstance(inner, dict) else inner for inner in value]
        if isinstance(value, str) and key in _SPELLINGS:
            return _SPELLINGS[key](value)
        return value

    return {key: respell(key, value) for key, value in row.items()}


_SPELLINGS: dict[str, Any] = {
    "unit": unit_of,
    "component": normal_component,
    "U_rel": parse_percent,
    "procedure": lambda name: folded(name) if folded(name) in BUILT_IN else name,
}

CUSTOMERS = Register("customers", N_("Customers"), Customer)
ANALYZERS = Register("analyzers", N_("Analyzers"), KnownAnalyzer)
STANDARDS = Register("standards", N_("Cylinders and solutions"), Standard)
EQUIPMENT = Register("equipment", N_("Equipment"), Equipment)
REGISTERS: dict[str, Register[Any]] = {
    "analyzers": ANALYZERS,
    "customers": CUSTOMERS,
    "standards": STANDARDS,
    "equipment": EQUIPMENT,
}
