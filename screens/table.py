"""Tables of numbers. Nothing is ever cut, as half a number would mislead."""

from collections.abc import Container, Sequence

from rich.cells import cell_len

from screens.canvas import Line, fit, paragraph, shown
from screens.rows import Row


def table(
    header: Sequence[str], rows: Sequence[Row], width: int, numeric: Container[int] = ()
) -> list[Line]:
    """A column that no row fills is left out. A table too wide for its place wraps its rows."""
    kept = [n for n in range(len(header)) if any(row.cells[n] for row in rows)]
    every = [Row(header, "muted"), *rows] if rows else []
    widths = {n: max(cell_len(shown(row.cells[n])) for row in every) for n in kept}
    spare = width - sum(widths.values())
    gap = " " * (2 if spare >= 2 * len(kept) else 1)
    lines: list[Line] = []
    for cells, tone in every:
        if spare < len(kept):
            lines += paragraph("  ".join(cells[n] or "-" for n in kept), width, tone, " ")
        else:
            text = gap.join(fit(cells[n], widths[n], right=n in numeric) for n in kept)
            lines.append([(f" {text}".rstrip(), tone)])
    return lines
