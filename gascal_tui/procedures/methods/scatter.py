"""Methods that give one figure from repeated readings of one gas."""

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import SMALLEST, difference, tidy
from gascal_tui.metrology.rounding import plain
from gascal_tui.metrology.statistics import mean, standard_deviation
from gascal_tui.procedures.methods.base import (
    ANY_STANDARD,
    CEILING,
    CONCENTRATION,
    PERCENT,
    POINT_KEYS,
    SECONDS,
    SMALL,
    Case,
    Findings,
    Method,
    as_concentration,
)
from gascal_tui.procedures.series import Result, Series

_ONE_POINT = frozenset({"points"})


def _detection_limit(case: Case) -> Findings:
    row = case.rows()[0]
    if len(row.readings) > 1:
        noise, centre = standard_deviation(row.readings), mean(row.readings)
        yield case.result("zero_noise", noise, row.unit, SMALL, indication=centre)
        yield case.result("detection_limit", 3 * noise, row.unit, SMALL, indication=centre)


def _no_signal(case: Case) -> tuple[Series, Text] | None:
    row = case.rows()[0]
    if mean(row.readings) >= SMALLEST:
        return None
    return row, bilingual("The mean is not above 0, so it has no relative deviation.")


def _repeatability(case: Case) -> Findings:
    row = case.rows()[0]
    if len(row.readings) > 1 and not _no_signal(case):
        centre = mean(row.readings)
        value = 100 * standard_deviation(row.readings) / centre
        yield case.result("repeatability", value, "%", PERCENT, indication=centre)


def wet_reference(row: Series) -> float:
    """What a true analyzer shows on a wet basis; for a dry gas, its own value."""
    return tidy((row.reference or 0.0) * difference(100, row.humidity or 0.0) / 100)


def _influence(case: Case, quantity: str, row: Series, reference: float) -> Result:
    centre = mean(row.readings)
    value = 100 * difference(centre, reference) / reference
    return case.result(quantity, value, "%", PERCENT, indication=centre)


def _moisture(case: Case) -> Findings:
    row, window = case.rows()[0], case.item.humidity
    if window and row.humidity is not None and not window.low <= row.humidity <= window.high:
        text = bilingual(
            "{value} % water is outside {low} to {high} %.",
            value=plain(row.humidity),
            low=plain(window.low),
            high=plain(window.high),
        )
        yield case.deviation("humidity", text)
    yield case.result("wet_reference", wet_reference(row), row.unit, as_concentration(row))
    yield _influence(case, "moisture_influence", row, wet_reference(row))


def _interference(case: Case) -> Findings:
    row = case.rows()[0]
    yield _influence(case, f"{case.item.name}_influence", row, row.reference or 1.0)


def _response_time(case: Case) -> Findings:
    yield case.result("response_time", mean(case.rows()[0].readings), "s", SECONDS)


DETECTION_LIMIT = Method(
    evaluate=_detection_limit,
    limits=lambda _item: {"detection_limit": CONCENTRATION, "zero_noise": CONCENTRATION},
    keys=POINT_KEYS,
    required=_ONE_POINT,
    least_readings=2,
    reads_zero=True,
    standards=ANY_STANDARD,
)
REPEATABILITY = Method(
    evaluate=_repeatability,
    limits=lambda _item: {"repeatability": CEILING},
    keys=POINT_KEYS,
    required=_ONE_POINT,
    least_readings=2,
    objection=_no_signal,
    standards=ANY_STANDARD,
    reads_signal=True,
)
MOISTURE = Method(
    evaluate=_moisture,
    limits=lambda _item: {"moisture_influence": CEILING},
    keys=POINT_KEYS,
    required=_ONE_POINT | {"humidity"},
    needs=("reference", "humidity"),
)
INTERFERENCE = Method(
    evaluate=_interference,
    limits=lambda item: {f"{item.name}_influence": CEILING},
    keys=POINT_KEYS,
    required=_ONE_POINT | {"interferent"},
    needs=("reference",),
)
RESPONSE_TIME = Method(
    evaluate=_response_time,
    limits=lambda _item: {"response_time": CEILING},
    keys=POINT_KEYS - {"order"},
    required=_ONE_POINT,
)
