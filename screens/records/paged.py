"""A table that is too long to go through with the arrows alone."""

from textual import events

from screens.rows import Rows


class PagedRows(Rows):
    def on_key(self, event: events.Key) -> None:
        if way := {"pagedown": 1, "pageup": -1}.get(event.key):
            event.stop()
            self.move_to(self.cursor + way * (self.size.height - 2))
            self.post_message(self.Moved())
