"""Home, settings, the doctor and the dialogs."""

import pytest

from gascal_tui.common.errors import BadInput
from gascal_tui.common.settings import load_settings
from screens.dialogs import Ask, Confirm
from screens.home import ENTRIES, HomeScreen
from tests.screens.support import drive, screen_text, see, type_text, until


@pytest.mark.parametrize("language", ["en", "zh"])
def test_each_entry_of_home_opens_and_esc_comes_back(language):
    async def walk(pilot):
        assert "…" not in screen_text(pilot)
        for entry in ENTRIES:
            await pilot.press(entry.key)
            assert not isinstance(pilot.app.screen, HomeScreen), entry
            for _press in range(3):
                if not isinstance(pilot.app.screen, HomeScreen):
                    await pilot.press("escape")
            assert isinstance(pilot.app.screen, HomeScreen), entry

    drive(walk, language=language)


def test_the_mouse_opens_an_entry_and_presses_a_listed_key():
    async def walk(pilot):
        row = next(n for n, line in enumerate(screen_text(pilot).split("\n")) if "Settings" in line)
        await pilot.click(offset=(8, row))
        column = (await see(pilot, "Low bandwidth")).split("\n")[23].index("Esc")
        await pilot.click(offset=(column, 23))
        await see(pilot, "New job")

    drive(walk)


def test_a_setting_shows_at_once_and_is_saved():
    async def walk(pilot):
        await pilot.press("t", "down", "enter")
        assert pilot.app.theme == "sunlight"
        await pilot.press("up", "enter")
        await see(pilot, "主题", "强光")

    drive(walk)
    assert (load_settings().theme, load_settings().language) == ("sunlight", "zh")


def test_a_setting_that_cannot_be_saved_says_so(home):
    async def walk(pilot):
        home.touch()  # a file where the folder should be
        await pilot.press("t", "down", "enter")
        await see(pilot, "That did not work")

    drive(walk)


def test_the_doctor_screen_gives_remedies_and_help_lists_the_keys():
    async def walk(pilot):
        await pilot.press("o")
        await see(pilot, "no key to sign with", "gascal keys create")
        await pilot.press("question_mark")
        await see(pilot, "Checks the ports", "Enter  Check again")

    drive(walk)


def test_a_destructive_question_ignores_enter_and_shows_markup_as_text():
    async def walk(pilot):
        answers = []
        question = Confirm("Drop [b]A[/b]\x1b[2J?", destructive=True)
        await pilot.app.push_screen(question, answers.append)
        await pilot.press("enter")
        await see(pilot, r"Drop [b]A[/b]\x1b[2J?")
        await pilot.press("y")
        await until(pilot, lambda: answers == [True])

    drive(walk)


def test_a_refused_answer_stays_to_be_mended():
    def check(text):
        if len(text) < 3:
            raise BadInput("Too short.")

    async def walk(pilot):
        answers = []
        await pilot.app.push_screen(Ask("Why?", check=check), answers.append)
        await pilot.press("漏", "气", "enter")
        await see(pilot, "Too short.", "漏气")
        await type_text(pilot, "了")
        await pilot.press("enter")
        await until(pilot, lambda: answers == ["漏气了"])

    drive(walk)
