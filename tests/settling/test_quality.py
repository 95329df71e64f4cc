"""A small seeded part of benchmarks/quality.py."""

import pytest

from benchmarks.quality import ANALYZERS, response_errors, score, trial

FIRST_SEED = 2_000_000


def outcomes(name, count):
    return [trial(name, seed) for seed in range(FIRST_SEED, FIRST_SEED + count)]


def test_the_targets_hold_where_the_two_plain_rules_fail():
    steps = outcomes("one time constant", 60)
    ours = score(steps)
    assert (ours.wrong, ours.never) == (0, 0)
    assert ours.time <= 1.2
    usual, p95 = response_errors(steps)
    assert usual <= 0.2
    assert p95 <= 0.5
    assert score(steps, "fixed").wrong
    assert score(steps, "fixed").time > ours.time
    assert score(steps, "flat").wrong


@pytest.mark.parametrize("name", ANALYZERS)
def test_harder_analyzers_are_read_after_the_dead_time_and_near_their_final_value(name):
    ours = score(outcomes(name, 2))
    assert (ours.in_dead_time, ours.never) == (0, 0)
    assert ours.worst <= 0.003
