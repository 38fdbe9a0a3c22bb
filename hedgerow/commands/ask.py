"""`hedgerow ask`."""

from enum import StrEnum
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import as_of_date, open_store
from hedgerow.commands.terminal import print_json


class AnswerFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def ask(
    question: Annotated[str, typer.Argument(help="In English, or in the formal language.")],
    why: Annotated[
        bool, typer.Option("--why", help="Give the sentence that each answer rests on.")
    ] = False,
    as_of: options.AsOf = None,
    shape: Annotated[
        AnswerFormat, typer.Option("--format", help="How to print the answer.")
    ] = AnswerFormat.TABLE,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
    terminology: options.TerminologyFiles = None,
    knowledge: options.KnowledgeFiles = None,
) -> None:
    """Ask about one patient, or all of them.

    Example: hedgerow ask "who had cancer suspected and never had it ruled out?" --why
    """
    from hedgerow.commands.replies import print_csv, print_reply

    day = as_of_date(as_of)
    is_table = not json and shape not in (AnswerFormat.JSON, AnswerFormat.CSV)
    # A table comes under its own notes, one of which says that letters need reading again.
    with open_store(db, terminology, knowledge, warn_if_stale=not is_table) as store:
        reply = store.ask(question, as_of=day, why=why)
    if json or shape is AnswerFormat.JSON:
        print_json(reply.json())
    elif shape is AnswerFormat.CSV:
        typer.echo(f"Read as: {reply.reading}", err=True)
        print_csv(reply)
    else:
        print_reply(reply, why)
