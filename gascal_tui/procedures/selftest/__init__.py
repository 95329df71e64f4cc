"""Software validation: the specifications' worked examples, through the evaluation that signs."""

from gascal_tui.procedures.selftest import examples, fits
from gascal_tui.procedures.selftest.comparison import Example


def run_selftest() -> list[Example]:
    return [
        examples.ftir(),
        examples.ammonia(),
        examples.spectrometer(),
        examples.hydrogen(),
        fits.against_numpy(),
    ]
