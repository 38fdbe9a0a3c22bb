"""Options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DB = Path("hedgerow.db")

Db = Annotated[Path, typer.Option("--db", envvar="HEDGEROW_DB", help="The patient store.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
TerminologyFiles = Annotated[
    list[Path] | None,
    typer.Option("--terminology", help="Add concepts from OBO, OWL, SKOS, CSV or SNOMED CT (RF2)."),
]
KnowledgeFiles = Annotated[
    list[Path] | None, typer.Option("--knowledge", help="Add axioms and rules from a file.")
]
LexiconFiles = Annotated[
    list[Path] | None,
    typer.Option("--lexicon", help="Change the cues: a TOML lexicon, or medspaCy ConText JSON."),
]
Model = Annotated[
    str | None,
    typer.Option("--model", help="Let a trained model check the rules: a folder, or a hub name."),
]
AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="DATE", help="Use only letters up to this date (YYYY-MM-DD)."),
]
