"""A port that is kept open, opened again when it was lost, and recorded on request."""

from pathlib import Path

from protocols.messages import N_, Lost, PortBusy, ProfileError
from protocols.profile import Profile
from protocols.traffic import Recorder
from protocols.transport import PORT_ERRORS, Port

JOINING = 0.15  # bytes that come this soon after opening may be the tail of a line
_DRAIN_READS = 64  # so that a port that never stops talking cannot hold the caller


class Wire:
    def __init__(self, name: str, port: Port, profile: Profile, record_to: Path | None) -> None:
        self.name = name
        self.port = port
        self.is_open = False
        self.openings = 0
        self._recorder = Recorder(record_to, name, profile) if record_to else None

    def first_open(self) -> Lost | None:
        """Raises what waiting cannot mend, and returns what it can."""
        try:
            self.open()
        except Lost as trouble:
            return trouble
        except (PortBusy, ProfileError):
            self.close()
            raise
        return None

    def open(self) -> None:
        if self.is_open:
            return
        try:
            self.port.open()
        except PORT_ERRORS as error:
            raise self._lost(error) from error
        self.is_open = True
        self.openings += 1
        self._note("open")

    def configure(self, profile: Profile) -> None:
        try:
            self.port.configure(profile)
        except PORT_ERRORS as error:
            raise self._lost(error) from error
        if self._recorder:
            self._recorder.settings(profile)

    def read(self, wait: float) -> bytes:
        try:
            data = self.port.read(max(wait, 0))
        except (*PORT_ERRORS, Lost) as error:
            raise self._lost(error) from None
        if data:
            self._note("in", data)
        return data

    def drain(self) -> bytes:
        """All that is waiting."""
        data = b""
        for _ in range(_DRAIN_READS):
            if not (more := self.read(0)):
                break
            data += more
        return data

    def write(self, data: bytes) -> None:
        try:
            self.port.write(data)
        except (*PORT_ERRORS, Lost) as error:
            raise self._lost(error) from None
        self._note("out", data)

    def drop(self) -> None:
        """Close at once: while the old handle is open, an adapter comes back under a new name."""
        self.port.close()
        if self.is_open:
            self._note("closed")
        self.is_open = False

    def close(self) -> None:
        self.drop()
        self.port.release()
        if self._recorder:
            self._recorder.close()

    def _lost(self, error: Exception) -> Lost:
        self.drop()
        if isinstance(error, Lost):
            return error
        return Lost(
            N_("No link on {port}: {cause}. Check the cable and the instrument's power."),
            port=self.name,
            cause=getattr(error, "strerror", None) or (error.args or [repr(error)])[-1],
        )

    def _note(self, event: str, data: bytes = b"") -> None:
        if self._recorder:
            self._recorder.note(event, data)
