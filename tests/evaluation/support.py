from functools import cache
from pathlib import Path

from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Series

ROOT = Path(__file__).parent.parent.parent
EXAMPLE = ROOT / "examples" / "procedures" / "co-detector.toml"
SET_VALUES = [0, 20, 40, 80, 100, 125, 150, 200, 250, 300, 350, 400, 425, 450, 500]

procedure = cache(load_procedure)


def row(item, reference, readings, **fields):
    usual = {"component": "SO2", "unit": "umol/mol", "full_scale": 100, "resolution": 0.01}
    U_rel = 2 if reference else None
    fields = usual | {"U_rel": U_rel} | fields
    return Series(item=item, reference=reference, readings=list(readings), **fields)


def ammonia_rows(measured=None, item="linearity", sets=SET_VALUES, **fields):
    """A true analyzer, but for the readings in `measured`, by set value."""
    fields = {"component": "NH3", "full_scale": 500} | fields
    return [row(item, value, [(measured or {}).get(value, value)], **fields) for value in sets]


def solution(item, reference, readings, **fields):
    usual = {"component": "NH3-N", "unit": "mg/L", "full_scale": None, "resolution": 0.00001}
    return row(item, reference, readings, **usual | fields)


def run(name, rows, **options):
    return evaluate(procedure(name), rows, Options(**options))


def result(evaluation, quantity, **fields):
    [found] = [
        one
        for one in evaluation.results
        if one.quantity == quantity and all(getattr(one, k) == v for k, v in fields.items())
    ]
    return found


def keys(evaluation):
    """Of the deviations, leaving out whole items that were not measured."""
    found = [deviation.key for deviation in evaluation.deviations]
    return [key for key in found if not (key.startswith("not_measured") and key.count(":") == 1)]
