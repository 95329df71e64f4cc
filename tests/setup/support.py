"""A hand on the keyboard, which checks that every screen it meets is whole."""

import gc
import shutil
from pathlib import Path
from unittest.mock import patch

from textual.events import Key
from textual.keys import _character_to_key
from textual.screen import Screen

from gascal_tui.common.i18n import _
from gascal_tui.procedures.library import lab_folder
from gascal_tui.records.registers.book import registers_dir
from gascal_tui.run.runs import run_folders
from screens.base import KeyBar
from screens.canvas import Canvas, line_width
from screens.forms import ChoiceField, Form
from screens.home import HomeScreen
from screens.run.screen import RunScreen
from tests.screens.support import drive, screen_text, until

EXAMPLES = Path(__file__).parents[2] / "examples"
MARKUP = "[b]华能[/b] =A1 [@click=x]"
FTIR, NMS = "FT-100 EXAMPLE-2", "NMS EXAMPLE-1"


def stock_registers():
    shutil.copytree(EXAMPLES / "registers", registers_dir())
    shutil.copytree(EXAMPLES / "procedures", lab_folder())


def begun():
    """The first entry of the one run's journal."""
    (folder,) = run_folders()
    return folder.contents().entries[0].changes[0]


class Hand:
    def __init__(self, pilot):
        self.pilot, self.app, self.pressed = pilot, pilot.app, 0

    @property
    def text(self):
        return screen_text(self.pilot)

    @property
    def title(self):
        return self.text.partition("\n")[0]

    async def _settle(self):
        for _turn in range(2):
            await self.pilot._wait_for_screen()

    def send(self, *keys):
        """All at once, as a slow link delivers them."""
        for key in keys:
            name = _character_to_key(key) if len(key) == 1 else key
            self.app.post_message(Key(name, key if len(key) == 1 else None))

    async def press(self, *keys):
        for key in keys:
            self.pressed += 1
            self.send(" " if key == "space" else key)
            await self._settle()

    async def type(self, text):
        self.send(*text)
        await self._settle()

    async def see(self, *texts):
        """English texts that have a translation are looked for in the screens' language."""

        def whole():
            text = "" if self._cut_off() else self.text
            return all(_(words) in text for words in texts) and text

        return await until(self.pilot, whole, timeout=40)

    def _cut_off(self):
        screen = self.app.screen
        for canvas in screen.query(Canvas):
            lines = [line for line in canvas.lines if line]
            spare = 1 if isinstance(canvas, KeyBar) else 0  # a hint ends in a space
            if any(line_width(line) > canvas.size.width + spare for line in lines):
                return True
            if any(canvas.lines[canvas.size.height :]):
                return True
        if not all(screen.region.contains_region(bar.region) for bar in screen.query(KeyBar)):
            return True
        return any(
            (field := form.current()) is None or not screen.can_view_entire(field)
            for form in screen.query(Form)
        )

    async def leads_to(self, key, *texts):
        """Press a key that opens or closes a screen."""
        before = self.app.screen
        await self.press(key)
        await until(self.pilot, lambda: self.app.screen is not before)
        await self._settle()
        return await self.see(*texts)

    async def fill(self, **values):
        """Go down the form to each field, and type over it or turn it to that choice."""
        form = self.app.screen.query_one(Form)
        for key, text in values.items():
            field = form.fields[key]
            shown = form.shown()
            self.send(*["down"] * ((shown.index(field) - shown.index(form.current())) % len(shown)))
            if isinstance(field, ChoiceField):
                turns = field.choices.index(text) - field.selector.index
                self.send(*" " * (turns % len(field.choices)))
            else:
                self.send("end", "ctrl+u", *text)
            await self._settle()
            await until(self.pilot, lambda f=field, t=text: (form.current(), f.text) == (f, str(t)))

    async def submit(self, *texts, **values):
        await self.fill(**values)
        await self.see()
        return await self.leads_to("pagedown", *texts)

    async def move_to(self, words):
        """To the first line of a list that holds these words."""
        lines = (await self.see(words)).split("\n")
        here = next(n for n, line in enumerate(lines) if line.startswith(" >"))
        there = next(n for n, line in enumerate(lines) if n and _(words) in line)
        self.send(*["down" if there > here else "up"] * abs(there - here))
        await until(self.pilot, lambda: self.text.split("\n")[there].startswith(" >"))

    async def open(self, words, *texts):
        await self.move_to(words)
        return await self.leads_to("enter", *texts)

    async def new_job(self, words):
        await self.leads_to("n", "spectrometer")
        return await self.open(words, "Start the run")

    async def running(self):
        await until(self.pilot, lambda: isinstance(self.app.screen, RunScreen | HomeScreen))

    async def start(self):
        """From the overview, with one reason for whatever is amiss."""
        await self.leads_to("pagedown")
        if _("Warnings") in self.title:
            await self.leads_to("a" if _("One reason for the rest") in self.text else "enter")
            await self.type("As agreed")
            await self.leads_to("enter", "Start the run")
            await self.leads_to("pagedown")
        await self.see("Is the date right?")
        await self.press("enter")
        await self.running()


def by_hand(walk, **options):
    """Nothing is drawn but what a test reads, and no garbage collected: that halves the time."""
    gc.disable()
    try:
        with patch.object(Screen, "_compositor_refresh"):
            return drive(lambda pilot: walk(Hand(pilot)), **options)
    finally:
        gc.enable()
