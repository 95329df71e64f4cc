"""The job's cylinders or solutions, and its equipment, chosen from the registers."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import ClassVar, TypeVar

from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.definition import Apparatus
from gascal_tui.procedures.job import Equipment, Standard
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.procedures.plan.points import Point
from gascal_tui.records.registers.book import EQUIPMENT, STANDARDS, Register
from gascal_tui.records.registers.entries import key_of
from gascal_tui.records.registers.proposal import equipment_for, proposal, serves_any
from gascal_tui.records.registers.tables import header_of, is_expired, row_of
from screens.base import titled
from screens.canvas import Line, fit, paragraph
from screens.registers.editors import Editor, EquipmentEditor
from screens.registers.standard import StandardEditor
from screens.rows import Row
from screens.setup.pages import TickList, kept, warning_lines
from screens.setup.session import Session

M = TypeVar("M", Standard, Equipment)


class MeansList(TickList[M]):
    """The job's own copies come first. They may differ from the register's, as in a job file."""

    register: Register[M]

    def __init__(self, session: Session) -> None:
        self._listed: dict[str, M] = {key_of(entry): entry for entry in self.register.load()}
        super().__init__(session)

    @property
    def chosen(self) -> list[M]:
        chosen: list[M] = getattr(self.session.job, self.register.name)
        return chosen

    def choose(self, entries: list[M]) -> None:
        self.session.change(**{self.register.name: entries})

    def suits(self, entry: M) -> bool:
        raise NotImplementedError

    def editor(self, entry: M | None) -> Editor[M]:
        raise NotImplementedError

    def entries(self) -> list[M]:
        own: dict[str, M] = {key_of(entry): entry for entry in self.chosen}
        others: list[M] = [
            one for key, one in self._listed.items() if key not in own and self.suits(one)
        ]
        others.sort(key=lambda one: is_expired(one, date.today()))
        return list(own.values()) + others

    def key(self, entry: M) -> str:
        return key_of(entry)

    def header(self) -> Sequence[str]:
        *first, _certificate, expiry = header_of(self.register.name)
        return [*first, expiry]

    def row(self, entry: M) -> Row:
        *first, _certificate, expiry = row_of(entry, date.today())
        return Row([*first, expiry], "bad" if is_expired(entry, date.today()) else "")

    def ticked(self, entry: M) -> bool:
        return entry in self.chosen

    def tick(self, entry: M) -> None:
        chosen: list[M] = [other for other in self.chosen if other != entry]
        if entry in self.chosen:
            self._listed.setdefault(key_of(entry), entry)
        else:
            chosen.append(entry)
        self.choose(chosen)

    def edit(self, entry: M | None) -> None:
        editor = self.editor(entry)
        self.app.push_screen(
            kept(self.session, editor, editor.form_name), partial(self._saved, entry)
        )

    def is_listed(self, entry: M) -> bool:
        return self.register.find(entry.id) is not None

    def _saved(self, old: M | None, new: M | None) -> None:
        if new is None:
            return
        if old:
            self._listed.pop(key_of(old), None)
        self._listed[key_of(new)] = new
        if old is None or old in self.chosen:
            chosen = {key_of(entry): entry for entry in self.chosen}
            self.choose(list((chosen | {key_of(old or new): new}).values()))
        self.reload()
        if old is None:
            self.lead_on()

    def warnings(self, width: int) -> list[Line]:
        """Those about a chosen entry itself. What is still missing is said otherwise."""
        ids = {entry.id for entry in self.chosen}
        texts: list[object] = [
            one.text for one in self.session.outlook.warnings if ids & set(one.key.split(":")[1:])
        ]
        stale = _("{id} differs from the register. Leave it out and use it again to update it.")
        texts[:0] = [stale.format(id=id) for id in self.session.outlook.outdated if id in ids]
        return warning_lines(texts, width, 4)


class StandardList(MeansList[Standard]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("p", "propose", N_("Propose"))]
    register = STANDARDS

    def __init__(self, session: Session) -> None:
        self._proposed = not session.job.standards and "standards" not in session.draft.done
        if self._proposed:
            session.change(standards=proposal(session.procedure, session.job, date.today()))
        super().__init__(session)

    def heading(self) -> str:
        return self.session.standards_label()

    def corner(self) -> str:
        return _("proposed") if self._proposed and self.chosen else ""

    def help_text(self) -> str:
        return _(
            "Choose what you have with you. The proposal is the fewest of the register that are"
            " in date and fit the points. What you add is kept in the register for the next job."
            " A zero gas is listed only if the certificate is to name it."
        )

    def choose(self, entries: list[Standard]) -> None:
        self._proposed = False
        super().choose(entries)

    def suits(self, entry: Standard) -> bool:
        if entry.kind == "zero":
            return self.session.uses_gas
        measured = {channel.component for channel in self.session.job.channels}
        holds = any(content.component in measured for content in entry.contents)
        return entry.kind == self.session.procedure.standards.kind and (holds or not measured)

    def editor(self, entry: Standard | None) -> Editor[Standard]:
        session, last = self.session, self.chosen[-1] if self.chosen else Standard(id="")
        new = Standard(
            id="",
            kind=session.procedure.standards.kind,
            balance=last.balance,
            traced_to=last.traced_to,
        )
        listed = entry is not None and self.is_listed(entry)
        return StandardEditor(entry or new, listed=listed, channels=session.job.channels)

    def complete(self) -> bool:
        return not (self.session.outlook.problem or self.session.outlook.open_points)

    def helps(self, entry: Standard) -> bool:
        outlook = self.session.outlook
        usable = not (outlook.problem or is_expired(entry, date.today()))
        return usable and serves_any(outlook.job, entry, outlook.open_points)

    def action_propose(self) -> None:
        self.choose(proposal(self.session.procedure, self.session.job, date.today()))
        self._proposed = True
        self.reload()
        self.lead_on()

    def panel(self, width: int) -> list[Line]:
        session, lines = self.session, self.warnings(width)
        if not session.job.channels:
            return paragraph(_("Choose the components first."), width, "warn", " ")
        if problem := session.outlook.problem:
            return paragraph(problem, width - 1, "bad", " ! ")
        lacking: dict[str, list[Point]] = defaultdict(list)
        for point in session.outlook.open_points:
            lacking[point.component].append(point)
        if not lacking:
            return [*lines, [(" " + _("Every point has a standard that fits."), "good")], []]
        lines.append([(" " + _("Points that still lack a standard"), "strong")])
        for name, points in list(lacking.items())[: self.app.size.height // 3]:
            text = f"   {self._lacking(name, points)}"
            lines += paragraph(text, width - 1) if len(lacking) < 4 else [[(fit(text, width), "")]]
        return [*lines, []]

    def _lacking(self, name: str, points: list[Point]) -> str:
        procedure = self.session.procedure
        channel = next(one for one in self.session.job.channels if one.component == name)
        if not self.session.uses_gas:
            return titled(component_label(name), _("stock solution"))

        def wanted(point: Point) -> str:
            item = procedure.item(point.item)
            low, high = max(point.value - point.tolerance, 0), point.value + point.tolerance
            span = f"{low:.4g}-{min(high, max(channel.full_scale or high, point.value)):.4g}"
            mixed = item.interferent.component if item and item.interferent else ""
            return f"{span} + {component_label(mixed)}" if mixed else span

        ranges = dict.fromkeys(map(wanted, sorted(points, key=lambda point: point.value)))
        return (
            f"{component_label(name)} ({unit_label(channel.unit, procedure)}): {', '.join(ranges)}"
        )


class EquipmentList(MeansList[Equipment]):
    register = EQUIPMENT

    def __init__(self, session: Session) -> None:
        if not session.job.equipment and "equipment" not in session.draft.done:
            session.change(equipment=equipment_for(session.procedure, session.job, date.today()))
        super().__init__(session)

    def heading(self) -> str:
        return _("Equipment")

    def help_text(self) -> str:
        return _(
            "The certificate lists this equipment with its traceability. The stopwatch is this"
            " device's clock: list it with the certificate of its calibration."
        )

    def _missing(self) -> list[Apparatus]:
        job, kinds = self.session.job, {entry.kind for entry in self.chosen}
        needed = self.session.procedure.apparatus_for(job.items, job.options.variant)
        return [one for one in needed if one.kind not in kinds and not one.optional]

    def suits(self, entry: Equipment) -> bool:
        return True

    def complete(self) -> bool:
        return not self._missing()

    def helps(self, entry: Equipment) -> bool:
        wanted = any(one.kind == entry.kind for one in self._missing())
        return wanted and not is_expired(entry, date.today())

    def editor(self, entry: Equipment | None) -> Editor[Equipment]:
        if entry:
            return EquipmentEditor(entry, listed=self.is_listed(entry))
        wanted = next(iter(self._missing()), None)
        new = Equipment(id="", kind=wanted.kind, name=str(wanted.label)) if wanted else None
        return EquipmentEditor(new or Equipment(id=""), listed=False)

    def panel(self, width: int) -> list[Line]:
        lines = self.warnings(width)
        if missing := self._missing():
            lines.append([(" " + _("The procedure also calls for"), "strong")])
        for one in missing:
            about = ", ".join(filter(None, (str(one.label), one.range, one.accuracy)))
            lines.append([(fit(f"   {about}", width), "")])
        return [*lines, []]
