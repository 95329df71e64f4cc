"""The search as it goes: the raw bytes beside what they decode to."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import wording
from gascal_tui.procedures.job import Connection
from gascal_tui.run.preview import Attempt, Finding, Search, as_text
from screens.base import BaseScreen, titled
from screens.canvas import Canvas, Line, beside, fit, paragraph
from screens.connection.naming import NamingScreen
from screens.forms.kept import Typed
from screens.preview import value_text

PER_ROW = 8
BYTES_WIDTH = 4 * PER_ROW + 7


def _byte_rows(attempt: Attempt) -> list[Line]:
    rows: list[Line] = [[(" " + _("Bytes sent (>) and received (<)"), "muted")]]
    for mark, data in (">", attempt.sent[: 3 * PER_ROW]), ("<", attempt.received):
        for at in range(0, len(data), PER_ROW):
            part = data[at : at + PER_ROW]
            digits = part.hex(" ").upper().ljust(3 * PER_ROW)
            rows.append([(f" {mark} ", "accent"), (digits, ""), (as_text(part), "muted")])
    return rows


def _value_rows(finding: Finding) -> list[Line]:
    title = _("Decoded as {order}").format(order=finding.order) if finding.order else _("Decoded")
    units = finding.units()
    rows: list[Line] = [[(title, "muted")]]
    for name, value in finding.values().items():
        number = fit(value_text(value), 13, right=True)
        rows.append([(fit(name, 16), ""), (number, "strong"), (f" {units.get(name, '')}", "")])
    return rows


class SearchScreen(BaseScreen[Connection | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,down", "order(1)", N_("Other byte order")),
        Binding("up", "order(-1)", show=False),
        Binding("n", "go_on", N_("Search on")),
    ]

    def __init__(self, search: Search) -> None:
        super().__init__()
        self._search, self._canvas = search, Canvas()
        self._order = 0
        self._typed: Typed = {}

    def heading(self) -> str:
        return titled(_("Find an analyzer on a port"), self._search.port)

    def help_text(self) -> str:
        return _(
            "Compare the decoded values with the instrument's display. Modbus does not say in"
            " which order a number's bytes come: the orders that give likely values are offered,"
            " the likeliest first. Bytes that decode to nothing often mean a wrong speed."
        )

    def body(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._search.start()
        self.set_interval(0.5, self.refresh_frame)

    def on_unmount(self) -> None:
        self._search.stop()

    def _finding(self) -> Finding | None:
        if (found := self._search.found) is None:
            return None
        orders = list(found.orders)
        return Finding(found, orders[self._order % len(orders)] if orders else None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        found = self._search.found
        if action == "order":
            return found is not None and len(found.orders) > 1
        return action != "go_on" or (found is not None and found.number < found.total)

    def next_label(self) -> str:
        if self._search.found:
            return _("Save as a profile")
        return _("Change the settings") if self._search.ended else ""

    def action_next(self) -> None:
        if finding := self._finding():
            naming = NamingScreen(finding).keeping(self._typed, finding.attempt.settings)
            self.app.push_screen(naming, self._saved)
        elif self._search.ended and self.is_active:
            self.dismiss()

    def _saved(self, profile: str | None) -> None:
        if profile:
            self._search.stop()
            self.gascal.found_ports.insert(0, self._search.port)
            self.dismiss(Connection(profile=profile, port=self._search.port))

    def action_order(self, by: int) -> None:
        self._order += by
        self.refresh_frame()

    def action_go_on(self) -> None:
        self._order = 0
        self._search.go_on()
        self.refresh_frame()

    def refresh_frame(self) -> None:
        super().refresh_frame()
        width, height = self.app.size
        finding = self._finding()
        attempt = finding.attempt if finding else self._search.heard
        lines = [[], *self._state(width - 1), []]
        if attempt:
            if not finding:
                settings = _("Not understood: {settings}").format(settings=attempt.settings or "-")
                lines.append([(f" {settings}", "warn")])
            if attempt.note:
                lines += paragraph(wording(attempt.note), width - 1, "warn", " ")
            orders = self._order_rows(finding, width) if finding else []
            both = beside(_byte_rows(attempt), _value_rows(finding) if finding else [], BYTES_WIDTH)
            lines += both[: height - 2 - len(lines) - len(orders)] + orders
        self._canvas.show(lines)

    def _state(self, width: int) -> list[Line]:
        search, latest = self._search, self._search.latest
        if search.found:
            text = _("Found: {settings}").format(settings=search.found.settings)
            return paragraph(text, width, "good", " ")
        if search.ended:
            text = _(
                "Nothing more was understood. Check the wiring (swap A and B, or use a crossed"
                " cable), and the unit and the first register in the instrument's manual."
            )
            return paragraph(search.trouble or text, width, "bad", " ")
        if latest is None:
            return [[(" " + _("Listening..."), "")]]
        text = _("Searching. Tried {number} of {total}: {settings}")
        text = text.format(number=latest.number, total=latest.total, settings=latest.settings)
        return paragraph(text, width, "", " ")

    def _order_rows(self, finding: Finding, width: int) -> list[Line]:
        if not finding.attempt.orders:
            return []
        rows: list[Line] = [[], [(" " + _("Byte orders that give likely values"), "muted")]]
        for order, values in finding.attempt.orders.items():
            chosen = order == finding.order
            text = fit(f"{order}  " + "  ".join(map(value_text, values)), width - 4)
            rows.append([(" > " if chosen else "   ", "accent"), (text, "bar" if chosen else "")])
        return rows
