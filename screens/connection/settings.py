"""Which port to search, and what is known about it already."""

from collections.abc import Iterable
from pathlib import Path

from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.job import Connection
from gascal_tui.run.preview import BAUDS, FRAMINGS, PROTOCOLS, Search
from screens.connection.search import SearchScreen
from screens.forms import ChoiceField, Note, NumberField, TextField
from screens.forms.devices import port_field
from screens.forms.screen import FormScreen, Values
from screens.preview import PreviewScreen
from screens.records.places import typed_path

_LIMITS = ("bauds", "framings", "protocols", "addresses")


def _new_file(text: str) -> Path:
    if (path := typed_path(text)).exists():
        raise BadInput(N_("{path} exists. Give a new name."), path=path)
    return path


class ConnectionScreen(FormScreen[Connection | None]):
    """For a job, it gives the connection as soon as its profile is saved."""

    def __init__(self, port: str = "", *, for_job: bool = False) -> None:
        super().__init__()
        self._port, self._for_job = port, for_job

    def heading(self) -> str:
        return _("Find an analyzer on a port")

    def help_text(self) -> str:
        return _(
            "The search listens, then asks in each protocol with requests that only read. The"
            " usual settings come first. What you know from the manual shortens it."
        )

    def finish_label(self) -> str:
        return _("Start the search")

    def rows(self) -> Iterable[Widget]:
        yield Note(self.help_text() + "\n")
        yield port_field(self._port)
        for key, label, known in (
            ("bauds", _("Speed"), BAUDS),
            ("framings", _("Framing"), FRAMINGS),
            ("protocols", _("Protocol"), PROTOCOLS),
        ):
            yield ChoiceField(key, label, [(None, _("try all")), *((one, one) for one in known)])
        yield NumberField(
            "addresses",
            _("Unit or id"),
            low=0,
            high=255,
            whole=True,
            placeholder=_("try the usual ones"),
            hint=_("The Modbus unit or the C-Link id, as set in the instrument."),
        )
        hint = _("Where its Modbus values begin, counted from 0: a manual's 40001 is 0.")
        yield NumberField(
            "register", _("First register"), 0, low=0, high=0xFFFE, whole=True, hint=hint
        )
        hint = _("Optional: a new file for the traffic, to send in or to replay as a port.")
        yield TextField("record_to", _("Record to"), parse=_new_file, hint=hint)

    def accept(self, values: Values) -> None:
        limits = {key: [values[key]] for key in _LIMITS if values[key] is not None}
        search = Search(
            values["port"], values["record_to"] or None, register=values["register"] or 0, **limits
        )
        self.say("")
        self.app.push_screen(SearchScreen(search), self._saved)

    def _saved(self, connection: Connection | None) -> None:
        if connection and self._for_job:
            self.dismiss(connection)
        elif connection:
            said = _("The profile {name} is saved. Choose it in a job's connection.")
            self.say(said.format(name=connection.profile))
            self.app.push_screen(
                PreviewScreen(connection), lambda agreed: self._done() if agreed else None
            )

    def _done(self) -> None:
        said = self._said
        self.dismiss()
        if said:
            self.app.notify(said[0])
