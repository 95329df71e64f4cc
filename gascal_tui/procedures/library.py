"""Finds procedure files: the built-in ones, then the lab's own."""

from pathlib import Path
from typing import Any

from gascal_tui.common import tomlfile
from gascal_tui.common.decoding import decode_text, read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import config_dir
from gascal_tui.common.text import bilingual
from gascal_tui.procedures.definition import FORMAT, Procedure
from gascal_tui.procedures.validation import make_canonical, refusal, validate

BUILT_IN = ("ftir", "ammonia", "spectrometer", "hydrogen", "quick")
SIZE_LIMIT = 500_000
_WORDING = frozenset(
    ("title", "label", "instruction", "explanation", "specification", "statement", "instrument")
) | {"zero", "supply", "purge"}


def lab_folder() -> Path:
    return config_dir() / "procedures"


def procedure_names() -> list[str]:
    return [*BUILT_IN, *(path.stem for path in _lab_files() if path.stem.lower() not in BUILT_IN)]


def hidden_by_built_in() -> list[Path]:
    return [path for path in _lab_files() if path.stem.lower() in BUILT_IN]


def _lab_files() -> list[Path]:
    return sorted(lab_folder().glob("[!.]*.toml"))


def procedure_path(name_or_path: str | Path) -> Path:
    name = str(name_or_path).strip()
    if name.lower() in BUILT_IN:
        return Path(__file__).parent / "builtin" / f"{name.lower()}.toml"
    if name in procedure_names():
        return lab_folder() / f"{name}.toml"
    if name.lower().endswith(".toml") or Path(name).name != name:
        return Path(name).expanduser()
    raise BadInput(
        N_("There is no procedure {name}. Choose from {names}, or give a .toml file."),
        name=name,
        names=", ".join(procedure_names()),
    )


def load_procedure(name_or_path: str | Path) -> Procedure:
    path = procedure_path(name_or_path)
    table = tomlfile.parse_toml(decode_text(read_limited(path, SIZE_LIMIT), path), path)
    _expand_wording(table)
    procedure = from_table(table, path)
    if path.parent == lab_folder() and procedure.name != path.stem:
        # Records and registers keep the name alone, and find the file again by it.
        mistake = bilingual(
            "It is {name}, but the file is {file}. Make them the same.",
            name=procedure.name,
            file=path.name,
        )
        raise refusal(path, "name", mistake)
    return procedure


def from_table(table: dict[str, Any], source: object = "definition") -> Procedure:
    """Also for the definition in a record, so what was once accepted must stay so."""
    if isinstance(table.get("format"), int) and table["format"] != FORMAT:
        raise BadInput(
            N_("{path} is a procedure of format {found}; this gascal reads {known}. Upgrade it."),
            path=source,
            found=table["format"],
            known=FORMAT,
        )
    procedure = tomlfile.convert(table, Procedure, source)
    make_canonical(procedure, source)
    validate(procedure, source)
    return procedure


def to_table(procedure: Procedure) -> dict[str, Any]:
    table: dict[str, Any] = tomlfile.to_table(procedure)
    return table


def _expand_wording(table: dict[str, Any], depth: int = 0) -> None:
    """A lab that works in one language writes `title = "..."`."""
    for key, value in table.items():
        if key in _WORDING and isinstance(value, str):
            table[key] = {"en": value}
        elif depth < 2:
            for inner in value if isinstance(value, list) else [value]:
                if isinstance(inner, dict):
                    _expand_wording(inner, depth + 1)
