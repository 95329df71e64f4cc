"""What the protocols have to say. The application translates the templates."""


def N_(template: str) -> str:
    """Mark a message for the catalogue."""
    return template


class Message:
    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)


class DeviceError(Message, Exception):
    """A port or an instrument did not do its part."""

    exit_status = 1


class ProfileError(Message, ValueError):
    """A profile or a port's name cannot be used."""

    exit_status = 2


class PortBusy(DeviceError):
    """Another program holds the port. The message names it."""


class Lost(DeviceError):
    """The port is not there, or went away."""


class Ended(Lost):
    """A recording has been replayed to its end."""


class Silent(DeviceError):
    """Nothing came in time."""


class Garbled(DeviceError):
    """Something came, but no value can be taken from it."""


class Refused(Garbled):
    """The instrument understood a request and turned it down."""
