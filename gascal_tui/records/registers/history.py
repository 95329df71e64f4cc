"""An analyzer's error and drift over its past records."""

from collections import defaultdict
from datetime import datetime

from msgspec import Struct

from gascal_tui.common.i18n import _
from gascal_tui.common.textplot import Curve
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.job import Analyzer
from gascal_tui.procedures.labels import component_label, quantity_label, unit_label
from gascal_tui.procedures.series import Result
from gascal_tui.records.format import read_record
from gascal_tui.records.registers.past import past_of
from gascal_tui.records.store import Store

FOLLOWED = (
    "error",
    "relative_error",
    "zero_drift",
    "span_drift",
    "stability",
    "baseline_drift",
    "detection_limit",
)


class Point(Struct, kw_only=True):
    """A record's largest value of one quantity."""

    time: datetime
    record: str
    procedure: str
    as_found: bool  # before an adjustment or a correction
    reference: float | None
    value: float
    reported: str
    reported_U: str | None


class Trend(Struct, kw_only=True):
    component: str
    quantity: str
    unit: str  # a change of unit starts another trend
    points: list[Point]  # oldest first

    def caption(self) -> str:
        unit = f" ({unit_label(self.unit)})" if self.unit else ""
        return f"{component_label(self.component)}  {quantity_label(self.quantity)}{unit}"

    def curves(self) -> list[Curve]:
        def placed(as_found: bool) -> list[tuple[float, float]]:
            return [(p.time.timestamp(), p.value) for p in self.points if p.as_found == as_found]

        return [Curve(placed(True), "o"), Curve(placed(False), "*")]

    def ends(self) -> tuple[str, str]:
        return str(self.points[0].time.date()), str(self.points[-1].time.date())

    def table(self) -> list[list[str]]:
        """With its header; the newest first."""
        header = [_("Date"), _("Procedure"), _("Largest"), "U", _("At"), "", _("Record")]
        return [header] + [
            [
                str(point.time.date()),
                point.procedure,
                point.reported,
                point.reported_U or "",
                "" if point.reference is None else plain(point.reference),
                f"o {_('as found')}" if point.as_found else "*",
                point.record,
            ]
            for point in reversed(self.points)
        ]


def trends(analyzer: Analyzer) -> list[Trend]:
    folder = Store().folder
    points: dict[tuple[str, str, str], list[Point]] = defaultdict(list)
    for summary in reversed(past_of(analyzer)):
        record = read_record(folder / summary.file)
        for result in _largest(record.results):
            points[result.component, result.quantity, result.unit].append(
                Point(
                    time=record.started,
                    record=record.id,
                    procedure=record.procedure,
                    as_found=result.stage == "as_found",
                    reference=result.reference,
                    value=result.value,
                    reported=result.reported,
                    reported_U=result.reported_U,
                )
            )
    components = list(dict.fromkeys(component for component, _quantity, _unit in points))
    order = sorted(points, key=lambda key: (components.index(key[0]), FOLLOWED.index(key[1])))
    return [Trend(component=c, quantity=q, unit=u, points=points[c, q, u]) for c, q, u in order]


def _largest(results: list[Result]) -> list[Result]:
    """Of the analyzer as it was found, and as the last attempt left it."""
    groups: dict[tuple[bool, str, str], list[Result]] = defaultdict(list)
    for result in results:
        if result.quantity in FOLLOWED and result.stage != "correction" and result.attempt:
            groups[result.stage != "as_found", result.component, result.quantity].append(result)
    return [
        max(group, key=lambda r: (r.attempt if left else -r.attempt, abs(r.value)))
        for (left, *_what), group in sorted(groups.items(), key=lambda item: item[0][0])
    ]
