"""Which limit holds for a result, and whether the result is within it."""

from typing import NamedTuple

from gascal_tui.metrology.exact import at_most, between, tidy
from gascal_tui.metrology.units import convert, convertible
from gascal_tui.procedures.definition import GuardBand, Item, Limit, Procedure
from gascal_tui.procedures.job import Options

TOLERANCE_UNIT = "umol/mol"  # of Options.tolerance_absolute
_UNDER_ERROR_LIMIT = ("error", "relative_error", "max_error")


def limit_of(
    procedure: Procedure, item: Item, quantity: str, component: str, options: Options
) -> Limit | None:
    quantity = "error" if quantity in _UNDER_ERROR_LIMIT else quantity
    if quantity == "error" and procedure.own_tolerance and (tolerance := _tolerance(options)):
        return tolerance
    own = item.by_component.get(component)
    return (own.limits.get(quantity) if own else None) or item.limits.get(quantity)


def _tolerance(options: Options) -> Limit | None:
    """It replaces the procedure's limit whole, so that it is never wider than what was set."""
    limit = Limit(
        max=options.tolerance_absolute,
        unit=TOLERANCE_UNIT,
        relative=options.tolerance_relative,
        full_scale=options.tolerance_full_scale,
    )
    return None if limit == Limit(unit=TOLERANCE_UNIT) else limit


def guard_band_of(item: Item, options: Options) -> GuardBand:
    return (options.guard_band or item.guard_band) if item.method == "linearity" else "none"


def max_in(limit: Limit, unit: str, component: str) -> float | None:
    """`max` in the channel's unit. None without one, or where it does not convert."""
    if limit.max is None or not limit.unit:
        return limit.max
    if not convertible(limit.unit, unit, component):
        return None
    return convert(limit.max, limit.unit, unit, component)


class Rule(NamedTuple):
    """A limit as it holds for one value, in that value's unit."""

    low: float | None = None  # with this, the value must lie between it and `absolute`
    absolute: float | None = None
    relative: float | None = None  # percent of `reference`
    reference: float = 0.0
    absolute_guard: float = 0.0
    relative_guard: float = 0.0
    partial: bool = False  # a way to meet the limit could not be applied

    def holds(self, value: float) -> bool | None:
        if self.low is not None:
            return between(value, self.low, self.absolute)
        if self.absolute is not None and at_most(abs(value) + self.absolute_guard, self.absolute):
            return True
        if self.relative is not None and self.reference:
            percent = 100 * abs(value) / self.reference
            if at_most(percent + self.relative_guard, self.relative):
                return True
        applied = self.absolute is not None or (self.relative is not None and self.reference)
        return False if applied and not self.partial else None


def rule_of(
    limit: Limit | None,
    unit: str,
    component: str,
    reference: float | None = None,
    full_scale: float | None = None,
) -> Rule:
    if limit is None:
        return Rule()
    ways = [] if limit.max is None else [max_in(limit, unit, component)]
    if limit.full_scale is not None:
        ways.append(tidy(limit.full_scale * full_scale / 100) if full_scale else None)
    return Rule(
        low=limit.min,
        absolute=max((way for way in ways if way is not None), default=None),
        relative=limit.relative,
        reference=reference or 0.0,
        partial=None in ways,
    )
