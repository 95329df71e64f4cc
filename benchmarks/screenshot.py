"""Makes docs/screenshot.svg from what `gascal demo` draws on a pty during a real step.

python -m benchmarks.screenshot [--language zh] [--output FILE]
"""

import argparse
import os
import re
import tempfile
from html import escape
from itertools import groupby
from pathlib import Path

from tests.screens.walking import next_action, started, walk

CELL, ROW, MARGIN = 9, 18, 10  # pixels
BLOCKS = "▁▂▃▄▅▆▇█"
FONT = "DejaVu Sans Mono,Menlo,Consolas,monospace"


def look(cell):
    ink = "eeeeee" if cell.fg == "default" else cell.fg
    paper = "000000" if cell.bg == "default" else cell.bg
    return (paper, ink, cell.bold) if cell.reverse else (ink, paper, cell.bold)


def shapes(cells, left, top):
    """Blocks are rectangles and text is held to its cells, so the reader's font cannot matter."""
    ink, paper, bold = look(cells[0])
    if paper != "000000":
        yield f'<path d="M{left} {top}h{len(cells) * CELL}v{ROW}H{left}z" fill="#{paper}"/>'
    # One letter for each cell: a wide character's second cell is a NUL.
    text, outline = "".join(cell.data[:1] or "\0" for cell in cells), ""
    for block in re.finditer(f"([{BLOCKS}])\\1*", text):
        x, height = left + block.start() * CELL, round(ROW * (BLOCKS.index(block[1]) + 1) / 8)
        outline += f"M{x} {top + ROW}v-{height}h{len(block[0]) * CELL}v{height}z"
    if outline:
        yield f'<path d="{outline}" fill="#{ink}"/>'
    for words in re.finditer(f"[^ {BLOCKS}]+( [^ {BLOCKS}]+)*", text):
        place = f'x="{left + words.start() * CELL}" y="{top + ROW - 5}"'
        style = f'fill="#{ink}"' + (' font-weight="bold"' if bold else "")
        shown = escape(words[0].replace("\0", ""))
        yield f'<text {place} textLength="{len(words[0]) * CELL}" {style}>{shown}</text>'


def svg(rows):
    width, height = len(rows[0]) * CELL + 2 * MARGIN, len(rows) * ROW + 2 * MARGIN
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="15"'
        ' shape-rendering="crispEdges">',
        f'<rect width="{width}" height="{height}" rx="6"/>',
    ]
    for y, row in enumerate(rows):
        x = 0
        for _look, alike in groupby(row, look):
            cells = list(alike)
            lines += shapes(cells, MARGIN + x * CELL, MARGIN + y * ROW)
            x += len(cells)
    return "\n".join([*lines, "</svg>\n"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--language", choices=["en", "zh"], default="en")
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parent.parent / "docs" / "screenshot.svg"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(GASCAL_HOME=home, GASCAL_LANG=options.language)
        with started("demo", "ftir", "--speed", "40") as terminal:
            # The twelfth step, once its rise is on the screen.
            walk(terminal, lambda text: " 11/" in text.partition("\n")[0] and not next_action(text))
            terminal.until(lambda text: "▇" in text and "▁" in text)
            terminal.idle(0.6)
            options.output.write_text(svg(terminal.cells), "utf-8")
    print(options.output)


if __name__ == "__main__":
    main()
