"""What a redo or a skip must take along, so that no reading stands on a wrong footing."""

import pytest

from tests.run.support import Operator, signed, stage
from tests.run.test_operator import so2


def test_a_rise_is_timed_again_with_its_stable_value():
    with stage(so2("response_time")) as run:
        operator = Operator(run.folder.id)
        operator.walk_to("gas", "read")
        stable = operator.step
        operator.do("type", values={"SO2": "30"}, reason="a slip of the finger")
        operator.wait_for(lambda: operator.outline.series, pressing=True)
        operator.do("redo", step=stable.id, reason="it was 60")
        operator.walk_to("results")
        (row,) = signed(operator).series
    assert [one.stable for one in row.log if not one.struck] == pytest.approx([60] * 3, abs=2)
