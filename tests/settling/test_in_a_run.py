"""What a run does with a value that has settled in the wrong place, or never settles."""

import pytest

from gascal_tui.procedures.job import Simulation
from tests.run.support import Operator, job_for, stage


@pytest.mark.parametrize("share", [0.0, 0.5], ids=["empty", "wrong"])
def test_a_wrong_or_empty_cylinder_is_asked_about_and_can_still_be_recorded(share):
    with stage(job_for("quick", components=["SO2"])) as run:
        feed = run.bench.feed
        run.bench.feed = lambda gas: feed(type(gas)({k: v * share for k, v in gas.values.items()}))
        operator = Operator(run.go().folder.id)
        operator.walk_to("question")
        assert "is expected" in operator.live.prompt.en
        reference = operator.step.gas.values["SO2"]
        assert not any(row.readings for row in operator.outline.series if row.reference)
        operator.do("take", reason="It really reads so")
        operator.wait_for(lambda: any(r.readings for r in operator.outline.series if r.reference))
        (row,) = (row for row in operator.outline.series if row.reference and row.readings)
        assert row.readings == [pytest.approx(share * reference, abs=1.5)]


def test_a_signal_that_never_settles_is_left_to_the_operator_and_fails_an_unattended_step():
    job = job_for(
        "quick", components=["SO2"], simulation=Simulation(scenario="restless", speed=1e6)
    )
    job.timing.settle_limit = 300
    with stage(job) as run:
        operator = Operator(run.go().folder.id)
        operator.walk_to("question")
        assert "Not settled after 5 min" in operator.live.prompt.en
        assert not any(row.readings for row in operator.outline.series)
    with stage(job, unattended=True) as run:
        assert "Not settled after 5 min" in str(run.go().join().error)
