"""What a method is, and what it is given to evaluate."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology import rounding
from gascal_tui.metrology.uncertainty import COVERAGE, Term, expanded
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import component_text
from gascal_tui.procedures.limits import Rule, limit_of, rule_of
from gascal_tui.procedures.series import BudgetLine, Deviation, Result, Series

Findings = Iterator[Result | Deviation]
Within = Callable[[float], bool | None]
Rows = Mapping[tuple[str, str, int], list[Series]]  # by row name, component and attempt

# The keys that a quantity's limit may have.
CEILING = ("max",)
CONCENTRATION = ("max", "unit")
ERROR = ("max", "unit", "relative", "full_scale")


class Digits(NamedTuple):
    """How a value with no U is printed."""

    number: int
    significant: bool = False
    mode: rounding.Mode = "nearest"


PERCENT, SECONDS, SLOPE = Digits(2), Digits(1), Digits(4)
CORRELATION, SMALL = Digits(4, mode="cut"), Digits(2, significant=True)


def as_concentration(row: Series) -> Digits:
    """One place more than the display. Where that is not stated, the readings show it."""
    shown = [row.resolution] if row.resolution else row.readings
    return Digits(min(max(map(rounding.places_of, shown), default=0), 8) + 1)


@dataclass(frozen=True)
class Case:
    """One item, for one component, in one attempt."""

    procedure: Procedure
    item: Item
    component: str
    attempt: int
    options: Options
    usable: Rows

    def rows(self, name: str = "", attempt: int | None = None) -> list[Series]:
        """Those with readings. By default the item's own, in this attempt."""
        key = name or self.item.name, self.component, self.attempt if attempt is None else attempt
        return self.usable.get(key, [])

    def rule(
        self, quantity: str, unit: str, reference: float | None = None, scale: float | None = None
    ) -> Rule:
        limit = limit_of(self.procedure, self.item, quantity, self.component, self.options)
        return rule_of(limit, unit, self.component, reference, scale)

    def reference_terms(self, row: Series) -> list[Term]:
        """Standard uncertainties of a gas, in its own unit."""
        if row.U_rel is None or not row.reference:
            return []
        terms = [Term("gas", row.reference * row.U_rel / 100 / row.k, row.unit)]
        if self.options.divider_U_rel and not self.procedure.standards.dilution_counts:
            U = row.reference * self.options.divider_U_rel / 100
            terms.append(Term("divider", U / COVERAGE, row.unit))
        return terms

    def report_U(self, U: float) -> tuple[str, int]:
        """As printed, and its last place."""
        digits = self.options.U_digits or self.procedure.rounding.U_digits
        mode = self.options.U_rounding or self.procedure.rounding.U_rounding
        places = rounding.significant_places(U, digits, mode)
        return rounding.to_places(U, places, mode), places

    def result(
        self,
        quantity: str,
        value: float,
        unit: str,
        digits: Digits,
        *,
        within: Within | None = None,
        reference: float | None = None,
        indication: float | None = None,
        budget: Sequence[Term] = (),
    ) -> Result:
        within = within or self.rule(quantity, unit).holds
        U = expanded(budget) or None
        reported_U, places = self.report_U(U) if U else (None, digits.number)
        if not U and digits.significant:
            places = rounding.significant_places(value, digits.number)
        return Result(
            quantity=quantity,
            component=self.component,
            item=self.item.name,
            attempt=self.attempt,
            reference=reference,
            indication=indication,
            value=value + 0.0,
            unit=unit,
            U=U,
            reported=rounding.to_places_keeping_side(value, places, within, digits.mode),
            reported_U=reported_U,
            within_limit=within(value),
            budget=[BudgetLine(**term._asdict()) for term in budget] if U else [],
        )

    def deviation(self, kind: str, text: Text, *place: object) -> Deviation:
        """`text` follows the names of the item and the component."""
        where = bilingual(
            "{item}, {component}",
            item=self.item.title,
            component=component_text(self.component, self.procedure),
        )
        parts = [kind, self.item.name, self.component, *map(str, place)]
        if self.attempt > 1:
            where = bilingual("{place} (attempt {number})", place=where, number=self.attempt)
            parts.append(f"#{self.attempt}")
        text = bilingual("{place}: {what}", place=where, what=text)
        return Deviation(key=":".join(parts), text=text, item=self.item.name)

    def few_points(self, count: int, wanted: int) -> Deviation:
        text = bilingual("{count} of {wanted} points were measured.", count=count, wanted=wanted)
        return self.deviation("few_points", text)

    def no_uncertainty(self) -> Deviation:
        text = bilingual("the reference's U_rel is not given, so the result has no U.")
        return self.deviation("no_uncertainty", text)


@dataclass(frozen=True, kw_only=True)
class Method:
    evaluate: Callable[[Case], Findings]
    limits: Callable[[Item], Mapping[str, tuple[str, ...]]]  # each quantity's keys
    keys: frozenset[str] = frozenset()  # that an item may have, beyond those of every item
    required: frozenset[str] = frozenset()
    least_readings: int = 1
    uses: str = ""  # the method of the item whose readings this one needs
    several_points: bool = False
    reads_zero: bool = False
    standards: tuple[str, ...] = ("cylinder",)  # the kinds that it can be done with
    reads_signal: bool = False  # it holds where the readings are no concentrations
    needs: tuple[str, ...] = ()  # fields that a row cannot do without
    takes_extra_readings: bool = True
    # Why a component's rows, each sound by itself, give no result together.
    objection: Callable[[Case], tuple[Series, Text] | None] = lambda _case: None


SOLUTIONS, ANY_STANDARD = ("solution",), ("cylinder", "solution")
POINT_KEYS = frozenset({"unit", "far", "far_relative", "readings", "order", "dwell"})
