"""What terminals send by mistake, and names that look like markup or escape codes."""

import random

from benchmarks.faults import jobs
from tests.terminal import ENTER, ESCAPE

MARKUP = "[b]x[/i][@click=app.quit]{0}"
ESCAPES = "\x1b]0;title\x07\x1b[2J\x9b31m"
MOUSE = [b"\x1b[<0;9;3M", b"\x1b[<0;9;3m", b"\x1b[<35;NaN;NaNM", b"\x1b[M q\xe4", b"\x1b[M !r"]
GBK = ["校准員".encode("gbk"), "量程气體".encode("gbk"), b"\x86q", b"\x81s\x81a"]


def stray_input(lab, bursts=200, seed=1):
    """On the run's screen, then in the middle of a typed value. None of it is obeyed."""
    run = jobs.start(jobs.drift_job(lab))
    operator, chance = lab.operator(run), random.Random(seed)
    jobs.work_until(operator, "typing")
    terminal, journal = lab.terminal("resume"), run.journal.read_bytes()
    terminal.see("Type a value")

    def pester():
        for _burst in range(bursts // 2):
            if chance.random() < 0.25:
                terminal.resize(chance.randint(1, 200), chance.randint(1, 60))
            else:
                terminal.send(chance.choice(MOUSE + GBK))
            terminal.idle(0.03)
        terminal.resize(80, 24)
        terminal.send(GBK[0])
        terminal.see("UTF-8", "Drift only")
        terminal.idle(0.5)

    pester()
    terminal.send(ENTER + "0.2")
    terminal.see("0.2")
    pester()
    assert run.journal.read_bytes() == journal
    terminal.send("5" + ENTER)
    terminal.see("Saved: CO 0.25")
    assert b"Traceback" not in terminal.output
    return {"bursts of GBK, mouse codes and resizes": bursts}


def names_stay_text(lab):
    """On the screens, in `status` and the log, and in the signed record."""
    job, name = jobs.drift_job(lab, interval=0.1), MARKUP + ESCAPES
    job.customer.name = job.place = job.analyzer.model = name
    job.standards[0].name = job.standards[1].id = name
    run = jobs.start(job)
    operator = lab.operator(run)
    jobs.work_until(operator, "gas")
    home = lab.terminal()
    home.see(MARKUP[:8])
    terminal = lab.terminal("resume")
    operator.do("skip", reason=name)
    terminal.see(MARKUP)
    for key, sign in (("c", "Checklist"), ("?", MARKUP), ("o", "Results")):
        before = terminal.text
        terminal.send(key)
        terminal.until(lambda text, sign=sign, before=before: sign in text and text != before)
        terminal.send(ESCAPE)
        terminal.see("Gas on")
    printed = [lab.gascal("status").stdout]
    jobs.sign(operator)
    terminal.see("Signed")
    record = lab.verified(run)
    printed += [lab.gascal(*words).stdout for words in (["show", run.id], ["list"])]
    printed.append((run.ended if run.ended.exists() else run.path).joinpath("log").read_text())
    assert record.job.customer.name == name
    assert name in [one.reason for one in record.deviations]
    assert all(MARKUP in text and "\x1b" not in text and "\x9b" not in text for text in printed)
    for output in (home.output, terminal.output):
        assert b"\x1b]0;title" not in output and "\x9b".encode() not in output
    return {}


SCENARIOS = [stray_input, names_stay_text]
