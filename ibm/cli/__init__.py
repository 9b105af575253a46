"""The command line: one small module a command, and the only code that prints."""

import io
import os
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec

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


class Commands(click.Group):
    """Finds `command` in the module of the same name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in COMMANDS if find_spec(f"ibm.cli.{name}")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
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
    """Exit with 0 when done, 2 for bad input, 130 when interrupted and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks many letters
    warnings.showwarning = _show_warning
    warnings.simplefilter("once", InputWarning)
    sys.exit(_status())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    text = message.args[0] if isinstance(message, InputWarning) else message
    click.echo(f"Warning: {FLAGS.say(text)}", err=True)


def _status() -> int:
    try:
        # On Windows click would read river[1].toml as a pattern, and run river1.toml.
        return ibm.main(prog_name="ibm", standalone_mode=False, windows_expand_args=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except InputError as error:
        click.echo(error.worded(FLAGS), err=True)
        return 2
    except (KeyboardInterrupt, click.Abort) as error:
        if isinstance(error.__cause__, EOFError):  # click takes this for Ctrl-D at a prompt
            click.echo(
                f"Stopped: a file ends too early, so it is damaged ({error.__cause__}).", err=True
            )
            return 1
        click.echo("Interrupted.", err=True)
        return 130
    except (OSError, MemoryError) as error:
        if isinstance(error, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            click.echo(f"Stopped: {str(error) or 'the machine ran out of memory'}", err=True)
        return 1
