"""The yardstick: a bare Textual app with a 1 Hz clock. Any key changes its screen."""

import time

from textual.app import App
from textual.widgets import Static


class Bare(App):
    keys = 0

    def compose(self):
        yield Static(id="clock")
        yield Static("keys 0", id="keys")

    def on_mount(self):
        self.tick()
        self.set_interval(1, self.tick)

    def tick(self):
        self.query_one("#clock").update(time.strftime("clock %H:%M:%S"), layout=False)

    def on_key(self):
        self.keys += 1
        self.query_one("#keys").update(f"keys {self.keys}", layout=False)


if __name__ == "__main__":
    Bare().run()
