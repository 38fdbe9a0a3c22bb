"""`hedgerow shell`."""

import sys
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import as_of_date, open_store


def shell(
    history: Annotated[
        bool, typer.Option(help="Keep questions that name no patient, in a file beside the store.")
    ] = True,
    as_of: options.AsOf = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """Ask one question after another, with completion, history and a current patient.

    Example: hedgerow shell --db clinic.db
    """
    from hedgerow.commands.interactive.session import Session

    day = as_of_date(as_of)
    with open_store(db, terminology, knowledge) as store:
        session = Session(store, day, json)
        if sys.stdin.isatty() and sys.stdout.isatty():
            from hedgerow.commands.interactive.prompt import converse

            converse(session, history)
        elif not session.run_script(sys.stdin.buffer):
            raise typer.Exit(1)
