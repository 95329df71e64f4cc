"""The methods that a procedure's items name. Each turns one component's rows into results."""

from gascal_tui.procedures.methods import curve, errors, linearity, over_time, scatter, spot_check
from gascal_tui.procedures.methods.base import Method

METHODS: dict[str, Method] = {
    "indication_error": errors.INDICATION_ERROR,
    "repeatability": scatter.REPEATABILITY,
    "detection_limit": scatter.DETECTION_LIMIT,
    "response_time": scatter.RESPONSE_TIME,
    "moisture": scatter.MOISTURE,
    "interference": scatter.INTERFERENCE,
    "drift": over_time.DRIFT,
    "stability": over_time.STABILITY,
    "baseline": over_time.BASELINE,
    "linearity": linearity.LINEARITY,
    "working_curve": curve.WORKING_CURVE,
    "blank": curve.BLANK,
    "spot_check": spot_check.SPOT_CHECK,
    "system_bias": spot_check.SYSTEM_BIAS,
}
