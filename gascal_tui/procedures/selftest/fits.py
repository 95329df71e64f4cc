"""No specification works an example of linearity or its correction, so numpy is the witness."""

import math

from gascal_tui.common.text import bilingual
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.methods.linearity import coefficient_text
from gascal_tui.procedures.selftest.comparison import MISSING, Comparison, Example
from gascal_tui.procedures.series import Series

# Made up: an analyzer that reads low in the middle of its range.
_SET = [0, 55, 110, 165, 220, 275, 330, 385, 440, 495]
_MEASURED = [0.31, 53.12, 106.95, 160.48, 215.27, 270.11, 325.84, 381.52, 438.66, 495.41]
_AGREEMENT = 1e-6  # a coefficient is given to seven digits


def against_numpy() -> Example:
    import numpy as np

    x, y = np.array(_SET, float), np.array(_MEASURED)
    slope, intercept = np.polyfit(x, y, 1)
    expected = {
        "slope": slope,
        "intercept": intercept,
        "see": math.sqrt(((y - slope * x - intercept) ** 2).sum() / (len(x) - 2)),
        "r_squared": np.corrcoef(x, y)[0, 1] ** 2,
        **{f"coefficient_{power}": a for power, a in enumerate(np.polyfit(y, x, 3)[::-1])},
    }
    rows = [
        Series(item=item, component="NH3", unit="umol/mol", reference=value, readings=[measured])
        for item in ("linearity", "correction")
        for value, measured in zip(_SET, _MEASURED, strict=True)
    ]
    ours = {one.quantity: one.value for one in evaluate(load_procedure("ammonia"), rows).results}
    comparisons = [
        Comparison(
            name,
            coefficient_text(float(value)),
            coefficient_text(ours[name]) if name in ours else MISSING,
            math.isclose(value, ours.get(name, math.nan), rel_tol=_AGREEMENT),
        )
        for name, value in expected.items()
    ]
    source = bilingual(
        "Linearity and its correction, against numpy {version}", version=np.__version__
    )
    return Example("", source, comparisons)
