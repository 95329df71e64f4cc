"""The figures of each specification's worked example."""

import math
from collections.abc import Sequence

from gascal_tui.common.text import bilingual
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.selftest.comparison import (
    Comparison,
    Example,
    as_reported,
    at_most_above,
    to_a_last_digit,
    to_its_digits,
)
from gascal_tui.procedures.series import BudgetLine, Result, Series

# Reference, readings, and as printed: s, u of the gas, U.
_FTIR = {
    ("SO2", "umol/mol", 100, 0.01): [
        (20, "19.84 19.74 19.56 19.82 19.66 19.72 19.90 19.72 19.46 19.76", "0.131 0.25 0.524"),
        (40, "39.08 39.32 38.86 38.70 39.14 39.26 38.70 39.02 39.32 39.10", "0.232 0.50 1.036"),
        (60, "61.08 60.94 61.24 61.12 60.62 61.10 61.00 60.46 61.04 61.26", "0.257 0.75 1.530"),
        (80, "80.76 80.90 81.04 80.52 80.70 81.22 80.38 80.70 80.52 81.14", "0.281 1.00 2.028"),
    ],
    ("CO2", "%", 5, 0.001): [
        (1, "0.944 0.948 0.938 0.943 0.948 0.950 0.936 0.931 0.938 0.943", "0.0061 0.0125 0.0262"),
        (2, "1.964 1.958 1.969 1.967 1.959 1.956 1.963 1.978 1.967 1.977", "0.0074 0.0250 0.0508"),
        (3, "2.982 2.966 2.988 2.969 2.981 2.961 2.969 2.983 2.976 2.985", "0.0092 0.0375 0.0758"),
        (4, "4.002 4.011 3.989 4.004 4.013 3.992 4.001 3.979 3.999 4.016", "0.0116 0.0500 0.1010"),
    ],
}
_FTIR_SLIPS = ("0.0074", "0.0116")
# Reference, readings, and as printed: u of the gas, U in %FS.
_HYDROGEN = [
    (0.5, "0.48 0.45 0.49 0.44 0.49 0.45", "0.0025 0.27"),
    (1, "1.09 1.06 1.04 0.98 1.06 1.04", "0.005 0.44"),
    (2, "2.05 2.08 2.11 2.05 2.07 2.12", "0.01 0.40"),
    (4, "4.05 4.02 4.11 4.05 4.07 4.09", "0.02 0.55"),
    (8, "7.93 7.91 7.85 7.94 7.89 7.85", "0.04 0.92"),
]
_CURVE = {0: 0.00734, 0.1: 0.01143, 0.2: 0.02308, 0.5: 0.05657, 1: 0.11236, 2: 0.22474}
_BLANK = "0.00796 0.00799 0.00821 0.00846 0.00839 0.00833 0.00851 0.00842 0.00853 0.00815 0.00852"

# Stands in for a result that evaluation did not give, and agrees with nothing.
_ABSENT = Result(quantity="", component="", value=-1.0, unit="", reported="")


def _numbers(text: str) -> list[float]:
    return [float(number) for number in text.split()]


def _results(procedure: str, rows: Sequence[Series], *quantities: str) -> list[Result]:
    results = evaluate(load_procedure(procedure), rows).results
    return [next((one for one in results if one.quantity == name), _ABSENT) for name in quantities]


def _line(result: Result, source: str) -> BudgetLine:
    absent = BudgetLine(source=source, u=-1.0)
    return next((line for line in result.budget if line.source == source), absent)


def _error_row(
    channel: tuple[str, str, float, float], reference: float, U_rel: float, readings: str
) -> Series:
    component, unit, full_scale, resolution = channel
    return Series(
        item="indication_error",
        component=component,
        unit=unit,
        full_scale=full_scale,
        resolution=resolution,
        reference=reference,
        U_rel=U_rel,
        readings=_numbers(readings),
    )


def ftir() -> Example:
    allowance = bilingual("The text rounds up at each step, so its U is up to 1 % above ours.")
    slip = bilingual("The text's last digit does not follow from its own readings.")
    comparisons: list[Comparison] = []
    for channel, points in _FTIR.items():
        for reference, readings, printed in points:
            row, at = _error_row(channel, reference, 2.5, readings), f"{channel[0]} {reference}"
            [error] = _results("ftir", [row], "error")
            s, u_gas, U = printed.split()
            scatter = _line(error, "reading").u * math.sqrt(3)
            comparisons += [
                to_a_last_digit(f"{at}: s", s, scatter, slip)
                if s in _FTIR_SLIPS
                else to_its_digits(f"{at}: s", s, scatter),
                to_its_digits(f"{at}: u(Cs)", u_gas, _line(error, "gas").u),
                at_most_above(f"{at}: U", U, error.U, "1", allowance),
            ]
    return Example("ftir", bilingual("Appendix {letter}", letter="B"), comparisons)


def ammonia() -> Example:
    row = Series(
        item="linearity",
        component="NH3",
        unit="umol/mol",
        reference=472,
        U_rel=2,
        readings=[470.848],
    )
    [relative] = _results("ammonia", [row], "relative_error")
    gas = _line(relative, "gas")
    comparisons = [
        to_its_digits("NH3 472: u(Cs)", "4.7200", gas.u),
        to_its_digits("NH3 472: c(Cs)", "-0.2113", gas.sensitivity),
        to_its_digits("NH3 472: uc, %", "1.00", relative.U and relative.U / 2),
        as_reported("NH3 472: U, %", "2.0", relative.reported_U),
    ]
    return Example("ammonia", bilingual("Appendix {letter}", letter="B"), comparisons)


def spectrometer() -> Example:
    def row(item: str, reference: float, readings: list[float]) -> Series:
        return Series(
            item=item,
            component="NH3-N",
            unit="mg/L",
            reference=reference,
            U_rel=2,
            readings=readings,
        )

    rows = [row("curve", reference, [mean]) for reference, mean in _CURVE.items()]
    rows.append(row("blank", 0, _numbers(_BLANK)))
    wanted = "slope", "intercept", "r", "blank_sd", "detection_limit"
    slope, intercept, r, blank, limit = _results("spectrometer", rows, *wanted)
    allowance = bilingual("The text rounds 22.4 % up to 23 %.")
    comparisons = [
        as_reported("b, L/mg", "0.1106", slope.reported),
        as_reported("a", "0.0025", intercept.reported),
        as_reported("r", "0.9995", r.reported),
        as_reported("s", "0.00021", blank.reported),
        as_reported("DL, mg/L", "0.006", limit.reported),
        at_most_above("ur(s), %", "23", _line(limit, "blank").u, "3", allowance),
        to_its_digits("urb1, %", "1.5", _line(limit, "slope").u),
        to_its_digits("urb21, %", "1", _line(limit, "solution").u),
        to_its_digits("urb22 (1 mL), %", "0.4", _line(limit, "pipette").u),
        as_reported("U, mg/L", "0.003", limit.reported_U),
    ]
    return Example("spectrometer", bilingual("Appendix {letter}", letter="E"), comparisons)


def hydrogen() -> Example:
    comparisons = []
    for reference, readings, printed in _HYDROGEN:
        row = _error_row(("H2", "%", 10, 0.01), reference, 1, readings)
        [error] = _results("hydrogen", [row], "error")
        u_gas, U = printed.split()
        comparisons += [
            to_its_digits(f"H2 {reference}: u(Xs)", u_gas, _line(error, "gas").u),
            as_reported(f"H2 {reference}: U, %FS", U, error.reported_U),
        ]
    return Example("hydrogen", bilingual("Appendix {letter}", letter="B"), comparisons)
