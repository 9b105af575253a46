"""The command line, which is the only code that prints.

Each command is `command` in the module of its name; start with `project`, the shortest. `options`
has the flags that they share, `flags` words a message for them, and `printing` and `bar` print.
A command imports the heavy libraries only when it runs, so that `ibm --help` is quick.
"""

import io
import os
import sys
import warnings
from importlib import import_module

import click

from ibm.cli.flags import FLAGS
from ibm.errors import InputError, InputWarning
from ibm.version import __version__

COMMANDS = (
    "run",
    "app",
    "check",
    "equilibrium",
    "project",
    "validate",
    "report",
    "fit",
    "matrix",
    "optimize",
    "examples",
)

# Exit statuses.
DONE = 0
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


class Commands(click.Group):
    """Finds `command` in the module of the same name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Their names, in the order that the help lists them."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """The command of this name, or None if there is none."""
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"ibm.cli.{cmd_name}").command
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="%(version)s")
def ibm() -> None:
    """Simulate a fish stock under harvest, fish by fish.

    Start with: ibm run umr_685mm, or: ibm app
    """


def main() -> None:
    """Run the command that the user typed, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks many letters
    warnings.showwarning = _show_warning
    warnings.simplefilter("once", InputWarning)
    sys.exit(_run_command())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Show a warning as a plain line, without Python's file name and line number."""
    text = message.args[0] if isinstance(message, InputWarning) else message
    click.echo(f"Warning: {FLAGS.say(text)}", err=True)


def _run_command() -> int:
    """Run it, and give its exit status. What a user can mend is said without a traceback."""
    try:
        # On Windows click would read river[1].toml as a pattern, and run river1.toml.
        status = ibm.main(prog_name="ibm", standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except InputError as error:
        click.echo(error.worded(FLAGS), err=True)
        return BAD_INPUT
    except (KeyboardInterrupt, click.Abort) as error:
        cause = error.__cause__
        if isinstance(cause, EOFError):  # click takes this for Ctrl-D at a prompt
            click.echo(f"Stopped: a file ends too early, so it is damaged ({cause}).", err=True)
            return FAILED
        click.echo("Interrupted.", err=True)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (OSError, MemoryError) as error:
        reason = str(error) or "the machine ran out of memory"
        if len(error.args) == 1:  # which may be one of our own messages
            reason = FLAGS.say(error.args[0])
        click.echo(f"Stopped: {reason}", err=True)
        return FAILED
    return status or DONE
