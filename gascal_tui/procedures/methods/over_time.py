"""Methods that follow an analyzer through time: drift, stability and the baseline."""

from itertools import pairwise

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.exact import difference, largest
from gascal_tui.metrology.rounding import plain
from gascal_tui.metrology.statistics import peak_to_peak
from gascal_tui.procedures.definition import FULL_SCALE, Item
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import quantity_text
from gascal_tui.procedures.methods.base import (
    ANY_STANDARD,
    CEILING,
    PERCENT,
    POINT_KEYS,
    SMALL,
    Case,
    Findings,
    Method,
)
from gascal_tui.procedures.series import Result, Series

_TIMED_KEYS = POINT_KEYS - {"order"} | {"gas_seconds"}
_USUAL_WINDOW = 10.0


def over_full_scale(case: Case, quantity: str, change: float, row: Series) -> Result:
    return case.result(quantity, 100 * change / (row.full_scale or 1.0), FULL_SCALE, PERCENT)


def _by_position(rows: list[Series]) -> dict[int, float]:
    return {
        position: value
        for row in rows
        for position, value in zip(
            row.positions or range(len(row.readings)), row.readings, strict=True
        )
    }


def _span_without_zero(case: Case) -> tuple[Series, Text] | None:
    if case.rows(f"{case.item.name}_zero"):
        return None
    text = bilingual(
        "Span drift needs the zero readings too. Add the row {row}.", row=f"{case.item.name}_zero"
    )
    return case.rows(f"{case.item.name}_span")[0], text


def _drift(case: Case) -> Findings:
    zero_rows, span_rows = (case.rows(f"{case.item.name}_{part}") for part in ("zero", "span"))
    zeros, spans = _by_position(zero_rows), _by_position(span_rows)
    nets = {at: difference(spans[at], zeros[at]) for at in spans.keys() & zeros.keys()}
    for quantity, values, rows in (
        ("zero_drift", zeros, zero_rows),
        ("span_drift", nets, span_rows),
    ):
        if not rows:
            text = bilingual("{what} was not measured.", what=quantity_text(quantity))
            yield case.deviation("not_measured", text, quantity)
        if len(values) > 1:
            first, *later = (values[position] for position in sorted(values))
            change = largest(difference(value, first) for value in later)
            yield over_full_scale(case, quantity, change, rows[0])
            if start := min(values):
                text = bilingual(
                    "{what} counts from the reading at {minutes} min, as the first is missing.",
                    what=quantity_text(quantity),
                    minutes=plain(start * (case.item.interval or 0.0) / 60),
                )
                yield case.deviation("late_start", text, quantity)


def _stability(case: Case) -> Findings:
    row = case.rows()[0]
    error = largest(difference(value, row.reference or 0.0) for value in row.readings)
    yield over_full_scale(case, "stability", error, row)


def noise_window(item: Item, options: Options) -> float:
    """The seconds that "momentary" stands for."""
    return options.noise_window or item.window or _USUAL_WINDOW


def _typed_and_logged(case: Case) -> tuple[Series, Text] | None:
    typed = case.rows(f"{case.item.name}_drift") + case.rows(f"{case.item.name}_noise")
    if not (typed and case.rows()):
        return None
    return typed[0], bilingual("The baseline is both typed and logged. Keep one of the two.")


def _baseline(case: Case) -> Findings:
    values: dict[str, float | None] = {}
    for log in case.rows():
        window = noise_window(case.item, case.options)
        if len(log.readings) > 1:
            values["drift"] = difference(max(log.readings), min(log.readings))
            values["noise"] = peak_to_peak(log.times, log.readings, window)
        yield from _log_deviations(case, log, window)
    for part in ("drift", "noise"):
        typed = case.rows(f"{case.item.name}_{part}")
        value = values.get(part, typed[0].readings[0] if typed else None)
        quantity = f"baseline_{part}"
        if value is None:
            text = bilingual("{what} was not measured.", what=quantity_text(quantity))
            yield case.deviation("not_measured", text, quantity)
        else:
            unit = "" if case.procedure.signal else (case.rows() or typed)[0].unit
            yield case.result(quantity, value, unit, SMALL)


def _log_deviations(case: Case, log: Series, window: float) -> Findings:
    gaps = sorted(later - earlier for earlier, later in pairwise(log.times)) or [0.0]
    usual, lasted = gaps[len(gaps) // 2], log.times[-1] - log.times[0]
    wanted = case.item.duration or 0.0
    # The first and the last sample each lie up to one interval inside the time recorded.
    short = lasted + min(2 * usual, wanted / 20) + 1e-6 < wanted
    if short or lasted > wanted + case.procedure.late_after:
        text = bilingual(
            "the log covers {lasted} min in place of {wanted} min.",
            lasted=plain(lasted / 60, 4),
            wanted=plain(wanted / 60, 4),
        )
        yield case.deviation("few_readings" if short else "long_log", text)
    if gaps[-1] > window + 1e-6:
        text = bilingual(
            "samples are up to {gap} s apart, which is more than the noise window of {window} s.",
            gap=plain(gaps[-1], 4),
            window=plain(window),
        )
        yield case.deviation("gap", text)


DRIFT = Method(
    evaluate=_drift,
    limits=lambda _item: {"zero_drift": CEILING, "span_drift": CEILING},
    keys=_TIMED_KEYS,
    required=frozenset({"points", "interval"}),
    least_readings=2,
    needs=("full_scale",),
    objection=_span_without_zero,
)
STABILITY = Method(
    evaluate=_stability,
    limits=lambda _item: {"stability": CEILING},
    keys=_TIMED_KEYS,
    required=frozenset({"points", "interval"}),
    least_readings=2,
    needs=("reference", "full_scale"),
)
BASELINE = Method(
    evaluate=_baseline,
    limits=lambda _item: {"baseline_drift": CEILING, "baseline_noise": CEILING},
    keys=frozenset({"window"}),
    required=frozenset({"duration"}),
    takes_extra_readings=False,
    objection=_typed_and_logged,
    standards=ANY_STANDARD,
    reads_signal=True,
)
