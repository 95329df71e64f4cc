"""Every step of every procedure is whole at 80x24, in both languages."""

import re

import pytest
from rich.cells import cell_len

from gascal_tui.common.i18n import set_language
from gascal_tui.procedures.job import Simulation
from gascal_tui.procedures.library import procedure_names
from gascal_tui.run.control import demo_job, start_run
from screens.run import screen as run_screen
from tests.screens.jobs import work_through
from tests.screens.support import drive, see

ON_THE_ANALYZER = ("Standby", "Measure")  # its own buttons


class Replay:
    """Stands where the link does, with the updates that a real run has sent."""

    update = problem = None

    def __init__(self, *_arguments, **_options):
        pass

    def newest(self):
        return self.update

    start = close = __init__


def squeezed(text):
    return re.sub(r"\s", "", str(text))


def check(screen, live, outline, language):
    title, keys = screen._bars
    rows = [*title.lines, *screen._canvas.lines, *keys.lines]
    lines = ["".join(text for text, _tone in row) for row in rows]
    shown = "\n".join(lines)
    assert len(rows) <= 24 and all(cell_len(line.rstrip()) <= 80 for line in lines), shown
    wanted = [
        outline.title,
        live.prompt,
        *(f"{h.name}{h.label}" for h in screen.hints() if h.shown),
    ]
    if live.step is not None:
        wanted += [outline.steps[live.step].title, *(one.shown for one in live.channels)]
        assert "(+" not in shown, "all seven components fit"
        assert "██" in shown, "the value stays big"
    assert [one for one in wanted if squeezed(one) not in squeezed(shown)] == [], shown
    pages = (
        [*screen.help_lines(78), *screen._outcomes.all_lines(78)] if live.step in (0, None) else []
    )
    pages = ["".join(text for text, _tone in row) for row in pages]
    assert all(cell_len(row) <= 78 for row in pages), "\n".join(pages)
    if language == "zh":
        words = set(re.findall(r"\b[A-Za-z][a-z]{3,}\b", "\n".join(lines + pages), re.ASCII))
        assert words <= {"Enter", "English", "test", *ON_THE_ANALYZER}, shown


async def resize_through(pilot, update):
    """A larger terminal shows more, and none is too small to survive."""
    set_language("en")
    pilot.app.screen._link.update = update
    pilot.app.screen._take_news()
    for key in ("c", "escape"):
        await pilot.press(key)
        for size in ((1, 1), (64, 8), (130, 3), (140, 50)):
            await pilot.resize_terminal(*size)
    await see(pilot, "│  Linearity (", "residuals", "█████████ ")


@pytest.mark.parametrize("procedure", procedure_names())
def test_every_step_is_whole(procedure, monkeypatch):
    updates = work_through(start_run(demo_job(procedure, Simulation(speed=1))))
    assert updates[-1].live.phase == "results"
    monkeypatch.setattr(run_screen, "Link", Replay)

    async def walk(pilot):
        screen = pilot.app.screen
        for language in ("en", "zh"):
            set_language(language)
            for update in updates:
                screen._link.update = update
                screen._take_news()
                check(screen, update.live, update.outline, language)
        if procedure == "ammonia":
            await resize_through(pilot, updates[-6])

    drive(walk, run_id="replay")
