import pytest

from benchmarks.faults import jobs
from gascal_tui.procedures.job import Job, Simulation
from gascal_tui.run.control import load_job, save_job


@pytest.mark.parametrize("simulation", [None, Simulation(), Simulation(seed=2)])
def test_a_saved_job_is_simulated_only_if_it_was(tmp_path, simulation):
    job, path = Job(procedure="quick", simulation=simulation), tmp_path / "job.toml"
    save_job(path, job)
    assert load_job(path) == job
    assert path.read_text().startswith("format = 1\n") and "[options]" not in path.read_text()


def test_a_job_file_is_held_against_the_register(lab):
    job = jobs.drift_job(lab)
    warned = []
    for refilled in (0.0, 1.5):
        job.standards[1].contents[0].value += refilled
        terminal = lab.terminal("run", jobs.saved(lab, job))
        terminal.see("Drift only")
        warned.append(b"A-60 differs from the register" in terminal.output)
        terminal.close()
        lab.end_runs()
    assert warned == [False, True]
