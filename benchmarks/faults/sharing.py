"""Two runs on one machine, and two viewers or two logins on one run."""

from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.faults import jobs
from benchmarks.faults.lab import crash, until
from gascal_tui.records.trace import read_trace
from gascal_tui.run.view import Command


def two_ports(lab):
    """Both sign, at about the same moment, and get different certificate numbers."""
    job = jobs.drift_job(lab, interval=1)
    benches = [jobs.Bench(lab, job, name) for name in ("one", "other")]
    processes = [lab.start("run", bench.job_file, "--auto") for bench in benches]
    first = lab.new_run()
    runs = first, lab.new_run(first)
    for process in processes:
        printed = process.communicate()[0]
        assert process.returncode == 0, printed
    assert len({lab.verified(run).certificate_number for run in runs}) == 2
    return {}


def one_port(lab):
    """Also under another name for the port. The first run notices nothing."""
    bench = jobs.Bench(lab, jobs.drift_job(lab))
    run = jobs.start(bench.job)
    port, alias = bench.job.connection.port, lab.folder / "alias"
    alias.symlink_to(port)
    bench.job.connection.port = str(alias)
    for name, job_file in ((port, bench.job_file), (alias, jobs.saved(lab, bench.job))):
        refusal = lab.gascal("run", job_file, "--auto", status=1).stderr
        assert f"{name} is in use by run {run.id}" in refusal
    assert [one["id"] for one in lab.status()] == [run.id]
    count = len([*read_trace(run.trace)])
    until(lambda: len([*read_trace(run.trace)]) > count, "another sample")
    assert not run.state().events
    return {}


def two_viewers(lab, readings=50):
    """Both answer every prompt at once, each with a value of its own."""
    run = jobs.start(jobs.drift_job(lab, interval=0.001, readings=readings))
    viewers = [lab.operator(run), lab.operator(run)]
    taken, races = [], 0
    with ThreadPoolExecutor(2) as pool:
        while (live := viewers[0].look()).phase != "results":
            if live.primary is None:
                continue
            level = viewers[0].step.gas.values["CO"]
            values = [round(level + extra, 2) for extra in (0.01, 0.02)]
            commands = [
                Command(action=live.primary.action, turn=live.turn, reason="Noted.", values=typed)
                for typed in ({"CO": str(value)} for value in values)
            ]
            replies = pool.map(lambda one, command: one.viewer.send(command), viewers, commands)
            obeyed = [value for value, r in zip(values, replies, strict=True) if not r.error]
            assert len(obeyed) == 1, (live.prompt, obeyed)
            taken, races = taken + obeyed * (live.phase == "typing"), races + 1
    jobs.sign(viewers[0])
    kept = [one.value for row in lab.verified(run).series for one in row.log]
    assert sorted(kept) == sorted(taken) and len(kept) == 2 * readings
    return {"prompts answered twice, each obeyed once": races}


def two_logins_restart_it(lab):
    """One process comes of it, one screen keeps it, and `--watch` displaces nobody."""
    run = jobs.start(jobs.drift_job(lab))
    crash(run)
    terminals = [lab.terminal("resume") for _login in range(2)]

    def left():
        for terminal in terminals:
            terminal.read()
        return [terminal for terminal in terminals if terminal.process.poll() is not None]

    (displaced,) = until(left, "one screen to give way")
    assert "Another terminal has taken over" in displaced.text
    lab.terminal("resume", "--watch").see("WATCHING")
    assert left() == [displaced]
    hosts = [p for p in psutil.process_iter(["cmdline"]) if run.id in (p.info["cmdline"] or [])]
    assert [host.pid for host in hosts] == [run.pid()]
    return {}


def process_stands_still(lab):
    """A screen does not go on showing its last values as live."""
    run = jobs.start(jobs.drift_job(lab))
    terminal = lab.terminal("resume")
    terminal.see("Drift only")
    psutil.Process(run.pid()).suspend()
    terminal.see("Nothing is being measured", "does not answer")
    return {}


SCENARIOS = [two_ports, one_port, two_viewers, two_logins_restart_it, process_stands_still]
