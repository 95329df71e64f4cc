"""Drives the screens through Pilot, and reads them as plain text.

async def walk(pilot):
    await pilot.press("r")
    await see(pilot, "Records")

drive(walk)                            # from the home screen
drive(walk, lambda: RecordsScreen())   # or from any other
"""

import asyncio
import time

from gascal_tui.common.i18n import set_language
from screens.app import GascalApp


def drive(walk, screen=None, *, language="en", size=(80, 24), guard=False, **options):
    """Without `guard`, a key pressed twice in a hurry counts twice."""

    async def run():
        set_language(language)
        app = GascalApp(**options)
        if not guard:
            app.presses.quiet = 0
        async with app.run_test(size=size) as pilot:
            if screen is not None:
                await app.push_screen(screen())
            await pilot.pause()
            return await walk(pilot)

    return asyncio.run(run())


def screen_text(pilot):
    strips = pilot.app.screen._compositor.render_strips()
    return "\n".join(strip.text.rstrip() for strip in strips)


async def until(pilot, condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting at:\n{screen_text(pilot)}"
        assert pilot.app.fault is None, pilot.app.fault
        await asyncio.sleep(0.02)
    return found


async def see(pilot, *texts, timeout=60):
    """Wait until the screen shows them all, and return the screen."""
    await until(pilot, lambda: all(text in screen_text(pilot) for text in texts), timeout)
    return screen_text(pilot)


async def type_text(pilot, text):
    """Much quicker than `pilot.press`, which waits for the app to go idle after each key."""
    from textual.events import Key
    from textual.keys import _character_to_key

    for letter in text:
        pilot.app.post_message(Key(_character_to_key(letter), letter))
    await pilot.pause()
