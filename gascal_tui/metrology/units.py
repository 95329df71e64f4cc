"""Units of concentration: their spellings, and conversion between them."""

import unicodedata

from gascal_tui.metrology.exact import tidy

MOLAR_VOLUME = 22.4  # L/mol at 0 °C and 101.325 kPa
MOLAR_MASS = {
    "SO2": 64.06,
    "NO": 30.01,
    "NO2": 46.01,
    "NOx": 46.01,  # counted as NO2
    "CO": 28.01,
    "CO2": 44.01,
    "NH3": 17.03,
    "HCl": 36.46,
    "HF": 20.01,
    "HCN": 27.03,
    "HCHO": 30.03,
    "H2": 2.016,
    "H2O": 18.02,
    "H2S": 34.08,
    "N2O": 44.01,
    "O2": 32.00,
    "O3": 48.00,
    "CH4": 16.04,
    "C3H8": 44.10,
    "Cl2": 70.90,
}

# Each unit: what it measures, its size in that kind's usual unit, and its other spellings.
_UNITS = {
    "umol/mol": ("fraction", 1.0, "ppm ppmv vppm x10-6 10-6 1e-6 ul/l ml/m3 x10-6mol/mol"),
    "nmol/mol": ("fraction", 1e-3, "ppb ppbv x10-9 10-9 1e-9 nl/l"),
    "%": ("fraction", 1e4, "vol% %vol %v/v v/v% %mol/mol mol% %mol x10-2 10-2 percent cmol/mol"),
    "mg/m3": ("mass", 1.0, "mg/nm3 mgm-3 毫克/立方米"),
    "ug/m3": ("mass", 1e-3, "ug/nm3 ugm-3 微克/立方米"),
    "g/m3": ("mass", 1e3, "g/nm3 gm-3"),
    "mg/L": ("solution", 1.0, "ug/ml mgl-1 毫克/升"),
    "ug/L": ("solution", 1e-3, "ng/ml ugl-1 微克/升"),
    "%LEL": ("explosive", 1.0, "lel lel%"),
    "Abs": ("absorbance", 1.0, "au absorbance 吸光度"),
}
UNITS = tuple(_UNITS)
_SPELLINGS = {
    spelling: unit
    for unit, (_kind, _size, others) in _UNITS.items()
    for spelling in (unit.lower(), *others.split())
}
_PLAIN = str.maketrans({"μ": "u", "×": "x", "*": "x", "−": "-", "–": "-", "∕": "/"})


def normal_unit(text: str) -> str:
    """The one spelling that is stored. ppm is umol/mol. Raises ValueError for an unknown unit."""
    folded = unicodedata.normalize("NFKC", text).lower().translate(_PLAIN)
    key = "".join(letter for letter in folded if not letter.isspace() and letter not in "^.()·")
    if key not in _SPELLINGS:
        raise ValueError(f"unknown unit {text!r}")
    return _SPELLINGS[key]


def convert(value: float, from_unit: str, to_unit: str, component: str) -> float:
    """Raises ValueError between kinds that do not convert, or without a molar mass."""
    if from_unit == to_unit:
        return value
    source, source_size, _ = _UNITS.get(from_unit) or _UNITS[normal_unit(from_unit)]
    target, target_size, _ = _UNITS.get(to_unit) or _UNITS[normal_unit(to_unit)]
    factor = source_size / target_size
    if source != target:
        if {source, target} != {"fraction", "mass"} or component not in MOLAR_MASS:
            raise ValueError(f"{from_unit} of {component} does not convert to {to_unit}")
        density = MOLAR_MASS[component] / MOLAR_VOLUME
        factor *= density if target == "mass" else 1 / density
    return tidy(value * factor)


def convertible(from_unit: str, to_unit: str, component: str) -> bool:
    try:
        convert(1.0, from_unit, to_unit, component)
    except ValueError:
        return False
    return True
