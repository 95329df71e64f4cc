"""The cells of an xlsx workbook.

openpyxl's own reader pads each row and column up to the farthest cell, and cannot tell a formula
that was never calculated from an empty cell, so the worksheets' XML is streamed here.
"""

import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import NoReturn
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import plain_form
from gascal_tui.common.text import Text, bilingual
from gascal_tui.common.tomlcheck import suggestion
from gascal_tui.sheets.grid import LIMIT, Cell, Grid, Special

Element = tuple[str, dict[str, str], str, str]  # tag, attributes, text, parent's tag

_CHINESE_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(expat.ExpatError, LookupError, ValueError, TypeError),
)


def read_workbook(content: bytes, name: str, wanted: Sequence[str]) -> list[Grid]:
    """The worksheets that are `wanted` by name, or every visible one."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # A part is never unpacked past its stated size, so this sum can be trusted.
            if sum(part.file_size for part in archive.infolist()) > LIMIT:
                raise BadInput(
                    N_("{path} is over {limit:g} MB unpacked. Copy the readings to a new file."),
                    path=name,
                    limit=LIMIT / 1e6,
                )
            return _Workbook(archive).grids(name, wanted)
    except _DAMAGE as error:
        raise BadInput(
            N_("{path} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."),
            path=name,
        ) from error


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.main = dict(self._links("").values())["officeDocument"]
        self.links = self._links(self.main)
        parts = dict(self.links.values())
        self.strings = list(self._strings(parts.get("sharedStrings")))
        self.styles = list(self._styles(parts.get("styles")))
        # A program that writes formulas and cannot calculate them stores 0, and sets this.
        self.uncalculated = any(
            given.get("fullCalcOnLoad") in ("1", "true")
            for _tag, given, _text, _parent in self._elements(self.main)
        )

    def grids(self, name: str, wanted: Sequence[str]) -> list[Grid]:
        sheets = {
            self.links[given["id"]][1]: given
            for tag, given, _text, _parent in self._elements(self.main)
            if tag == "sheet"
        }
        chosen = {
            part: given["name"]
            for part, given in sheets.items()
            if (given["name"] in wanted if wanted else given.get("state", "visible") == "visible")
        }
        if absent := [title for title in wanted if title not in chosen.values()]:
            raise BadInput(
                N_("{path} has no worksheet “{title}”. {advice}"),
                path=name,
                title=absent[0],
                advice=suggestion(absent[0], (given["name"] for given in sheets.values())),
            )
        return [
            self._grid(
                part,
                bilingual("{path}, worksheet “{title}”", path=name, title=title)
                if len(sheets) > 1
                else Text(name),
                title,
            )
            for part, title in chosen.items()
        ]

    def _grid(self, part: str, name: Text, title: str) -> Grid:
        rows: dict[int, dict[int, Cell]] = {}
        grid = Grid(name, rows.items, title=title)
        row = column = 0
        cells: dict[int, Cell] = {}
        inside: dict[str, str] = {}
        for tag, given, text, parent in self._elements(part):
            if tag in ("v", "f", "t") and parent != "rPh":
                inside[tag] = inside.get(tag, "") + text
            elif tag == "c":
                letters = given.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if (cell := self._cell(given, inside)) is not None:
                    cells[column] = cell
                inside = {}
            elif tag == "row":
                row = int(given.get("r", row + 1))
                if cells:
                    rows.setdefault(row, {}).update(sorted(cells.items()))
                cells, column = {}, 0
            elif tag == "mergeCell":
                left, top, _right, bottom = range_boundaries(given["ref"])
                grid.merged.append((left or 0, top or 0, bottom or 0))
        return grid

    def _cell(self, given: dict[str, str], inside: dict[str, str]) -> Cell | None:
        kind, stored = given.get("t", "n"), inside.get("v", "")
        empty = not stored and not (kind == "str" and "v" in inside)
        if "f" in inside and (empty or (self.uncalculated and stored == "0")):
            return Special("formula", f"={inside['f']}")
        if kind in ("s", "str", "inlineStr"):
            text = self.strings[int(stored)] if kind == "s" and stored else inside.get("t", stored)
            return text if plain_form(text) else None
        if not stored:
            return None
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        if kind == "d":
            return stored
        if kind == "e" or not math.isfinite(float(stored)):
            return Special("error", stored)
        style = self.styles[int(given.get("s", 0))] if self.styles else ""
        if style == "date":
            return Special("date", stored, float(stored))
        # A spreadsheet shows 15 digits; the rest is a formula's binary noise.
        if style == "percent":
            return Special("percent", f"{float(stored) * 100:.15g}%")
        return float(f"{float(stored):.15g}")

    def _strings(self, part: str | None) -> Iterator[str]:
        runs: list[str] = []
        for tag, _given, text, parent in self._elements(part) if part else ():
            if tag == "t" and parent != "rPh":
                runs.append(text)
            elif tag == "si":
                yield unescape("".join(runs))
                runs = []

    def _styles(self, part: str | None) -> Iterator[str]:
        kinds = {number: _format_kind(code) for number, code in BUILTIN_FORMATS.items()}
        kinds.update(dict.fromkeys(_CHINESE_DATE_FORMATS, "date"))
        for tag, given, _text, parent in self._elements(part) if part else ():
            if (parent, tag) == ("numFmts", "numFmt"):
                kinds[int(given["numFmtId"])] = _format_kind(given["formatCode"][:255])
            elif (parent, tag) == ("cellXfs", "xf"):
                yield kinds.get(int(given.get("numFmtId", 0)), "")

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, file = posixpath.split(part)
        return {
            given["Id"]: (
                posixpath.basename(given["Type"]),
                posixpath.normpath(posixpath.join(folder, given["Target"])).lstrip("/"),
            )
            for tag, given, _text, _parent in self._elements(
                posixpath.join(folder, "_rels", f"{file}.rels")
            )
            if tag == "Relationship"
        }

    def _elements(self, part: str) -> Iterator[Element]:
        """Each element as it closes, without namespace prefixes."""
        closed: list[Element] = []
        open_now: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

        def start(tag: str, given: dict[str, str]) -> None:
            tag = tag.rpartition(":")[2]
            if tag == "sheet":
                given = {key.rpartition(":")[2]: value for key, value in given.items()}
            open_now.append((tag, given, []))

        def end(_tag: str) -> None:
            tag, given, texts = open_now.pop()
            closed.append((tag, given, "".join(texts), open_now[-1][0]))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: open_now[-1][2].append(text)
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self.archive.open(part) as file:
            while chunk := file.read(1 << 16):
                parser.Parse(chunk)
                yield from closed
                closed.clear()
        parser.Parse(b"", True)
        yield from closed


def _refuse_doctype(*_details: object) -> NoReturn:
    raise ValueError("entities could unpack past the size limit")


def _format_kind(code: str) -> str:
    if "%" in _LITERALS.sub("", code):
        return "percent"
    return "date" if is_date_format(_LITERALS.sub("", code)) else ""
