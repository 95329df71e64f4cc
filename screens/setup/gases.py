"""The gases or solutions that the plan will ask for, item by item."""

from typing import Self

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.labels import component_label, with_unit
from gascal_tui.procedures.steps import Plan, Step
from screens.base import BaseScreen
from screens.canvas import Line, Page, fit, paragraph
from screens.setup.session import Session


def plan_summary(plan: Plan, *, gas: bool) -> str:
    if not gas:
        return _("{steps} steps").format(steps=len(plan.steps))
    text = _("{steps} steps, {changes} gas changes")
    if plan.gas_changes_saved:
        text = _("{steps} steps, {changes} gas changes; the short plan saves {saved}")
    return text.format(
        steps=len(plan.steps), changes=plan.gas_changes, saved=plan.gas_changes_saved
    )


def _references(session: Session, step: Step) -> str:
    heads = {target.series.component: target.series for target in step.targets}
    return ", ".join(
        f"{component_label(name)} {with_unit(plain(head.reference), head.unit, session.procedure)}"
        for name, head in heads.items()
        if head.reference
    )


def gas_lines(session: Session, width: int) -> list[Line]:
    """Each item's points, in the order in which they are first read."""
    points: dict[str, dict[tuple[str, str, str], None]] = {}
    steps = session.outlook.plan.steps if session.outlook.plan else []
    diluted = session.uses_gas and any(step.gas and step.gas.fraction != 1 for step in steps)
    for step in steps:
        if (gas := step.gas) and step.targets and step.item != "prepare":
            share = f"{0 if gas.zero else 100 * gas.fraction:.6g} %" if diluted else ""
            name = (session.uses_gas and gas.standard) or str(gas.label)
            point = name, share, _references(session, step) or "0"
            points.setdefault(str(step.item_title), {})[point] = None
    lines: list[Line] = []
    for title, rows in points.items():
        lines.append([(f" {title}", "strong")])
        for number, (name, share, values) in enumerate(rows, 1):
            lead = f" {number:3}  {fit(name, 18)} {fit(share, 8, right=True) if share else ''}  "
            lines += paragraph(values, width, "", lead)
    return lines


def _making_lines(session: Session, width: int) -> list[Line]:
    """How each working solution is made, so that the glassware can be got ready."""
    plan, prompts = session.outlook.plan, {prompt.title for prompt in session.procedure.prepare}
    lines: list[Line] = []
    for step in plan.steps if plan and not session.uses_gas else ():
        if step.item.startswith("prepare") and step.title not in prompts:
            lines += paragraph(step.instruction, width, "", "   - ")
    return [[(" " + _("Making the solutions"), "strong")], *lines] if lines else []


class _Gases(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def write(self, width: int) -> list[Line]:
        plan = self._session.outlook.plan
        summary = plan_summary(plan, gas=self._session.uses_gas) if plan else ""
        making = _making_lines(self._session, width)
        return [[(f" {summary}", "muted")], *gas_lines(self._session, width), *making]


class GasesScreen(BaseScreen[bool | None]):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def opened(self) -> Self:
        return self

    def heading(self) -> str:
        return _("Points")

    def help_text(self) -> str:
        return _(
            "These follow from the ranges, the standards and a divider's steps. To change a point,"
            " change those. The arrow keys scroll."
        )

    def next_label(self) -> str:
        return _("Done")

    def action_next(self) -> None:
        if self.is_active:
            self.dismiss(True)

    def body(self) -> ComposeResult:
        yield _Gases(self._session)
