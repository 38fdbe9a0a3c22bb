"""What `hedgerow reason` does with its options."""

from __future__ import annotations

import gzip
import json
import sys
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from hedgerow.commands.answers import Printer
from hedgerow.commands.terminal import printable, warn
from hedgerow.errors import HedgerowError
from hedgerow.reasoning import output
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.datatypes import is_datatype
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.names import Names, names_in
from hedgerow.reasoning.formats.language import parse_query, show
from hedgerow.reasoning.formats.rdf.formats import FORMATS, format_for
from hedgerow.reasoning.reasoner import Reasoner
from hedgerow.reasoning.sources import Sources, read_sources
from hedgerow.textfiles import replacing

MOST_LISTED = 10


@dataclass(frozen=True)
class Request:
    files: list[Path]
    queries: list[str]
    entails: Path | None
    sparql: list[Path]
    materialize: bool
    format_name: str | None
    output: Path | None
    logic: str | None
    proof: str | None
    oracle: str
    timeout: float
    as_json: bool


def run(request: Request) -> bool:
    """Whether every check passed."""
    _check(request)
    if any(path.suffix.lower() == ".fdl" for path in request.files):
        _run_fuzzydl(request)
        return True
    sources = read_sources(request.files, request.logic)
    kb, names = sources.kb, sources.names
    queries = [names.resolved(parse_query(text, kb.scale)) for text in request.queries]
    conclusion = read_sources([request.entails], premise=sources) if request.entails else None
    asks = len(queries) + len(request.sparql) + bool(conclusion)
    is_check = not (asks or request.materialize)
    explain = bool(request.proof) or is_check
    reasoner = Reasoner(kb, timeout=request.timeout, oracle=request.oracle, explain=explain)
    printer = Printer(request.as_json, request.proof, kb.scale, names, kb.logic, labelled=asks > 1)
    _warn(sources, reasoner, queries)
    for text, query in zip(request.queries, queries, strict=True):
        printer.answer(text, reasoner.ask(query))
    if request.sparql:
        _run_sparql(request, sources, reasoner, printer)
    if request.materialize:
        _materialize(request, sources, reasoner)
    if conclusion:
        answer = reasoner.entails(conclusion.kb)
        printer.answer(str(request.entails), answer)
        return answer.status == "ok" and bool(answer.holds)
    if is_check:
        answer = reasoner.consistent()
        printer.consistency(answer)
        return bool(answer.holds)
    return True


def _check(request: Request) -> None:
    for option, value, choices in (
        ("--logic", request.logic, s.LOGICS),
        ("--format", request.format_name, ("text", *FORMATS)),
        ("--oracle", request.oracle, ("builtin", "hermit")),
    ):
        if value is not None and value not in choices:
            raise HedgerowError(f"{option} {value}: choose one of {', '.join(choices)}.")
    if not request.timeout > 0:
        raise HedgerowError("--timeout takes a number of seconds above 0.")
    if request.as_json and request.format_name:
        raise HedgerowError("--json and --format both choose the closure's format. Give one.")
    inputs = (*request.files, *request.sparql, *filter(None, [request.entails]))
    if request.output and request.output.resolve() in {path.resolve() for path in inputs}:
        raise HedgerowError(f"{request.output}: this is also an input. Name another file to write.")


def _warn(sources: Sources, reasoner: Reasoner, queries: list[s.Statement]) -> None:
    kb, names = sources.kb, sources.names
    if not kb.statements:
        warn("the files hold no statements.")
    _list("this input was not used, so more may follow than is found", list(kb.untranslated))
    outside = reasoner.outside_rl()
    shown = [f"{show(names.shortened(x), kb.scale)}  ({x.source})" for x in outside[:MOST_LISTED]]
    heading = "these axioms are outside OWL 2 RL; an answer says so if it may miss what they imply"
    _list(heading, shown, len(outside))
    stated = names_in(kb.statements) if queries else set()
    for name in sorted(names_in(queries) - stated - {"Thing", "Nothing"}):
        if not is_datatype(name) and not name.startswith("owl:"):
            near = get_close_matches(
                name, [names.short(x) for x in sorted(stated)[:20_000]], 1, 0.75
            )
            warn(f"nothing is stated of {name}." + (f" Did you mean {near[0]}?" if near else ""))


def _list(heading: str, lines: list[str], count: int = 0) -> None:
    if lines:
        more = max(count, len(lines)) - MOST_LISTED
        rest = [f"and {more:,} more"] if more > 0 else []
        warn("\n  ".join([f"{heading}:", *lines[:MOST_LISTED], *rest]))


def _run_sparql(request: Request, sources: Sources, reasoner: Reasoner, printer: Printer) -> None:
    from hedgerow.reasoning.formats.rdf.sparql import Sparql

    prefixes = sources.rdf.prefixes if sources.rdf else {}
    queries = [Sparql(path, prefixes) for path in request.sparql]
    graph = output.as_graph(sources, reasoner, generalised=any(x.uses_graphs for x in queries))
    _warn_of_closure(reasoner)
    for query in queries:
        printer.answer(str(query.path), query.run(graph.dataset))


def _warn_of_closure(reasoner: Reasoner) -> None:
    if reasoner.kb.logic != "belief":
        if reasoner.closure.conflicts:
            warn("some statements conflict, and were set aside. To see them, give only the files.")
        for note in reasoner.closure.notes():
            warn(note)


def _materialize(request: Request, sources: Sources, reasoner: Reasoner) -> None:
    name = request.format_name or (request.output and format_for(request.output)) or "text"
    if request.as_json:
        text = "".join(json.dumps(row) + "\n" for row in output.as_json(reasoner))
    else:
        text = (
            output.as_text(reasoner) if name == "text" else output.as_rdf(sources, reasoner, name)
        )
    _warn_of_closure(reasoner)
    if request.output is None:
        sys.stdout.write(printable(text) if sys.stdout.isatty() else text)
        return
    data = text.encode("utf-8", "replace")
    with replacing(request.output) as file:
        file.write(gzip.compress(data, 6) if request.output.suffix == ".gz" else data)


def _run_fuzzydl(request: Request) -> None:
    from hedgerow.reasoning.formats.fdl import read_fdl

    if any(path.suffix.lower() != ".fdl" for path in request.files):
        raise HedgerowError("fuzzyDL files cannot be mixed with other kinds. Give only .fdl files.")
    others = (request.entails, request.sparql, request.materialize, request.logic)
    if any(others) or request.oracle != "builtin":
        raise HedgerowError("a fuzzyDL file sets its own logic and takes only queries, with -q.")
    knowledge = read_fdl(request.files, timeout=request.timeout, explain=bool(request.proof))
    queries = [knowledge.parse_query(text) for text in request.queries] or list(knowledge.queries)
    printer = Printer(
        request.as_json, request.proof, Scale(), Names([], {}), "lukasiewicz", labelled=True
    )
    for query in queries or [knowledge.parse_query("(sat?)")]:
        printer.answer(str(query), knowledge.answer(query))
