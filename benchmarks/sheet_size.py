"""`gascal compute` on sheets of growing size, and on those over the limit.

    python -m benchmarks.sheet_size [--largest 4]

Each shape is read at a quarter of the largest size and at the whole of it, in megabytes unpacked.
Less the cost of a small sheet, four times the size should cost four times as much.
"""

import argparse
import io
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from openpyxl import Workbook

from benchmarks.costs import Cost, cost
from tests.terminal import GASCAL

HEAD = "item,component,unit,full_scale,resolution,reference,U_rel,"
CURVE = HEAD + "1\n" + "".join(f"curve,NH3-N,mg/L,,0.00001,{c},2,{c / 9:.5f}\n" for c in range(3))
WORKSHEET = "xl/worksheets/sheet1.xml"
Shape = Callable[[Path, int], list[object]]  # writes a file of that size, and gives the arguments


def filled(pieces: Iterator[str], size: int) -> str:
    text = io.StringIO()
    while text.tell() < size:
        text.write(next(pieces))
    return text.getvalue()


def points(*, own_component: bool = False) -> Iterator[str]:
    yield HEAD + "1,2,3\n"
    for n in count():
        name, at = f"X{n}" if own_component else "SO2", 10 + n / 1000
        readings = ",".join(f"{at + off:.2f}" for off in (0.1, 0.3, 0.2))
        yield f"indication_error,{name},umol/mol,1000,0.01,{at:.3f},2,{readings}\n"


def many_rows(path: Path, size: int) -> list[object]:
    path.write_text(filled(points(), size))
    return ["ftir", path]


def many_components(path: Path, size: int) -> list[object]:
    path.write_text(filled(points(own_component=True), size))
    return ["ftir", path]


def long_rows(path: Path, size: int) -> list[object]:
    columns = range(1, 10_001)
    readings = ",".join(f"{50 + n % 7 / 100:.2f}" for n in columns)
    rows = (f"indication_error,SO2,ppm,100,0.01,{50 + n / 100:.2f},2,{readings}\n" for n in count())
    path.write_text(HEAD + ",".join(map(str, columns)) + "\n" + filled(rows, size))
    return ["ftir", path]


def empty_rows(path: Path, size: int) -> list[object]:
    path.write_text(CURVE + filled((",,,,,,,\n" for _ in count()), size))
    return ["spectrometer", path]


def baseline(path: Path, size: int) -> list[object]:
    path.write_text(filled((f"{n / 100:.2f},{n % 11 / 1e5:.5f}\n" for n in count()), size))
    path.with_suffix(".curve").write_text(CURVE)
    return ["spectrometer", path.with_suffix(".curve"), "--baseline", path]


def workbook(path: Path, size: int) -> list[object]:
    def cell(text: str) -> str:
        is_number = text[0].isdigit()
        return f"<c><v>{text}</v></c>" if is_number else f'<c t="str"><v>{text}</v></c>'

    rows = (f"<row>{''.join(map(cell, line.strip().split(',')))}</row>" for line in points())
    Workbook().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for part in set(old.namelist()) - {WORKSHEET}:
            new.writestr(part, old.read(part))
        new.writestr(
            WORKSHEET, f"<worksheet><sheetData>{filled(rows, size)}</sheetData></worksheet>"
        )
    return ["ftir", path]


def sparse_file(path: Path, size: int) -> list[object]:
    with path.open("wb") as file:
        file.truncate(size)
    return ["ftir", path]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=float, default=4, help="megabytes")
    largest = int(parser.parse_args().largest * 1e6)
    with tempfile.TemporaryDirectory() as folder:

        def run(shape: Shape, size: int, status: int = 0) -> Cost:
            arguments = shape(Path(folder, "sheet"), size)
            return cost(Path(folder), *GASCAL, "compute", *arguments, "--json", status=status)

        for shape in (many_rows, many_components, long_rows, empty_rows, baseline, workbook):
            small, quarter, whole = (run(shape, n) for n in (1000, largest // 4, largest))
            ratio = (whole.seconds - small.seconds) / (quarter.seconds - small.seconds)
            memory = ", ".join(f"{each.megabytes:.0f}" for each in (small, quarter, whole))
            print(
                f"{shape.__name__}: {whole.seconds:.1f} s, {ratio:.1f} x the quarter's; "
                f"{memory} MB for the small one, the quarter and the whole",
                flush=True,
            )
        for shape, size in ((many_rows, 21e6), (workbook, 21e6), (sparse_file, 1e10)):
            refused = run(shape, int(size), 2)
            small = run(many_rows if shape is sparse_file else shape, 1000)
            print(
                f"Refusing {shape.__name__} of {size / 1e6:.0f} MB: {refused.seconds:.2f} s, "
                f"{refused.seconds / small.seconds:.1f} x a small sheet; {refused.megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
