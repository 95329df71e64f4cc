"""The `gascal` command: finds a subcommand, and turns errors into words and an exit status."""

import os
import sys
from importlib import import_module

import click

from gascal_tui import __version__
from gascal_tui.cli.language import start_language
from gascal_tui.cli.output import warn
from gascal_tui.common.i18n import N_, _

# The summary stands here so that `gascal --help` imports no command.
COMMANDS = {
    "demo": ("runs", N_("Try a whole calibration on the built-in simulator.")),
    "run": ("runs", N_("Start a prepared job.")),
    "status": ("status", N_("List unfinished runs.")),
    "resume": ("runs", N_("Attach to a run, restarting it if need be.")),
    "abort": ("runs", N_("End a run without a record, and shut off its gas.")),
    "shutoff": ("runs", N_("Shut off gas that a crashed run left open.")),
    "compute": ("sheets", N_("Compute results from a readings sheet.")),
    "template": ("sheets", N_("Write an empty readings sheet.")),
    "import": ("sheets", N_("Make a signed record from a readings sheet.")),
    "procedures": ("procedures", N_("List the procedures, or check a procedure file.")),
    "plan": ("procedures", N_("Print a job's checklist and warnings.")),
    "selftest": ("procedures", N_("Compute the specifications' worked examples.")),
    "ports": ("instruments", N_("List serial ports.")),
    "profiles": ("instruments", N_("List instrument profiles.")),
    "probe": ("probe", N_("Find a port's speed and protocol.")),
    "read": ("read", N_("Print an instrument's samples.")),
    "sim": ("sim", N_("Serve the simulator on a pty or a loopback port.")),
    "list": ("records", N_("List the records.")),
    "show": ("records", N_("Show a record.")),
    "verify": ("records", N_("Check records' signatures, traces and results.")),
    "review": ("review", N_("Read a record and countersign it.")),
    "correct": ("review", N_("Replace a record with a corrected one.")),
    "keys": ("keys", N_("Make, list, export, trust and retire keys.")),
    "export": ("export", N_("Write a certificate, a raw record or data.")),
    "sync": ("sync", N_("Send records to a folder, an SSH host or an rclone remote.")),
    "registers": ("registers", N_("Show and edit the lab's registers.")),
    "due": ("registers", N_("List what is due or expiring.")),
    "history": ("registers", N_("Plot an analyzer's past error and drift.")),
    "settings": ("settings", N_("Show or change this device's settings.")),
    "doctor": ("doctor", N_("Check this device and say how to mend it.")),
}
HIDDEN = {"host": "host"}


class LazyGroup(click.Group):
    """Command NAME is the function NAME_command in its module."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module, summary = COMMANDS.get(cmd_name) or (HIDDEN.get(cmd_name), "")
        if module is None:
            return None
        command: click.Command = getattr(
            import_module(f"gascal_tui.cli.{module}"), f"{cmd_name}_command"
        )
        command.help = command.help or _(summary)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section(_("Commands")):
            formatter.write_dl([(name, _(summary)) for name, (_m, summary) in COMMANDS.items()])


def build_group() -> click.Group:
    @click.group(
        cls=LazyGroup,
        invoke_without_command=True,
        help=_("Calibrate gas analyzers. With no command, opens the home screen."),
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    @click.version_option(__version__, prog_name="gascal")
    @click.pass_context
    def gascal(context: click.Context) -> None:
        if context.invoked_subcommand is None:
            from screens.launch import open_screens

            open_screens()

    return gascal


def main() -> None:
    try:
        start_language()
        build_group()(prog_name="gascal")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        warn(f"gascal: {error}")
        sys.exit(1)
    except Exception as error:
        if not hasattr(error, "exit_status"):
            raise
        from gascal_tui.common.text import wording

        warn(f"gascal: {wording(error)}")
        sys.exit(error.exit_status)
