"""Finds the command that was asked for, and turns its failures into messages."""

import difflib
import os
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

import click

from kmdesk.cli.printing import prepare_streams
from kmdesk.errors import InputError
from kmdesk.memory import ran_out
from kmdesk.sample_names import is_sample, sample_name
from kmdesk.version import __version__

# Summaries stand here so that `kmdesk --help` imports no command.
COMMANDS = {
    "inspect": "Show how a table is read.",
    "report": "Find the groups in a table and explain them.",
    "cluster": "Cluster the rows of a table.",
    "choose-k": "Find how many clusters a table has.",
    "predict": "Assign new rows to a saved clustering.",
    "quantize": "Reduce pictures to a few colors.",
    "segment": "Cut a picture into regions.",
}
BAD_INPUT = 2
INTERRUPTED = 130
_NO_MEMORY = "There is not enough memory. Use fewer rows or columns, or a smaller picture."

OpenWindow = Callable[[Path | None], int]


@click.command("FILE", hidden=True)
@click.argument("file", type=click.Path(path_type=Path))
@click.pass_obj
def _open_file(open_window: OpenWindow, file: Path) -> int:
    """Open a table, a picture or a project in the window."""
    return open_window(file)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"kmdesk.cli.{cmd_name.replace('-', '_')}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        if word in COMMANDS:
            return super().resolve_command(ctx, args)
        if sample := is_sample(Path(word)):
            sample_name(Path(word))  # An unknown one is refused before any window opens.
        exists = sample or os.path.lexists(word)
        if len(args) == 1 and exists:
            return "", _open_file, args
        if close := difflib.get_close_matches(word, COMMANDS, 1):
            raise InputError(f"There is no command or file {word}. Did you mean {close[0]}?")
        if exists:
            raise InputError(
                "The window opens one file and takes no options. "
                f"To work without it, put a command first: {', '.join(COMMANDS)}."
            )
        raise InputError(
            f"There is no command or file {word}. "
            f"Check the file's name and folder, or choose a command: {', '.join(COMMANDS)}."
        )

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    subcommand_metavar="[FILE | COMMAND [ARGS]...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Run 'kmdesk COMMAND --help' for a command's options.",
)
@click.version_option(__version__, message="kmdesk %(version)s")
@click.pass_context
def _kmdesk(ctx: click.Context) -> int:
    """A workbench for k-means and its family.

    Alone or with a FILE (a table, a picture or a project), kmdesk opens its window.
    The commands need no display. sample:iris and sample:photo stand in for files to try it on.

    Begin with: kmdesk report sample:customers
    """
    open_window: OpenWindow = ctx.obj
    return open_window(None) if ctx.invoked_subcommand is None else 0


def run(arguments: Sequence[str], open_window: OpenWindow) -> int:
    """Carry out a command line and return its exit status."""
    prepare_streams()
    try:
        status = _kmdesk.main(list(arguments), "kmdesk", standalone_mode=False, obj=open_window)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        return BAD_INPUT
    except click.Abort:
        click.echo("Stopped.", err=True)
        return INTERRUPTED
    except Exception as error:
        if not ran_out(error):
            raise
        click.echo(f"Error: {_NO_MEMORY}", err=True)
        return BAD_INPUT
    return status if isinstance(status, int) else 0
