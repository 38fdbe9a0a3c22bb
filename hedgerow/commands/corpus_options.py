"""The options of the commands that work on corpora."""

from typing import Annotated

import typer

Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="LABEL=MEANING",
        help="Read a corpus's own label as a grade, a time, `other` or `ignore`.",
    ),
]
