"""Fuzzes one parser with atheris: `python -m benchmarks.fuzz PARSER [SECONDS [FOLDER]]`.

FOLDER keeps the inputs found, and any that fails, from one run to the next.
"""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

import atheris  # type: ignore[import-not-found, import-untyped, unused-ignore]


def main() -> None:
    with atheris.instrument_imports(include=["protocols", "gascal_tui"]):
        # The readers are imported on first use, which would be too late to instrument them.
        for module in ("modbus", "hj212", "table", "following", "profile_checks"):
            import_module(f"protocols.{module}")
        from benchmarks.parsers import PARSERS

    name, *rest = sys.argv[1:] or [""]
    if name not in PARSERS:
        sys.exit(f"{__doc__}\nPARSER is one of: {', '.join(PARSERS)}")
    seconds = int(rest[0]) if rest else 600
    folder = Path(rest[1] if rest[1:] else tempfile.mkdtemp(prefix="gascal-fuzz-"))
    corpus = folder / name
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(PARSERS[name].seeds):
        (corpus / f"seed{number}").write_bytes(seed)
    options = {
        "max_total_time": seconds,
        "max_len": 4096,
        "len_control": 0,  # long inputs from the start, or ten minutes never reach the size caps
        "timeout": 120,
        "artifact_prefix": f"{folder / name}-",
        "print_final_stats": 1,
    }
    flags = [f"-{option}={value}" for option, value in options.items()]
    atheris.Setup([sys.argv[0], str(corpus), *flags], PARSERS[name].check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
