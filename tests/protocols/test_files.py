"""Results files, as they are laid out and as they grow."""

import os

import pytest

from protocols.sources import open_source
from protocols.stamps import Newest, parse_stamp
from tests.protocols.support import builtin, hear, profile, take, values, whole_and_bytewise

HEADER = "Line\tDate\tTime\tAmmonia NH3\tUnit\t Compensation\t Residual\t Status\r\n"
MKS = (
    "Spectrum\tDate\tTime\tNH3 (300) 191C (1of2)\tNH3 (3000) 191C (2of2)\tH2O% (25) 191C"
    "\tTemp (C)\t\r\nN/A\t16.01.2026\t10:05:21,000\t12,5\t11,9\tNaN\t191,0\r\n"
)


def row(minute, value, status="OK", line=1):
    return f"{line}\t2026-01-02\t10:{minute:02}:00\t {value}\tppm\twet\t0.001\t{status}\r\n"


def read(described, text):
    return hear(described, text.encode())


@whole_and_bytewise
def test_calcmet_statuses_and_a_header_that_changes(cut):
    text = HEADER + row(0, 1) + row(1, 2, "Warning") + row(2, 3, "Error")
    text += HEADER.replace("Ammonia NH3", "Sulfur dioxide SO2") + row(3, "-0.00")
    heard = hear(builtin("calcmet"), *cut(text.replace("\r", "\r\r").encode()))
    assert values(heard) == [{"NH3": 1}, {"NH3": 2}, {"NH3": None}, {"SO2": 0}]
    assert [reading.flags.get("NH3") for reading in heard] == [None, "warning", "fault", None]


def test_calcmet_in_german_and_on_the_handheld():
    german = "Messstelle\tDatum\tZeit\tAmmoniak NH3\tEinheit\n1\t02.01.2026\t10:00:00\t1,5\tppm\n"
    handheld = "Time\tAmmonia NH3 (ppm)\tResidual\n2026-01-02 10:00:00\t1.5\t0.001\n"
    for text in (german, handheld):
        (reading,) = read(builtin("calcmet"), text)
        assert (reading.values, reading.units) == ({"NH3": 1.5}, {"NH3": "ppm"})


def test_calcmets_sample_lines_are_told_apart():
    text = HEADER + row(0, 1) + row(1, 9, line=2)
    first, other = read(builtin("calcmet"), text)
    assert first.values == {"NH3": 1} and "sample lines 1, 2" in str(other)
    assert len(values(hear(builtin("calcmet"), text.encode(), live=False))) == 2
    switched = text + row(2, 8, line=2) + row(3, 7, line=2)
    assert values(read(builtin("calcmet"), switched)) == [{"NH3": 1}, {"NH3": 7}]
    assert values(read(builtin("calcmet", station="2"), text)) == [{"NH3": 9}]


def test_mks_never_chooses_among_a_gass_ranges():
    (reading,) = read(builtin("mks"), MKS)
    assert "NH3" not in reading.values and "several columns" in str(reading.note)
    assert (reading.values["H2O"], reading.units["H2O"]) == (None, "%")
    chosen = profile("mks", {"component": "NH3", "column": "NH3 (3000) 191C (2of2)"})
    assert values(read(chosen, MKS)) == [{"NH3": 11.9}]
    assert values(read(builtin("mks"), MKS.replace("Temp (C)", "NH3 autorange")))[0]["NH3"] == 191


NOX = profile("table", {"component": "NOx", "column": "nox", "unit": "umol/mol"})


@pytest.mark.parametrize(
    ("text", "wanted", "unit"),
    [
        ("Site: A\nKey: B\nTime,NOx[ppb],O2\n46000.5,1.5,20\n46000.6,-,20\n", [1.5, None], "ppb"),
        ("Time,NOx (µg/m³)\n10:00,1.5\n", [1.5], "μg/m3"),
        ("Time,NOx [Vol.-%]\n10:00,1.5\n", [1.5], "%"),
        ("Time,NOx [PPB]\n10:00,1.5\n", [1.5], "ppb"),
        ("Time;NOx\n10:00;1,234\n", [1.234], "umol/mol"),
        ("Time\tNOx\n10:00:00,000\t1,234\n", [1.234], "umol/mol"),
        ("Time\tNOx\n10:00\t0,5\n10:01\t1,234\n", [0.5, 1.234], "umol/mol"),
        ("Time;NOx\n10:00;1.250,5\n10:01;1\xa0250,5\n", [1250.5, 1250.5], "umol/mol"),
        ('Time,NOx\n10:00,"1,250.5"\n', [1250.5], "umol/mol"),
        ("Time,NOx\n10:00,1.5 ppb\n10:01,2ppb\n", [1.5, 2], "ppb"),
        ("Time,NOx,O2\n,-,%\n10:00,1.5,20\n", [1.5], "umol/mol"),
        ("Time;NOx\n;mg/m3\n10:00;1,5\n", [1.5], "mg/m3"),
        ('"Time","NOx"\n"10:00","1,5"\n', [1.5], "umol/mol"),
        ("时间,ＮＯｘ\n10:00,−１.５\n", [-1.5], "umol/mol"),
        ("Time,NOx,O2\n10:00,1,2\nSpan gas on,by hand\n10:01,2,2\n", [1, 2], "umol/mol"),
        ("Time,NOx,O2\n10:00,1,2\n10:01,2\n10:02,3,10:03,4,2\n", [1], "umol/mol"),
        ('"\nTime,NOx\n[-],[-]\n10:00,1\n10:01,2\nTotal,3\n', [1, 2], "umol/mol"),
        ("Time,NOx\n10:00,1\nTime,SO2\n10:01,9\n", [1], "umol/mol"),
    ],
)
def test_loggers_tables(text, wanted, unit):
    heard = read(NOX, text)
    assert [found["NOx"] for found in values(heard)] == wanted
    assert next(item.units for item in heard if hasattr(item, "units")) == {"NOx": unit}


@pytest.mark.parametrize(
    "text",
    [
        "Time;NOx;O2\n10:00;1,234;20.9\n",
        "Time;NOx;O2\n10:00;1.234;20,9\n",
        "Time;NOx\n10:00;1.250,5\n10:01;1.234\n",
        "Time;NOx\n10:00;999.5\n10:01;1,234\n",
        "Time\tNOx\n10:00\t999\n10:01\t1,234\n",
        'Time,NOx\n10:00,"1,234"\n',
    ],
)
def test_a_number_that_could_be_read_in_two_ways_is_not_guessed(text):
    assert "two ways" in str(read(NOX, text)[-1])


@pytest.mark.parametrize(("decimal", "wanted"), [(".", [1234, 1.234]), (",", [1.234, 1234])])
def test_a_profile_settles_which_mark_is_decimal(decimal, wanted):
    heard = read(builtin("table", decimal=decimal), "Time;A;B\n10:00;1,234;1.234\n")
    assert list(values(heard)[0].values()) == wanted


def test_a_cell_or_row_that_is_passed_over_is_named(tmp_path, keep):
    path = tmp_path / "log.csv"
    path.write_text("Time;NOx;O2\n10:00;<0,5;20\n10:01;2;20\n")
    source = keep(open_source(builtin("table"), str(path), from_top=True))
    assert [sample.values["NOx"] for sample in take(source)] == [None, 2]
    assert "'<0,5'" in str(source.link.message)
    append(path, "10:02;3\n10:03;4;20\n")
    assert len(take(source)) == 1 and "10:02;3" in str(source.link.message)


def test_a_line_with_no_cells_is_no_calcmet_header():
    assert values(read(builtin("calcmet"), '""\n' + HEADER + row(0, 1))) == [{"NH3": 1}]


def test_an_absent_column_is_named_with_those_there_are():
    assert "no column for nox" in str(read(NOX, "Time,SO2\n10:00,1\n")[-1])


@pytest.fixture
def results(tmp_path):
    path = tmp_path / "results.txt"
    path.write_text(HEADER + row(0, 9), newline="")
    return path


def append(path, text):
    with path.open("a", newline="") as file:
        file.write(text)


def taken(source):
    return [sample.values["NH3"] for sample in take(source)]


def test_a_run_takes_only_whole_rows_begun_after_it_opened(results, keep):
    append(results, row(1, 9)[:20])
    source = keep(open_source(builtin("calcmet"), str(results)))
    append(results, row(1, 9)[20:] + row(2, 12.5)[:24])
    assert source.poll() == []
    append(results, row(2, 12.5)[24:])
    assert taken(source) == [12.5]


def test_a_run_finds_the_last_header_among_many_old_rows(results, keep):
    old = "".join(row(minute, 9) for minute in range(1, 40))
    append(results, old + HEADER.replace("Ammonia NH3", "Methane CH4") + old)
    source = keep(open_source(builtin("calcmet"), str(results)))
    append(results, row(39, 9) + row(40, 1))
    assert [sample.values for sample in take(source)] == [{"CH4": 1}]


def test_rotation_truncation_and_rewriting(results, keep):
    source = keep(open_source(builtin("calcmet"), str(results), from_top=False))
    append(results, row(1, 1))
    results.rename(results.with_suffix(".old"))
    assert taken(source) == [1]
    assert source.poll() == [] and source.link.state == "lost"
    append(results, HEADER + row(2, 2))
    assert taken(source) == [2]
    results.write_text(row(3, 3), newline="")
    assert taken(source) == [3]
    results.write_text(HEADER + row(0, 9) + row(3, 3) + row(4, 4), newline="")
    assert taken(source) == [4]


def test_of_a_rewritten_file_without_dates_only_the_last_row_is_new(results, keep):
    results.write_text("Time,NH3\n10:00:01,7\n10:00:02,8\n10:00:03,9\n")
    source = keep(open_source(builtin("table"), str(results)))
    results.write_text("Time,NH3\n10:00:02,8\n10:00:03,9\n10:00:04,1\n")
    assert taken(source) == [1]
    append(results, "10:00:05,2\n10:00:06,3\n")
    assert taken(source) == [2, 3]


def test_a_pattern_follows_the_newest_file(results, keep):
    os.utime(results, (1, 1))
    source = keep(open_source(builtin("calcmet"), str(results.with_name("res*.txt"))))
    append(results.with_name("results-2.txt"), HEADER + row(1, 1))
    assert taken(source) == [1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030", "cp1252"])
def test_a_file_in_any_usual_encoding(results, keep, encoding):
    title = "°C\r\n" if encoding == "cp1252" else "测量结果\r\n"
    results.write_bytes((title + HEADER + row(0, 1.5)).encode(encoding))
    assert taken(keep(open_source(builtin("calcmet"), str(results), from_top=True))) == [1.5]


def admitted(*arrivals):
    newest = Newest()
    return [
        minute
        for minute, at in arrivals
        if newest.admits(parse_stamp(f"01/02/2026 10:{minute:02}"), at, same_is_old=False)
    ]


def test_what_was_held_back_during_an_outage_is_not_live():
    backlog = [(minute, 1200 + minute) for minute in range(2, 21)]
    assert admitted((0, 0), (1, 60), *backlog, (21, 1260)) == [0, 1, 20, 21]


def test_a_delay_that_lasts_is_a_clock_that_was_set_back():
    later = [(minute, 600 + 60 * minute) for minute in range(1, 6)]
    assert admitted((0, 0), *later) == [0, 3, 4, 5]


def test_rows_count_again_after_the_instruments_clock_is_set_back():
    newest = Newest()
    newest.admits(parse_stamp("2026-10-25 02:59:50"), 0, same_is_old=True)
    arrivals = {"00:10": 20, "00:30": 41, "00:50": 64, "01:10": 80}
    admitted = [
        newest.admits(parse_stamp(f"2026-10-25 02:{time}"), at, same_is_old=True)
        for time, at in arrivals.items()
    ]
    assert admitted == [False, False, True, True]
