"""The pure parts of drawing: cells, plots, digits, the painter, and the rhythm of keys."""

import math

import pyte
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from textual._compositor import LayoutUpdate
from textual.geometry import Region, Size
from textual.strip import Strip

from gascal_tui.common.textplot import Curve, plot
from gascal_tui.procedures.library import load_procedure
from screens.ascii import to_ascii
from screens.canvas import fit, wrap
from screens.painter import Painter
from screens.presses import Presses
from screens.results import Report
from screens.run.digits import big
from tests.evaluation.test_verdicts import check, run

WORDS = st.text("ab 1.校准，µ₂±℃≤█─", max_size=60)
CONSOLE = Console(color_system="256", force_terminal=True)


@given(WORDS, st.integers(2, 30))
def test_text_keeps_to_its_cells_and_loses_nothing_in_wrapping(text, width):
    assert cell_len(fit(text, width)) == width
    rows = wrap(text, width)
    assert max(map(cell_len, rows)) <= width
    assert "".join(rows).replace(" ", "") == text.replace(" ", "")


@given(WORDS)
def test_ascii_takes_the_same_cells(text):
    assert to_ascii(text).isascii()
    assert len(to_ascii(text)) == cell_len(text)


def test_ascii_spells_out_signs_and_units():
    assert to_ascii("SO₂ ±3 µmol/mol ≤ 5 mg/m³      |") == "SO2 +/-3 umol/mol <= 5 mg/m3   |"


def frame(rows):
    strips = [
        [Strip([Segment(text, Style(bold=bold))]).adjust_cell_length(20)] for text, bold in rows
    ]
    return LayoutUpdate(strips, Region(0, 0, 20, len(rows)))


@given(st.lists(st.lists(st.tuples(WORDS, st.booleans()), min_size=2, max_size=2), max_size=6))
def test_the_changes_alone_leave_the_terminal_showing_each_frame(frames):
    painter, screen = Painter(), pyte.Screen(21, 2)
    stream = pyte.Stream(screen)
    for rows in frames:
        stream.feed(painter.changes(frame(rows), Size(20, 2)).render_segments(CONSOLE))
        for y, (strip,) in enumerate(frame(rows).strips):
            cells = [screen.buffer[y][x] for x in range(20)]
            assert "".join(cell.data for cell in cells) == strip.text
            assert all(cell.bold == rows[y][1] for cell in cells if cell.data.strip())
        assert painter.changes(frame(rows), Size(20, 2)).render_segments(CONSOLE) == ""


def test_no_widget_can_send_an_escape_code():
    sent = (
        Painter().changes(frame([("a\x1b]0;x\x07", False)]), Size(20, 1)).render_segments(CONSOLE)
    )
    assert "\x1b]" not in sent
    assert "\x07" not in sent


@given(st.lists(st.tuples(st.floats(), st.floats()), max_size=20), st.booleans())
def test_any_points_plot_within_the_size(points, joined):
    lines = plot([Curve(points, joined=joined)], 60, 8, levels=[0.0])
    assert len(lines) == (8 if any(math.isfinite(x) and math.isfinite(y) for x, y in points) else 0)
    assert all(len(line) <= 60 for line in lines)


def test_a_plot_puts_points_where_they_belong():
    assert plot([Curve([(0, -1), (5, 0), (10, 1)])], 15, 5, levels=[0]) == [
        " 1 |          *",
        " 0 |.....*.....",
        "-1 |*",
        "   +-----------",
        "    0        10",
    ]


def test_big_digits_shrink_and_are_never_cut():
    assert [len(big("1234.56", width)[0]) for width in (60, 45, 30)] == [50, 44, 25]
    assert big("1234.56", 20)[2] == "1234.56"


@pytest.mark.parametrize(
    ("times", "meant"),
    [
        pytest.param([0, 0.2], 1, id="doubled"),
        pytest.param([0] + [0.66 + n / 30 for n in range(90)], 1, id="held"),
        pytest.param([0, 0.5, 0.53, 1.1, 1.1, 1.7, 1.7, 2.3], 1, id="held over a slow link"),
        pytest.param([0, 0.8, 1.6], 3, id="one by one"),
        pytest.param([0, 0.05, 0.08, 1.0], 2, id="again after a pause"),
    ],
)
def test_only_meant_presses_count(times, meant):
    presses, counted = Presses(), 0
    for time in times:
        presses.note("enter", 100 + time)
        counted += presses.deliberate() + presses.deliberate()
    assert counted == meant


@pytest.mark.parametrize("paired", [False, True])
def test_a_paired_checks_drift_has_a_heading(paired):
    rows = (check(4, 85, attempt=0) if paired else []) + check(2.5, 81)
    lines = Report(load_procedure("quick"), rows, run("quick", rows)).details(78)
    assert ([("Drift since the earlier check", "accent")] in lines) == paired
