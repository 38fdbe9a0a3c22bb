"""`hedgerow reason`: the reasoner alone, on any domain."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from hedgerow.commands import options
from hedgerow.commands.terminal import printable

_OBJECTS_BETWEEN_COLLECTIONS = 3_000_000


def reason(
    files: Annotated[
        list[Path],
        typer.Argument(help="Knowledge files, HFC rules, RDF, OWL, OBO, or fuzzyDL (.fdl)."),
    ],
    query: Annotated[
        list[str] | None, typer.Option("--query", "-q", help="A query. May be repeated.")
    ] = None,
    entails: Annotated[
        Path | None, typer.Option("--entails", help="Check that all of this file follows.")
    ] = None,
    sparql: Annotated[
        list[Path] | None, typer.Option("--sparql", help="Run this SPARQL file over the closure.")
    ] = None,
    materialize: Annotated[bool, typer.Option("--materialize", help="Print the closure.")] = False,
    classify: Annotated[
        bool, typer.Option("--classify", help="Print the class hierarchy.")
    ] = False,
    format_name: Annotated[
        str | None,
        typer.Option(
            "--format",
            help="For the closure: text, turtle, rdfxml, ntriples, jsonld, nquads, trig.",
        ),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", help="Write the closure here.")] = None,
    logic: Annotated[
        str | None,
        typer.Option(
            "--logic",
            help="probability (the default), plausible, belief, classical, alcu, zadeh,"
            " lukasiewicz, goedel or product.",
        ),
    ] = None,
    why: Annotated[bool, typer.Option("--why", help="Give the proof, in English or JSON.")] = False,
    tree: Annotated[bool, typer.Option("--tree", help="Give the proof as a tree.")] = False,
    oracle: Annotated[
        str, typer.Option("--oracle", help="builtin, or hermit for OWL.")
    ] = "builtin",
    timeout: Annotated[
        float | None,
        typer.Option(
            "--timeout",
            help="Seconds for each question. Else a search has 30; HermiT and --classify, 600.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Answer queries over knowledge files. With nothing to ask, check that they are consistent.

    A check that fails, or is undecided, exits with 1.

    Example: hedgerow reason corpora/knowledge/hepatitis.kb -q 'Hepatitis(ann)' --why
    """
    from hedgerow.api.reasoning import ReasoningJob, run
    from hedgerow.commands.answers import print_outcome
    from hedgerow.commands.setup import ON_TERMINAL

    # A closure is millions of objects and no garbage, and the process ends with it.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    request = ReasoningJob(
        files=files,
        queries=query or [],
        entails=entails,
        sparql=sparql or [],
        materialize=materialize or bool(format_name or output),
        format_name=format_name,
        output=output,
        logic=logic,
        why=why or tree,
        oracle=oracle,
        timeout=timeout,
        as_json=as_json,
        classify=classify,
    )
    proof = "tree" if tree else "english" if why else None
    passed = True
    for outcome in run(request, ON_TERMINAL):
        if isinstance(outcome, str):
            sys.stdout.write(printable(outcome) if sys.stdout.isatty() else outcome)
        else:
            print_outcome(outcome, as_json=as_json, proof=proof)
            passed = passed and outcome.passed
    if not passed:
        raise typer.Exit(1)
