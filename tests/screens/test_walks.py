"""Whole runs by keys alone, with the real command on a pty."""

from gascal_tui.records.format import read_record
from gascal_tui.records.keys import create_key
from gascal_tui.run.control import start_run
from tests.screens.jobs import typed_job, work_through
from tests.screens.walking import next_action, press, walk
from tests.terminal import DOWN, ENTER, ESCAPE, Terminal


def offers(action):
    return lambda text: next_action(text) == action


def shows(words):
    return lambda text: words in text


def signed_record(terminal, gascal, home):
    terminal.see("Signed. The record is saved.")
    terminal.send("q")
    assert terminal.wait() == 0
    (path,) = home.glob("records/*.toml")
    assert terminal.output.rstrip().endswith(str(path).encode())
    gascal("verify", path)
    return read_record(path)


def test_the_demo_is_walked_to_a_signed_record(gascal, home):
    with Terminal("demo", "--speed", "100000") as terminal:
        text = walk(terminal, offers("Sign"))
        assert "Every result is within the reference limit." in text
        assert b"\a" in terminal.output, "the bell calls the operator"
        press(terminal, ENTER, shows("Sign this simulated record?"))
        press(terminal, ENTER, shows("Signed."))
        record = signed_record(terminal, gascal, home)
    assert record.deviations == []
    assert len({(result.quantity, result.component) for result in record.results}) == 7 * 11 - 1


def test_a_run_with_no_cable_is_typed_timed_redone_and_signed(gascal, home):
    create_key("Operator A", passphrase="sesame")
    job = typed_job("ftir", "detection_limit", "response_time", components=["SO2", "NO"])
    run_id = start_run(job)
    values = [f"{1.4 + n / 100:.2f}" for n in range(11)]
    with Terminal("resume", run_id) as terminal:
        walk(terminal, offers("Type a value"))
        terminal.send("1.5x\r")
        terminal.see("“1.5x” is not a number")
        terminal.send(ESCAPE)
        terminal.until(lambda text: "┌" not in text)
        # All in one packet, as a slow link delivers what is copied from paper.
        terminal.send("".join(f"{value}\r1.5\r" for value in values))
        terminal.until(lambda text: "of 11 read" not in text)

        work_through(run_id, until=lambda _live, step: step.kind == "rise")
        walk(terminal, shows("Stop the watch"))
        terminal.idle(0.1)
        press(terminal, "2", shows("timed"))
        press(terminal, "1", lambda text: "Stop the watch" not in text)
        press(terminal, "r", shows("Redo step: "))
        press(terminal, ENTER, shows("Reason, for the record"))
        terminal.send("12\r")
        terminal.see("Give the reason in words.")
        terminal.send(" 秒表按晚了\r")
        terminal.until(lambda text: "┌" not in text)
        walk(terminal, shows("Stop the watch"))
        terminal.idle(0.1)
        press(terminal, "1", shows("timed"))
        press(terminal, "2", lambda text: "Stop the watch" not in text)
        press(terminal, "s", shows("Skip item: Response time"))
        terminal.send(DOWN)
        press(terminal, ENTER, shows("Reason, for the record"))
        terminal.send(DOWN + DOWN + ENTER)
        terminal.see("Every step is done")

        walk(terminal, shows("Sign as Operator A?"))
        text = press(terminal, ENTER, lambda text: "Passphrase" in text or "Pick a" in text)
        terminal.send("" if "Passphrase" in text else DOWN + ENTER)
        terminal.see("Passphrase")
        terminal.send("sesam\r")
        terminal.see("does not open the key")
        terminal.send("sesame\r")
        record = signed_record(terminal, gascal, home)
    rows = {(row.item, row.component): row for row in record.series}
    first, second = (channel.component for channel in job.channels)
    assert rows["detection_limit", first].readings == [float(one) for one in values]
    assert rows["detection_limit", second].readings == [1.5] * 11
    assert {reading.how for reading in rows["detection_limit", first].log} == {"typed"}
    struck, standing = rows["response_time", first].log
    assert (struck.struck.reason, standing.how) == ("12 秒表按晚了", "stopwatch")
    assert standing.value == round(standing.value, 2) > 0
