"""A small seeded part of each fault. The scenarios in benchmarks/faults hold the assertions."""

from functools import partial

import pytest

from benchmarks.faults import (
    clock,
    disk,
    drift,
    journal,
    keyboard,
    kill,
    other_user,
    sharing,
    ssh,
    tampering,
)

SCENARIOS = {
    "ssh cut and stalled": partial(ssh.cut_and_stalled, samples=2),
    "terminal closed in mid-drift": partial(drift.terminal_closed, away=0),
    "killed at random": partial(kill.at_random_moments, kills=5, commands=kill.DEMOS[:1]),
    "killed in signing": partial(kill.at_each_call_of_signing, calls=["rename"], cable=False),
    "killed behind its screen": kill.behind_its_screen,
    "journal cut": partial(journal.resumed_after_a_cut, procedure="quick", resumes=2),
    "journal damaged": partial(journal.damaged_in_the_middle, procedure="quick", times=1),
    "journal damaged with gas open": journal.gas_is_shut_off_regardless,
    "write cut short": disk.write_cut_short,
    "disk full between readings": disk.between_successive_readings,
    "disk full when unattended": disk.full_when_unattended,
    "clock jump": partial(clock.jump_forward, interval=1),
    "sleep": clock.sleep,
    "reboot": clock.reboot,
    "one port": sharing.one_port,
    "two viewers": partial(sharing.two_viewers, readings=5),
    "stray input": partial(keyboard.stray_input, bursts=30),
    "names": keyboard.names_stay_text,
    "another user": other_user.is_kept_out,
    "tampering": partial(tampering.any_byte_or_result, most=10),
}


@pytest.mark.parametrize("fault", SCENARIOS)
def test_what_must_hold_holds(fault, lab):
    SCENARIOS[fault](lab)
