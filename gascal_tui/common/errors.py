"""Errors meant for the user: each names the cause, the place and the remedy."""


class GascalError(Exception):
    """Raised with a catalogue message and its values, so that it reads in either language."""

    exit_status = 1

    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.values = values

    def __str__(self) -> str:
        from gascal_tui.common.text import wording

        return str(wording(self))


class BadInput(GascalError):
    """A file, a typed value or a command line that cannot be used."""

    exit_status = 2


class Failed(GascalError):
    """A check failed, or a device or the disk did not do its part."""
