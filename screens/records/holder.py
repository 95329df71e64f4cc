"""A place on a screen for one page after another."""

from textual import events
from textual.containers import Container
from textual.widget import Widget


class Holder(Container):
    def put(self, page: Widget) -> None:
        self.remove_children()
        self.mount(page)
        self.call_after_refresh(self._tell_sizes)

    def _tell_sizes(self) -> None:
        """Textual sends no Resize to a new widget whose place was looked up before its first
        layout, which would leave the page blank."""
        for widget in self.query("*"):
            widget.post_message(events.Resize(widget.outer_size, widget.virtual_size))
