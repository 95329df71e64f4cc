from collections import Counter
from decimal import Decimal

import pytest
from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.job import Channel, Content
from gascal_tui.records.correction import correct
from gascal_tui.records.opened import open_record
from gascal_tui.records.review import countersign
from gascal_tui.reports.export import make
from tests.records.support import good_series, key_for, signed_record, small_record
from tests.reports.support import (
    PROCEDURES,
    approved,
    corrected_ammonia,
    from_sheet,
    lab_job,
    lacking,
    needs_poppler,
    pages,
    record_at,
    troubled,
)

pytestmark = needs_poppler

ELEMENTS = {
    "en": [
        *("Example Institute", "1 Metrology Road", "2026-03-02", "Date of issue"),
        *("Technical basis", "Environment", "metrologically traceable", "in date"),
        *("Departures from the method There were none.", "Approved and issued by"),
        *("The results apply only to the item", "may not be reproduced in part"),
    ],
    "zh": [
        *("示例计量院", "示例市计量路 1 号", "2026年3月2日", "签发日期"),
        *("技术依据", "环境条件", "计量溯源", "均在有效期内", "对方法的偏离 无。"),
        *("批准人（签发）", "结果仅对被", "未经实验室书面批准，不得部分复制"),
    ],
}
TITLES = {"en": ("Calibration Certificate", "Check Report"), "zh": ("校准证书", "核查报告")}
PAGE_OF = {"en": "Page {} of {}", "zh": "第 {} 页 共 {} 页"}
ONLY_ON_THE_RAW_RECORD = {"zero_noise", "blank_sd"}


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("name", PROCEDURES)
def test_it_holds_every_listed_element_and_every_result(name, language):
    path = approved(name)
    opened = open_record(path)
    record, procedure = opened.record, opened.procedure
    found = pages(path, "pdf", language)[: -1 if name == "ammonia" else None]  # the permit
    text = " ".join(found)

    assert not lacking(found[0], TITLES[language][name == "quick"])
    assert not lacking(
        text,
        *ELEMENTS[language],
        *("示例水泥厂", "88 Kiln Road", "Kiln stack", "Maker M", "FT-4000", "26-0412"),
        *("Operator A", "Reviewer B", "Approver C"),
        (procedure.specification or procedure.title).into(language),
        {"ftir": "JJF(EX)001-2026", "spectrometer": "JJF(蒙)088—2024"}.get(name, ""),
        *(
            f"{c.label.into(language)} {record.job.conditions[c.key]:g}"
            for c in procedure.conditions
        ),
        *(
            f"{thing.certificate} {thing.traced_to} {thing.expiry}"
            for thing in (*record.job.standards, *record.job.equipment)
        ),
    )
    for number, page in enumerate(found, 1):
        page_of = PAGE_OF[language].format(number, len(found))
        assert not lacking(page, page_of, record.certificate_number, opened.fingerprint)
    assert not [mark for mark in ("DRAFT", "SIMULATED", "草稿", "模拟") if mark in text]
    said = [word for word in ("Pass", "Fail", "合格") if word in text.replace("合格性", "")]
    assert bool(said) == procedure.gives_verdict

    left_out = ONLY_ON_THE_RAW_RECORD | ({"slope", "intercept"} if procedure.signal else set())
    shown = [result for result in record.results if result.quantity not in left_out]
    wanted = Counter(n for result in shown for n in (result.reported, result.reported_U) if n)
    assert wanted - Counter(text.replace("：", " ").split()) == Counter()


def test_the_ftir_inner_page_has_each_number_in_its_own_row_and_column():
    path = approved("ftir")
    text, results = " ".join(pages(path)), record_at(path).results
    by_place = {(r.quantity, r.component, r.reference): r for r in results}
    rows = []
    for component, name in (("SO2", "SO₂"), ("NH3", "NH₃"), ("CO2", "CO₂")):
        own = {q: r.reported for (q, c, at), r in by_place.items() if (c, at) == (component, None)}
        lead, places = (f"{name} (%)", 4) if component == "CO2" else (f"{name} (µmol/mol)", 3)
        errors = [r for r in results if (r.quantity, r.component) == ("error", component)]
        lines = [
            f"{r.reference:g} {Decimal(f'{r.indication:.9f}'):.{places}f} {r.reported} "
            f"{by_place['relative_error', component, r.reference].reported} {r.reported_U}"
            for r in errors
        ]
        rows += [
            f"{lead} {own['detection_limit']} ≤",
            *lines,
            f"{lead} {own['repeatability']} (at {errors[2].reference:g})",
            f"{own['moisture_influence']} ±5 %",
            f"{lead} {errors[2].reference:g} {own['response_time']} ≤ 120 s",
            f"Zero drift {own['zero_drift']} %FS ±2 %FS {name} Span drift {own['span_drift']} %FS",
        ]
    assert not lacking(text, *rows)


def test_the_hydrogen_example_prints_the_uncertainties_of_its_appendix(samples):
    path = from_sheet(samples / "cases" / "hydrogen-appendix-b.csv", "hydrogen")
    words = pages(path)[-1].split()
    printed = ["0.27", "0.44", "0.40", "0.55", "0.92"]
    assert [word for word in words if word in printed][-5:] == printed


def test_deviations_gaps_and_an_expired_gas_are_stated():
    path = troubled()
    text = " ".join(pages(path))
    assert not lacking(
        text,
        *(deviation.text.en for deviation in record_at(path).deviations),
        *("Reason: Agreed on site", "Air pressure not measured", "CO₂ influence not measured"),
        *("2026-01-01 (expired)", "No traceability is claimed through A-20"),
        *("As found, before zero and span were adjusted", "M / 22.4", "NO 30.01"),
        *("26.687 26.741", "Reviewed and issued by"),
    )
    assert "25.31" not in text
    assert "were in date" not in text
    assert "Not signed" not in text


@pytest.mark.parametrize(("kind", "language"), [("pdf", "en"), ("raw-pdf", "zh")])
def test_draft_and_simulated_are_on_every_page_and_review_lifts_only_the_first(kind, language):
    draft, simulated = {
        "en": ("DRAFT: not yet reviewed", "SIMULATED: no analyzer was measured"),
        "zh": ("草稿：尚未核验", "模拟数据：未测量任何仪器"),
    }[language]
    path = signed_record("ammonia", simulated=True)
    before = pages(path, kind, language)
    assert len(before) > 2
    assert [lacking(page, draft, simulated) for page in before] == [[]] * len(before)
    countersign(path, key_for("reviewer"))
    after = pages(path, kind, language)
    assert [lacking(page, draft, simulated) for page in after] == [[draft]] * len(after)


def test_a_correction_cites_the_old_certificate_which_then_says_so_on_every_page():
    old = small_record(signed="reviewer")
    new = correct(old, {"place": "Stack 2"}, key_for(name="Operator D"), "It was mistyped")
    before, after = open_record(old), record_at(new)
    for page in pages(old):
        assert f"SUPERSEDED by {after.certificate_number}" in page
    found = pages(new)
    assert not lacking(
        " ".join(found),
        f"This document replaces {before.record.certificate_number}",
        *(before.fingerprint, "→ Stack 2", "It was mistyped", "Measured by Operator A", "DRAFT"),
    )
    assert "Corrected by" in found[0]
    assert "Calibrated by" not in found[0]


def test_a_corrected_ammonia_analyzer_shows_both_states_and_gets_its_permit():
    path = corrected_ammonia()
    *certificate, permit = pages(path)
    found, left = (
        " ".join(certificate).split("Linearity (As found)")[1].split("Linearity (As left)")
    )
    results = record_at(path).results
    for text, stage in ((found, "as_found"), (left, "as_left")):
        own = {(r.quantity, r.reference): r for r in results if r.stage == stage}
        rows = [
            f"{at:.7g} {r.indication:.2f} {own['error', at].reported} {r.reported} {r.reported_U} "
            + ("Pass" if r.within_limit else "Fail")
            for (quantity, at), r in own.items()
            if quantity == "relative_error"
        ]
        assert len(rows) == 14
        assert not lacking(text, *rows, f"Slope a₁ {own['slope', None].reported} 0.99 to 1.01")
    coefficients = [r.reported for r in results if r.quantity.startswith("coefficient")]
    assert not lacking(found, "Fails: error", "a₀ a₁ a₂ a₃ " + " ".join(coefficients))
    assert not lacking(left, "Conclusion: Pass, as left", "Guarded acceptance", "max (2.49 ppm)")
    assert "Fail" not in left
    assert f"Page {len(certificate)} of {len(certificate)}" in certificate[-1]
    assert not lacking(permit, "Use Permit", "Page 1 of 1", "DRAFT")
    raw = " ".join(pages(path, "raw-pdf"))
    assert not lacking(raw, "(As found)", "Linearity correction", "(As left)", *coefficients)


def test_a_permit_names_its_term_and_the_next_check():
    (permit,) = pages(approved("ammonia"), "permit", "zh")
    assert not lacking(permit, "准用证", "有效期至 2027年3月2日", "下次核查日期 2026年6月2日")


@pytest.mark.parametrize(("variant", "gain"), [("check", 1.0), ("calibration", 1.016)])
def test_a_check_or_a_fail_earns_no_permit(variant, gain):
    procedure, job = lab_job("ammonia")
    job.options.variant = variant
    series = [
        replace(row, readings=[round(row.readings[0] * gain, 2)], log=[])
        for row in good_series(procedure, job)
    ]
    path = signed_record(procedure, job, series)
    text = " ".join(pages(path))
    assert "Permit" not in text
    assert ("Check Report" in text) == ("Conclusion: Pass" in text) == (variant == "check")
    assert ("is due within" in text) == (variant == "check")
    with pytest.raises(BadInput, match="earns no use permit"):
        make(path, "permit", "en")


def test_one_baseline_serves_every_constituent_of_a_spectrometer():
    procedure, job = lab_job("spectrometer")
    job.channels.append(Channel(component="TN", unit="mg/L"))
    stock = job.standards[0]
    job.standards.append(
        replace(stock, id="TN", contents=[replace(stock.contents[0], component="TN")])
    )
    path = signed_record(procedure, job)
    (noise,) = [r.reported for r in record_at(path).results if r.quantity == "baseline_noise"]
    text = pages(path)[-1]
    assert text.count(f"Baseline noise {noise}") == 2
    assert "not measured" not in text


def test_a_sheet_is_named_and_points_without_a_standard_are_not_called_traceable(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "item,component,unit,full_scale,resolution,reference,U_rel,1,2,3\n"
        "indication_error,H2,%,10,0.01,0.498,1,0.51,0.50,0.52\n"
        "indication_error,H2,%,10,0.01,2.1,1,2.12,2.15,2.13\n"
    )
    path = from_sheet(sheet, "hydrogen", standards=lab_job("hydrogen")[1].standards)
    text = " ".join(pages(path))
    assert not lacking(
        text, "entered by hand", "Component measured: H₂", "No traceability is claimed at H₂ 2.1 %:"
    )
    assert "Begun at" not in " ".join(pages(path, "raw-pdf"))


def test_each_value_of_a_standard_has_its_unit_and_a_mass_its_molar_mass():
    procedure, job = lab_job("quick", "NO", "SO2")
    series = good_series(procedure, job)
    mixture = next(standard for standard in job.standards if standard.contents)
    mixture.contents = [
        Content(component="NO", value=53.6, unit="mg/m3", U_rel=1.0),
        Content(component="SO2", value=115.0, unit="mg/m3", U_rel=1.0),
    ]
    text = " ".join(pages(signed_record(procedure, job, series)))
    assert not lacking(text, "NO 53.6 mg/m³", "SO₂ 115 mg/m³", "M / 22.4", "NO 30.01")


@pytest.mark.parametrize("certificate", ["", "Z-26-1"])
def test_a_zero_gas_is_called_traceable_only_with_a_certificate(certificate):
    procedure, job = lab_job("quick", "NO")
    zero = next(standard for standard in job.standards if standard.kind == "zero")
    zero.certificate = certificate
    text = " ".join(pages(signed_record(procedure, job)))
    assert "metrologically traceable" in text
    assert bool(lacking(text, f"No traceability is claimed through {zero.id}")) == bool(certificate)
