"""The real command on a pty, under what terminals do to it."""

import signal
import termios

import psutil
import pytest

from tests.terminal import DOWN, ENTER, ESCAPE, Terminal

HOME = "Readings sheet"


def test_without_a_terminal_the_screens_say_so(gascal):
    assert "need a terminal" in gascal(status=2).stderr


@pytest.mark.parametrize("own", [True, False], ids=["with SIGHUP", "without SIGHUP"])
def test_it_exits_when_its_terminal_goes(own):
    with Terminal(own=own) as terminal:
        terminal.see(HOME)
        terminal.hang_up()
        assert terminal.wait() in (-signal.SIGHUP, 128 + signal.SIGHUP)


def test_it_outlasts_bad_input_and_resizes_then_gives_the_terminal_back():
    with Terminal() as terminal:
        terminal.see(HOME)
        assert b"\x1b[?1000h" not in terminal.output, "the mouse is off"
        assert b"\x1b[>" not in terminal.output, "the kitty keyboard protocol is off"
        terminal.send("校准員".encode("gbk") + b"\x86q")  # a second byte can be the quit key
        terminal.see("Set the terminal to UTF-8")
        terminal.send(b"\x1b[M q\xe4\x1b[<0;9;3M\x1b[<0;9;3m\x1b[<35;NaN;NaNM\x1b[32;;M")
        terminal.idle(0.3)
        terminal.resize(50, 10)
        terminal.see("Enlarge the terminal to 80x24; it is 50x10.")
        terminal.resize(1, 1)
        terminal.idle(0.2)
        terminal.resize(100, 30)
        terminal.until(lambda text: HOME in text and "Enlarge" not in text)
        psutil.Process(terminal.process.pid).terminate()
        assert terminal.wait() == 128 + signal.SIGTERM
        assert terminal.modes() & termios.ECHO
        assert b"Traceback" not in terminal.output


def test_a_malformed_mouse_report_types_nothing():
    with Terminal() as terminal:
        terminal.see(HOME)
        terminal.send("t" + DOWN * 5 + ENTER + "A\x1b[<35;NaN;NaNM\x1b[32;;M\x1b[<0;9;3MB" + ENTER)
        terminal.until(lambda text: "Usual operator  AB\n" in text)


def test_keys_that_arrive_at_once_reach_the_screens_they_were_meant_for(gascal):
    with Terminal() as terminal:
        terminal.see(HOME)
        terminal.send("t" + DOWN * 5 + ENTER + "校准员 [b]甲x\x7f" + ENTER)
        terminal.until(lambda text: "Usual operator  校准员 [b]甲\n" in text)
        terminal.send(ESCAPE)
        terminal.see(HOME)
        terminal.send("q")
        assert terminal.wait() == 0
    assert gascal("settings", "operator").stdout == "校准员 [b]甲\n"


@pytest.mark.parametrize(
    "env",
    [
        {"TERM": "linux", "LANG": "zh_CN.UTF-8"},
        {"TERM": "vt220"},
        {"LC_ALL": "C", "LANGUAGE": "zh"},
    ],
    ids=["console", "serial", "C locale"],
)
def test_a_plain_terminal_gets_only_ascii_in_english(env, gascal):
    gascal("settings", "operator", "甲 µ±₂")
    with Terminal(env=env) as terminal:
        terminal.see(HOME)
        terminal.send("l")
        terminal.see("ASCII mode")
        terminal.send("t" + DOWN * 5 + ENTER)
        terminal.see("?? u+/-2", "+-----")
        assert terminal.output.isascii()


def test_no_color_sends_no_colour_and_still_shows_the_cursor():
    with Terminal(env={"NO_COLOR": "1"}) as terminal:
        terminal.see(HOME)
        cells = [cell for row in terminal.cells[1:] for cell in row]
    assert {(cell.fg, cell.bg) for cell in cells} == {("default", "default")}
    assert "".join(cell.data for cell in cells if cell.reverse).strip() == "New job"


def test_the_locale_picks_chinese_and_a_key_changes_it_for_good(gascal):
    with Terminal(env={"LANG": "zh_CN.UTF-8"}) as terminal:
        terminal.see("新建任务")
        terminal.send("l")
        terminal.see(HOME)
        terminal.send("q")
        terminal.wait()
    assert gascal("settings", "language").stdout == "en\n"
