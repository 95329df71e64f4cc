"""Each budget against GTC, which is given the measurement model and finds its own derivatives."""

import math
import random

import GTC
import pytest

from tests.evaluation.support import result, row, run, solution

SEEDS = 100


def seeded():
    return map(random.Random, range(SEEDS))


def assert_agrees(ours, theirs):
    assert ours.value == pytest.approx(theirs.x, rel=1e-9, abs=1e-11)
    assert pytest.approx(2 * theirs.u, rel=1e-9) == ours.U
    assert 2 * math.hypot(*(line.u * line.sensitivity for line in ours.budget)) == ours.U


@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("ftir", {"full_scale": 100}),
        ("hydrogen", {"component": "H2", "unit": "%", "full_scale": 10}),
    ],
)
def test_indication_error(name, channel):
    sources = set()
    for chance in seeded():
        full_scale, places = channel["full_scale"], chance.choice([1, 2, 3])
        reference, noise = chance.uniform(0.1, 0.9) * full_scale, 10 ** chance.uniform(-3, -0.5)
        count, U_rel, k = chance.randint(2, 10), chance.uniform(0.3, 3), chance.choice([2, 3, 1.96])
        readings = [round(chance.gauss(reference * 1.01, noise), places) for _ in range(count)]
        fields = channel | {"U_rel": U_rel, "k": k, "resolution": 10.0**-places}
        ours = result(run(name, [row("indication_error", reference, readings, **fields)]), "error")

        used = readings[:3]
        scatter = GTC.type_a.standard_deviation(readings) / math.sqrt(len(used))
        display = GTC.type_b.uniform(10.0**-places / 2)
        indication = GTC.ureal(GTC.type_a.mean(used), max(scatter, display))
        error = indication - reference * GTC.ureal(1, U_rel / 100 / k)
        assert_agrees(ours, error if name == "ftir" else 100 * error / full_scale)
        sources.add(ours.budget[0].source)
    assert sources == {"reading", "resolution"}


def test_relative_error_of_a_linearity_point():
    for chance in seeded():
        reference, U_rel, k = chance.uniform(1, 3000), chance.uniform(0.5, 3), chance.choice([2, 3])
        measured, divider = reference * chance.uniform(0.8, 1.2), chance.choice([None, 0.4, 1.0])
        rows = [row("linearity", reference, [measured], component="NH3", U_rel=U_rel, k=k)]
        ours = result(run("ammonia", rows, divider_U_rel=divider), "relative_error")

        set_value = reference * GTC.ureal(1, U_rel / 100 / k) * GTC.ureal(1, (divider or 0) / 200)
        assert_agrees(ours, 100 * (measured - set_value) / set_value)


def test_detection_limit_of_a_blank():
    tolerances = {1: 0.007, 2: 0.010, 5: 0.015, 10: 0.020, 20: 0.030}
    points = [0, 0.1, 0.2, 0.5, 1, 2]
    for chance in seeded():
        slope, U_rel = chance.uniform(0.02, 0.5), chance.uniform(1, 3)
        volumes = [chance.choice(list(tolerances)) for _ in points]
        curve = [[chance.gauss(slope * c, 0.002) for _ in range(3)] for c in points]
        blanks = [chance.gauss(0.001, 0.0002) for _ in range(chance.randint(3, 11))]
        rows = [
            solution("curve", c, readings, U_rel=U_rel, pipette=volume)
            for c, readings, volume in zip(points, curve, volumes, strict=True)
        ]
        ours = result(run("spectrometer", [*rows, solution("blank", 0, blanks)]), "detection_limit")

        b = GTC.type_a.line_fit(points, [GTC.type_a.mean(one) for one in curve]).slope
        s = GTC.type_a.standard_deviation(blanks)
        s = GTC.ureal(s, s / math.sqrt(2 * (len(blanks) - 1)))
        pipette = max(GTC.type_b.uniform(tolerances[volume]) / volume for volume in volumes)
        assert_agrees(ours, 3 * s / b * GTC.ureal(1, U_rel / 200) * GTC.ureal(1, pipette))
