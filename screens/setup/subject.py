"""What is calibrated: the analyzer, whose it is, and its components."""

from collections.abc import Iterable, Sequence
from functools import partial

from msgspec.structs import replace
from textual.widget import Widget

from gascal_tui.common.i18n import _
from gascal_tui.procedures.job import Analyzer, Channel, Customer
from gascal_tui.records.registers.book import ANALYZERS, CUSTOMERS
from gascal_tui.records.registers.entries import key_of, title_of
from gascal_tui.records.registers.tables import channel_header, channel_row
from screens.canvas import Line, paragraph
from screens.forms import TextField
from screens.forms.screen import Values
from screens.registers.channels import ChannelEditor
from screens.registers.editors import analyzer_fields, customer_field
from screens.rows import Row
from screens.setup.pages import PartForm, TickList, kept
from screens.setup.session import Session


class AnalyzerForm(PartForm):
    part = "analyzer"

    def heading(self) -> str:
        return _("Analyzer")

    def rows(self) -> Iterable[Widget]:
        analyzer = self.session.job.analyzer
        if not key_of(analyzer):
            analyzer = replace(analyzer, name=str(self.session.procedure.instrument))
        return analyzer_fields(analyzer)

    def first_key(self) -> str | None:
        return "manufacturer"

    def accept(self, values: Values) -> None:
        analyzer, session = Analyzer(**values), self.session
        if not session.job.channels and (known := ANALYZERS.find(title_of(analyzer))):
            session.take_up(replace(known, **{key: text for key, text in values.items() if text}))
            session.save()
        else:
            session.change(analyzer=analyzer)
        self.dismiss(True)


class CustomerForm(PartForm):
    part = "customer"

    def heading(self) -> str:
        return _("Customer and place")

    def rows(self) -> Iterable[Widget]:
        job = self.session.job
        self._addresses = {key_of(customer): customer.address for customer in CUSTOMERS.load()}
        self._filled = self._addresses.get(key_of(job.customer), "")
        yield customer_field(job.customer.name, required=self.session.certifies)
        yield TextField("address", _("Address"), job.customer.address)
        hint = _("Where the work is done, as the certificate is to print it.")
        yield TextField("place", _("Place"), job.place, hint=hint)
        yield TextField("notes", _("Notes"), job.notes, hint=_("They go into the record."))

    def changed(self) -> None:
        """A listed customer brings the address, unless another was typed."""
        address = self.form.fields["address"]
        listed = self._addresses.get(key_of(Customer(name=self.form.fields["customer"].text)), "")
        if listed != self._filled and address.text in ("", self._filled):
            address.set_text(listed)
            self._filled = listed

    def accept(self, values: Values) -> None:
        customer = Customer(name=values.pop("customer"), address=values.pop("address"))
        self.session.change(customer=customer, **values)
        self.dismiss(True)


class ComponentList(TickList[Channel]):
    """A range is never taken unseen: one that this analyzer has not had opens its form."""

    def __init__(self, session: Session) -> None:
        known = ANALYZERS.find(title_of(session.job.analyzer))
        channels = [*(known.channels if known else ()), *session.job.channels]
        procedure = session.procedure
        self._given = {
            channel.component: channel
            for channel in channels
            if procedure.other_components or procedure.component(channel.component)
        }
        self.can_add = procedure.other_components
        super().__init__(session)

    def heading(self) -> str:
        return _("Components")

    def help_text(self) -> str:
        return _("Choose what is to be measured, each with the range that the analyzer is set to.")

    def panel(self, width: int) -> list[Line]:
        text = self.help_text() if self.session.uses_gas else ""
        return [*paragraph(text, width - 1, "muted", " "), []]

    def entries(self) -> list[Channel]:
        usual = {
            one.name: Channel(
                component=one.name,
                unit=one.unit,
                full_scale=one.full_scale,
                resolution=one.resolution,
            )
            for one in self.session.procedure.components
        }
        return list((self._given | usual | self._given).values())

    def key(self, entry: Channel) -> str:
        return entry.component

    def header(self) -> Sequence[str]:
        return channel_header()

    def row(self, entry: Channel) -> Row:
        name, *rest = channel_row(entry)
        if (usual := self.session.procedure.component(entry.component)) and usual.title:
            title = str(usual.title)
            name = title if title.lower() == name.lower() else f"{name} {title}"
        return Row([name, *(rest if entry.component in self._given else [""] * len(rest))])

    def ticked(self, entry: Channel) -> bool:
        return entry in self.session.job.channels

    def tick(self, entry: Channel) -> None:
        channels = self.session.job.channels
        if entry in channels:
            self.session.change(channels=[other for other in channels if other != entry])
        elif entry.component in self._given and (entry.full_scale or not self.session.uses_gas):
            self.session.change(channels=[*channels, entry])
        else:
            self.edit(entry)

    def edit(self, entry: Channel | None) -> None:
        session = self.session
        entry = entry or Channel(component="", unit=session.procedure.components[0].unit)
        others = [one.component for one in session.job.channels if one.component != entry.component]
        editor = ChannelEditor(entry, others, session.procedure)
        self.app.push_screen(
            kept(session, editor, f"component {entry.component}"), partial(self._edited, entry)
        )

    def _edited(self, old: Channel, new: Channel | None) -> None:
        if new:
            channels = {channel.component: channel for channel in self.session.job.channels}
            self.session.change(channels=list((channels | {old.component: new}).values()))
            self._given[new.component] = new
            self.reload()
            self.step_down()
