"""Opens the screens on this terminal, and says what is left when they close."""

import gc
import os
import sys
from pathlib import Path

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_
from gascal_tui.common.terminal import ascii_reason, has_terminal
from gascal_tui.common.text import printable


def require_terminal() -> None:
    if not has_terminal():
        raise BadInput(
            N_(
                "The screens need a terminal. Over SSH use `ssh -t`; in a script use a command"
                " from `gascal --help`, such as `gascal demo --auto`."
            )
        )


def open_screens(
    run_id: str | None = None, *, watch: bool = False, record: Path | None = None
) -> None:
    require_terminal()
    # The kitty keyboard protocol loses what a Chinese input method types.
    os.environ.setdefault("TEXTUAL_DISABLE_KITTY_KEY", "1")
    if not os.environ.get("NO_COLOR"):
        os.environ.pop("NO_COLOR", None)  # by the convention an empty value asks for nothing
    gc.disable()  # imports make much and free nothing; collecting meanwhile only delays the start
    from screens.app import GascalApp

    app = GascalApp(run_id, watch=watch, record=record, ascii_terminal=bool(ascii_reason()))
    if os.name == "posix":
        from screens.driver import GuardedDriver

        app.driver_class = GuardedDriver
    gc.freeze()
    gc.enable()
    app.run(mouse=app.settings.mouse)
    if app.fault:
        raise _reported(app.fault)
    if app.farewell:
        print(printable(app.farewell), flush=True)
    if app.return_code:
        sys.exit(app.return_code)


def _reported(fault: BaseException) -> BaseException:
    import traceback

    from gascal_tui.common.files import write_atomic
    from gascal_tui.common.paths import data_dir
    from screens.base import is_users_error

    fault = getattr(fault, "error", fault)  # a worker's failure wraps its cause
    if is_users_error(fault):
        return fault
    path = data_dir() / "screens-fault.txt"
    write_atomic(path, "".join(traceback.format_exception(fault)).encode(errors="replace"))
    return Failed(
        N_(
            "The screens closed on a fault of the program: {cause}. A run under way goes on;"
            " `gascal resume` returns to it. Please report the fault with {path}."
        ),
        cause=repr(fault),
        path=path,
    )
