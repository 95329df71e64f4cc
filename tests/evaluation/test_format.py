"""A definition that a record embeds must mean the same to every later release."""

from msgspec import NODEFAULT, structs

from gascal_tui.procedures import definition
from gascal_tui.procedures.definition import Limit
from gascal_tui.procedures.evaluate import evaluate
from tests.evaluation.support import ROOT, procedure, result, row

SAMPLE = ROOT / "tests" / "formats" / "procedure" / "format-1.toml"


def test_format_1_opens_and_computes():
    sample = procedure(SAMPLE)
    solutions = procedure(SAMPLE.with_name("format-1-solutions.toml"))
    assert len({item.method for item in (*sample.items, *solutions.items)}) == 14
    assert sample.item("error").limits == {
        "error": Limit(max=2, unit="umol/mol", relative=4, full_scale=1)
    }
    error = result(evaluate(sample, [row("error", 70, [72.7, 72.8, 72.9])]), "error")
    assert (error.reported, error.reported_U, error.unit, error.within_limit) == (
        "2.8",
        "1",
        "%FS",
        True,
    )


def test_a_gas_analyzers_baseline_does_not_stand_for_its_other_channels():
    rows = [row("base_noise", None, [0.1]), row("rise", 5, [9], component="CO2", unit="%")]
    said = {one.key: one.text.en for one in evaluate(procedure(SAMPLE), rows).deviations}
    assert said["not_measured:base"] == "Base was not measured for CO₂."


def test_no_default_has_changed():
    """A record leaves them out."""
    kinds = [one for one in vars(definition).values() if hasattr(one, "__struct_fields__")]
    defaults = {
        f"{kind.__name__}.{field.name}": field.default
        for kind in kinds
        for field in structs.fields(kind)
        if field.default is not NODEFAULT and field.default
    }
    assert defaults == {
        "Standards.kind": "cylinder",
        "Standards.certified": True,
        "Standards.dilution_counts": True,
        "Standards.span": 80,
        "Rounding.U_digits": 2,
        "Rounding.U_rounding": "up",
        "Item.unit": "%FS",
        "Item.readings": 1,
        "Item.order": "rounds",
        "Item.gas_seconds": 180,
        "Item.guard_band": "none",
        "Procedure.simulator": "generic",
        "Procedure.far": 10,
        "Procedure.late_after": 180,
    }
