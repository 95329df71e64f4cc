"""What is wired to this device: the analyzer, a divider or valves."""

from collections.abc import Iterable
from functools import partial

from msgspec.structs import replace
from textual.widget import Widget

from gascal_tui.common.i18n import _
from gascal_tui.procedures.job import Connection, GasSupply
from gascal_tui.procedures.plan.linearity import WHOLE_PERCENTS
from gascal_tui.records.registers.book import ANALYZERS
from gascal_tui.records.registers.entries import title_of
from gascal_tui.records.registers.typed import parse_steps, steps_text
from gascal_tui.run.gas_devices import valve_name
from gascal_tui.run.profiles import load_profile
from screens.connection import ConnectionScreen
from screens.forms import ChoiceField, NumberField, TextField
from screens.forms.devices import port_field, profile_field
from screens.forms.screen import Values
from screens.preview import PreviewScreen
from screens.setup.pages import PartForm
from screens.setup.session import Session

_TIMES = ("longest_delay", "settle_limit", "update_period")


def supply_words() -> dict[str, str]:
    return {
        "operator": _("cylinders, changed by hand"),
        "manual": _("a gas divider, set by hand"),
        "divider": _("a gas divider, set by gascal"),
        "valves": _("valves, switched by gascal"),
    }


def _divides(session: Session) -> bool:
    """Whether the procedure takes a divider for granted."""
    return any(item.point_count for item in session.procedure.items)


def supply_way(session: Session) -> str:
    supply = session.job.gas_supply
    by_hand = supply.kind == "operator" and (supply.steps or _divides(session))
    return "manual" if by_hand else supply.kind


class ConnectionForm(PartForm):
    part = "connection"

    def heading(self) -> str:
        return _("Connection")

    def help_text(self) -> str:
        return _(
            "With a cable, readings are taken when they have settled. With none, you type each"
            " from the display. A profile says how one kind of analyzer is read; if yours has"
            " none, the search makes one."
        )

    def finish_label(self) -> str:
        way = self.form.fields["way"].read()
        return {"cable": _("Show live values"), "search": _("Search")}.get(way, _("Done"))

    def rows(self) -> Iterable[Widget]:
        job = self.session.job
        known = ANALYZERS.find(title_of(job.analyzer))
        link = job.connection or (known and known.connection) or Connection(profile="", port="")
        ways = [
            ("cable", _("from the analyzer, by a profile")),
            ("search", _("from the analyzer; find its settings")),
            ("typed", _("typed from its display: no cable")),
        ]
        typed = job.connection is None and self.part in self.session.draft.done
        yield ChoiceField("way", _("Readings come"), ways, "typed" if typed else "cable")
        yield port_field(link.port, found=self.gascal.found_ports)
        yield profile_field(link.profile, "analyzer")
        seconds = partial(NumberField, unit="s", positive=True, high=86400)
        hint = _("From gas on until the reading begins to move. A long sample line needs more.")
        delay, limit, period = (getattr(job.timing, key) for key in _TIMES)
        yield seconds("longest_delay", _("Longest delay"), delay, required=True, hint=hint)
        hint = _("If a reading has not settled by then, you decide what to do.")
        yield seconds("settle_limit", _("Longest wait"), limit, required=True, hint=hint)
        hint = _("How often the analyzer gives a new value.")
        empty = _("learnt from the readings")
        yield seconds("update_period", _("Update period"), period, placeholder=empty, hint=hint)

    def changed(self) -> None:
        fields = self.form.fields
        way = fields["way"].read()
        for key in ("port", "profile", *_TIMES):
            fields[key].display = way == "cable"

    def accept(self, values: Values) -> None:
        if values["way"] == "typed":
            self.session.change(connection=None)
            self.dismiss(True)
        elif values["way"] == "search":
            search = ConnectionScreen(self.form.fields["port"].text, for_job=True)
            self.app.push_screen(search, self._found)
        else:
            job, link = self.session.job, Connection(profile=values["profile"], port=values["port"])
            preview = PreviewScreen(link, job.channels, self.session.procedure.signal)
            self.app.push_screen(preview, partial(self._previewed, link, values))

    def _found(self, link: Connection | None) -> None:
        if link:
            self.form.restore({"way": "cable", "port": link.port, "profile": link.profile})
            self.changed()
            self.form.submit()

    def _previewed(self, link: Connection, values: Values, accepted: bool | None) -> None:
        if accepted:
            timing = replace(self.session.job.timing, **{key: values[key] for key in _TIMES})
            self.session.change(connection=link, timing=timing)
            self.dismiss(True)


class SupplyForm(PartForm):
    part = "supply"

    def heading(self) -> str:
        return _("Gas supply")

    def help_text(self) -> str:
        return _(
            "A gas divider makes several points from one cylinder. With a divider or valves that"
            " gascal switches, a saved job can also run unattended."
        )

    def rows(self) -> Iterable[Widget]:
        supply, ways = self.session.job.gas_supply, supply_words()
        if _divides(self.session):
            del ways["operator"]
        yield ChoiceField(
            "way",
            _("Gas comes from"),
            ways.items(),
            supply_way(self.session),
            hint=self.help_text(),
        )
        yield port_field(supply.port)
        for kind, device in ("divider", "divider"), ("valves", "relays"):
            yield profile_field(supply.profile if supply.kind == kind else "", device, kind)
        hint = _("The divider's steps in percent, such as: 0 1 2 5 10 20 30 50 75 100")
        steps = "" if supply.steps == WHOLE_PERCENTS else steps_text(supply.steps)
        empty = _("every whole percent")
        yield TextField(
            "steps", _("Steps (%)"), steps, parse=parse_steps, placeholder=empty, hint=hint
        )

    def changed(self) -> None:
        fields = self.form.fields
        way = fields["way"].read()
        fields["port"].display = way in ("divider", "valves")
        for key, needs in ("divider", "divider"), ("valves", "valves"), ("steps", "manual"):
            fields[key].display = way == needs

    def accept(self, values: Values) -> None:
        way, old = values["way"], self.session.job.gas_supply
        every = WHOLE_PERCENTS if way == "manual" and not _divides(self.session) else []
        supply = GasSupply(steps=values.get("steps") or every)
        if way in ("divider", "valves"):
            supply = GasSupply(kind=way, profile=values[way], port=values["port"])
            if divider := load_profile(supply.profile).divider:
                same = old.profile == supply.profile
                supply.steps = (same and old.steps) or list(divider.steps)
            else:
                supply.valves = old.valves
        self.session.change(gas_supply=supply)
        self.dismiss(True)


def valves_needed(session: Session) -> dict[str, str]:
    """Each gas of the plan by its key in `gas_supply.valves`, with its wording."""
    needed = {"zero": _("zero gas")}
    for step in session.outlook.plan.steps if session.outlook.plan else ():
        if (gas := step.gas) and not gas.zero:
            wet = f" ({_('humidified')})" if gas.humidity else ""
            needed[valve_name(gas)] = gas.standard + wet
    return needed


class ValvesForm(PartForm):
    part = "valves"

    def heading(self) -> str:
        return _("Valves")

    def rows(self) -> Iterable[Widget]:
        job = self.session.job
        relays = load_profile(job.gas_supply.profile).relays
        first, last = (relays.first, relays.first + relays.count - 1) if relays else (0, 0xFFFF)
        hint = _("The relay board's coil that opens this gas, from {first} to {last}.")
        coils = dict(job.gas_supply.valves)
        for zero in (one.id for one in job.standards if one.kind == "zero" and one.id in coils):
            coils.setdefault("zero", coils[zero])
        for name, label in valves_needed(self.session).items():
            yield NumberField(
                name,
                label,
                coils.get(name),
                low=first,
                high=last,
                whole=True,
                required=True,
                hint=hint.format(first=first, last=last),
            )

    def accept(self, values: Values) -> None:
        owners: dict[int, str] = {}
        for name, coil in values.items():
            if (owner := owners.setdefault(coil, name)) != name:
                taken = _("That coil opens {gas}. Each gas needs its own.")
                self.form.refuse(name, taken.format(gas=self.form.fields[owner].label))
                return
        supply = self.session.job.gas_supply
        routes = {name: coil for name, coil in supply.valves.items() if name.endswith(":system")}
        self.session.change(gas_supply=replace(supply, valves=routes | values))
        self.dismiss(True)
