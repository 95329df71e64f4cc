"""Units as PTB's Digital SI writes them."""

import re

_PER_MOLE, _PER_M3, _PER_LITRE = r"\mole\tothe{-1}", r"\metre\tothe{-3}", r"\litre\tothe{-1}"
UNITS = {
    "": r"\one",
    "Abs": r"\one",
    "%": r"\percent",
    "%FS": r"\percent",
    "%RH": r"\percent",
    "%LEL": r"\percent",
    "umol/mol": r"\micro\mole" + _PER_MOLE,
    "nmol/mol": r"\nano\mole" + _PER_MOLE,
    "g/m3": r"\gram" + _PER_M3,
    "mg/m3": r"\milli\gram" + _PER_M3,
    "ug/m3": r"\micro\gram" + _PER_M3,
    "mg/L": r"\milli\gram" + _PER_LITRE,
    "ug/L": r"\micro\gram" + _PER_LITRE,
    "L/mg": r"\litre\milli\gram\tothe{-1}",
    "L/ug": r"\litre\micro\gram\tothe{-1}",
    "s": r"\second",
    "min": r"\minute",
    "h": r"\hour",
    "°C": r"\degreecelsius",
    "℃": r"\degreecelsius",
    "K": r"\kelvin",
    "Pa": r"\pascal",
    "hPa": r"\hecto\pascal",
    "mbar": r"\hecto\pascal",
    "kPa": r"\kilo\pascal",
    "MPa": r"\mega\pascal",
    "V": r"\volt",
    "Hz": r"\hertz",
    "m/s": r"\metre\second\tothe{-1}",
    "L/min": r"\litre\minute\tothe{-1}",
    "mL/min": r"\milli\litre\minute\tothe{-1}",
}
_FACTOR = re.compile(
    r"((?:\\(?:nano|micro|milli|hecto|kilo|mega))?\\[a-z]+)(?:\\tothe\{(-?\d+)\})?"
)


def dsi_unit(unit: str, power: int = 1) -> str:
    """A unit that D-SI lacks stands behind a bar, as D-SI asks."""
    if power == 0:
        return r"\one"
    if unit not in UNITS:
        return f"|{unit}" if power == 1 else f"|({unit})^{power}"

    def raised(factor: re.Match[str]) -> str:
        exponent = int(factor[2] or 1) * power
        return factor[1] if exponent == 1 else rf"{factor[1]}\tothe{{{exponent}}}"

    return _FACTOR.sub(raised, UNITS[unit])
