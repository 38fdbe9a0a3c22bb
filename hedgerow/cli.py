"""The `hedgerow` command."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from hedgerow.commands.terminal import report_error
from hedgerow.errors import HedgerowError

COMMANDS = {
    "Letters": ("read", "add", "remove", "export"),
    "Patients": ("summary", "outstanding", "ask", "shell", "check"),
    "Knowledge": ("reason", "terms"),
    "Corpora": ("annotate", "review", "evaluate", "train"),
}

app = typer.Typer(
    no_args_is_help=True,
    # Rich tracebacks can print local variables, and those hold patient text.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"hedgerow {version('hedgerow')}")
        raise typer.Exit


@app.callback()
def _hedgerow(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Read clinical letters, keep how sure the writer was, and reason with it.

    For research and audit. Not a medical device.
    """


for panel, names in COMMANDS.items():
    for name in names:
        command = getattr(import_module(f"hedgerow.commands.{name}"), name)
        app.command(name, rich_help_panel=panel)(command)


def main() -> None:
    # Starting up and reading make many objects and few cycles, so collect less often.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks a character should show a question mark, not end the command.
        # Results that go to a file or a program are UTF-8 in any locale.
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() or stream is sys.stderr else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")
    try:
        app(prog_name="hedgerow")
    except HedgerowError as error:
        report_error(str(error))
        sys.exit(2)
    except BrokenPipeError:
        # The reader (`head`, say) has gone; stop Python's last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        report_error(f"{place}{error.strerror or error}.")
        sys.exit(2)
