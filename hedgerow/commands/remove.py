"""`hedgerow remove`."""

from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import ON_TERMINAL
from hedgerow.commands.terminal import print_json
from hedgerow.errors import HedgerowError


def remove(
    letter: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A letter to erase.")
    ] = None,
    patient: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A patient, with all their letters.")
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    json: options.Json = False,
) -> None:
    """Erase letters or patients from the store, and from its file.

    Example: hedgerow remove --patient p1
    """
    from hedgerow.api.records import Records

    if not letter and not patient:
        raise HedgerowError("say what to remove, with --letter ID or --patient ID.")
    with Records(db, notices=ON_TERMINAL) as store:
        removed = store.remove(letter or (), patient or ())
    if json:
        print_json({"removed": removed})
    else:
        print(f"Removed {removed} letter{'s' * (removed != 1)}.")
