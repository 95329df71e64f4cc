"""With no cable, the whole procedure works by typing."""

import pytest

from gascal_tui.records.keys import create_key
from tests.run.support import Operator, job_for, signed, stage


def typed_job(procedure, items, components=None):
    create_key("Operator A")
    return job_for(procedure, items, components, simulation=None)


def type_in(operator, *values):
    for value in values:
        operator.walk_to("typing")
        operator.do("type", values={operator.live.fields[0].key: value})


def test_typed_readings_give_the_specifications_result():
    with stage(typed_job("ftir", ["repeatability"], ["SO2"])) as run:
        operator = Operator(run.folder.id)
        type_in(operator, "60.1", "６０．３", "59.9", " 60.2 ", "60.0", "60.1")
        operator.walk_to("results")
        record = signed(operator)
    (row,), (result,) = record.series, record.results
    assert row.readings == [60.1, 60.3, 59.9, 60.2, 60.0, 60.1]
    assert {reading.how for reading in row.log} == {"typed"}
    assert result.value == pytest.approx(100 * 0.02**0.5 / 60.1)


def test_a_mistyped_value_is_refused_in_its_field_and_a_far_one_asks():
    with stage(typed_job("ftir", ["repeatability"], ["SO2", "NO"])) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("typing")
        assert operator.send("type", values={"SO2": "60.1", "NO": "6o"}).field == "NO"
        assert operator.send("type", values={"SO2": "601", "NO": "60"}).field == "reason"
        assert operator.send("type", values={"SO2": "60.1"}).field == "reason"
        assert operator.outline.series == []


def test_the_stopwatch_times_each_component():
    with stage(typed_job("ftir", ["response_time"], ["SO2", "NO"])) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("typing")
        operator.do("type", values={"SO2": "60", "NO": "61"})
        operator.walk_to("timing")
        assert "NO 54.9, SO₂ 54" in operator.live.prompt.en
        operator.wait_for(lambda: operator.live.stopwatch > 0.05)
        operator.do("stop", choice="SO2")
        operator.do("stop")
        readings = {row.component: row.log[0] for row in operator.outline.series}
    assert 0.05 <= readings["SO2"].value <= readings["NO"].value
    assert {(r.how, r.value == round(r.value, 2)) for r in readings.values()} == {
        ("stopwatch", True)
    }


def test_a_baseline_is_typed_or_loaded_from_a_log():
    with stage(typed_job("spectrometer", ["baseline"])) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("typing")
        step, (drift, noise) = operator.step, (field.key for field in operator.live.fields)
        operator.do("type", values={drift: "0.0008", noise: "0.0002"})
        assert [result.value for result in operator.outline.results] == [0.0008, 0.0002]
        operator.do("redo", step=step.id, reason="the log was found")
        assert operator.send("load", log=[(5, 0.0), (1, 0.0)]).error
        operator.do("load", log=[(0, 0.001), (9, 0.004)], choice="wrong.csv")
        operator.do("redo", step=step.id, reason="the wrong file")
        operator.do("load", log=[(100 + n, n / 3e6) for n in range(1801)], choice="lamp.csv")
        record = signed(operator)
    assert [result.value for result in record.results] == pytest.approx([6e-4, 10 / 3e6])
    told = " ".join(event.text.en for event in record.events)
    assert "lamp.csv" in told and "2 samples, from 0.001 to 0.004" in told
