"""The reasoner alone, on any domain."""

from __future__ import annotations

import gzip
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from hedgerow.api.arguments import File, Files, as_paths
from hedgerow.api.notices import AS_WARNINGS, Notices
from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.reasoning import output
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.datatypes import is_datatype
from hedgerow.reasoning.core.deadline import UndecidedError, time_limit
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.names import Names, names_in
from hedgerow.reasoning.formats.language import parse_query, show
from hedgerow.reasoning.formats.rdf.formats import FORMATS, format_for
from hedgerow.reasoning.reasoner import SEARCH_SECONDS, Reasoner
from hedgerow.reasoning.sources import KnowledgeFiles, read_sources
from hedgerow.textfiles import replacing

MOST_LISTED = 10


@dataclass(frozen=True)
class ReasoningJob:
    """With nothing to ask, the files are checked for consistency."""

    files: list[Path]
    queries: list[str] = field(default_factory=list)
    entails: Path | None = None
    sparql: list[Path] = field(default_factory=list)
    materialize: bool = False
    format_name: str | None = None
    output: Path | None = None
    logic: str | None = None
    why: bool = False
    oracle: str = "builtin"
    timeout: float | None = None
    as_json: bool = False
    classify: bool = False


@dataclass(frozen=True)
class Outcome:
    """An answer, and what it takes to put it in words. A check of consistency has no `question`."""

    question: str | None
    answer: Answer
    scale: Scale
    names: Names
    logic: str
    among_others: bool
    passed: bool = True

    def to_json(self, *, proof: bool) -> dict[str, Any]:
        asked = {} if self.question is None else {"query": self.question}
        return {**self.answer.to_json(proof=proof), **asked}


def reason(
    files: Files,
    queries: str | Sequence[str] = (),
    *,
    entails: File | None = None,
    logic: str | None = None,
    why: bool = False,
    oracle: str = "builtin",
    timeout: float | None = None,
    classify: bool = False,
) -> list[dict[str, Any]]:
    """Answer each query over knowledge files, as `hedgerow reason --json` does.

    With nothing to ask, the one answer says whether the files are consistent.
    """
    request = ReasoningJob(
        list(as_paths(files)),
        [queries] if isinstance(queries, str) else list(queries),
        None if entails is None else Path(entails),
        logic=logic,
        why=why,
        oracle=oracle,
        timeout=timeout,
        as_json=True,
        classify=classify,
    )
    outcomes = run(request, AS_WARNINGS)
    return [one.to_json(proof=why) for one in outcomes if isinstance(one, Outcome)]


def run(request: ReasoningJob, notices: Notices) -> Iterator[Outcome | str]:
    """Each answer as it is found, and the text of a closure that has no file to go to."""
    _check(request)
    if any(path.suffix.lower() == ".fdl" for path in request.files):
        yield from _run_fuzzydl(request)
        return
    sources = read_sources(request.files, request.logic)
    kb, names = sources.kb, sources.names
    queries = [names.resolved(parse_query(text, kb.scale)) for text in request.queries]
    conclusion = read_sources([request.entails], premise=sources) if request.entails else None
    asks = len(queries) + len(request.sparql) + bool(conclusion) + request.classify
    is_check = not (asks or request.materialize)
    explain = request.why or is_check
    reasoner = Reasoner(kb, timeout=request.timeout, oracle=request.oracle, explain=explain)
    outcome = partial(Outcome, scale=kb.scale, names=names, logic=kb.logic, among_others=asks > 1)
    _warn(sources, reasoner, queries, notices, by_rules=asks > request.classify or not asks)
    for text, query in zip(request.queries, queries, strict=True):
        yield outcome(text, reasoner.ask(query))
    if request.classify:
        yield from _classify(request, sources, outcome)
    if request.sparql:
        with _in_time(request):
            answers = list(_run_sparql(request, sources, reasoner, notices))
        yield from (outcome(*one) for one in answers)
    if request.materialize:
        with _in_time(request):
            texts = list(_materialize(request, sources, reasoner, notices))
        yield from texts
    if conclusion:
        answer = reasoner.entails(conclusion.kb)
        passed = answer.status == "ok" and bool(answer.holds)
        yield outcome(str(request.entails), answer, passed=passed)
    if is_check:
        answer = reasoner.consistent()
        yield outcome(None, answer, passed=bool(answer.holds))


@contextmanager
def _in_time(request: ReasoningJob) -> Iterator[None]:
    """Half a closure is no answer, so running out of time is an error."""
    try:
        with time_limit(request.timeout):
            yield
    except UndecidedError as reason:
        raise HedgerowError(f"the closure is not finished. {reason}") from None


def _classify(
    request: ReasoningJob, sources: KnowledgeFiles, outcome: Callable[..., Outcome]
) -> Iterator[Outcome | str]:
    from hedgerow.reasoning.classification import classify

    remarks = sources.rdf.remarks if sources.rdf else []
    declared = (name for name, _, kind in remarks if kind in ("owl:Class", "rdfs:Class"))
    with collector_paused():
        answer = classify(sources.kb, declared, request.timeout)
    labels = {
        name: str(text.value)
        for name, link, text in remarks
        if link == "rdfs:label"
        and isinstance(text, s.Literal)
        and (text.datatype or "@en").startswith("@en")
    }
    yield from _hierarchy(request, outcome("--classify", answer), labels)


def _hierarchy(
    request: ReasoningJob, found: Outcome, labels: Mapping[str, str]
) -> Iterator[Outcome | str]:
    from hedgerow.reasoning.hierarchy import as_tree

    answer = found.answer
    found = replace(found, passed=answer.status == "ok")
    if request.as_json or answer.rows is None:
        yield found
        return
    yield "".join(f"{line}\n" for line in as_tree(answer.rows, labels))
    if answer.notes:
        yield replace(found, answer=replace(answer, rows=None))


def _check(request: ReasoningJob) -> None:
    for option, value, choices in (
        ("--logic", request.logic, s.LOGICS),
        ("--format", request.format_name, ("text", *FORMATS)),
        ("--oracle", request.oracle, ("builtin", "hermit")),
    ):
        if value is not None and value not in choices:
            raise HedgerowError(f"{option} {value}: choose one of {', '.join(choices)}.")
    if request.timeout is not None and not request.timeout > 0:
        raise HedgerowError("--timeout takes a number of seconds above 0.")
    if request.classify and request.oracle != "builtin":
        raise HedgerowError("--classify uses the built-in engines. Leave out --oracle.")
    if request.as_json and request.format_name:
        raise HedgerowError("--json and --format both choose the closure's format. Give one.")
    inputs = (*request.files, *request.sparql, *filter(None, [request.entails]))
    if request.output and request.output.resolve() in {path.resolve() for path in inputs}:
        raise HedgerowError(f"{request.output}: this is also an input. Name another file to write.")


def _warn(
    sources: KnowledgeFiles,
    reasoner: Reasoner,
    queries: list[s.Statement],
    notices: Notices,
    *,
    by_rules: bool,
) -> None:
    kb, names = sources.kb, sources.names
    if not kb.statements:
        notices.warn("the files hold no statements.")
    _list(
        notices, "this input was not used, so more may follow than is found", list(kb.untranslated)
    )
    outside = reasoner.outside_rl() if by_rules else []
    shown = [f"{show(names.shortened(x), kb.scale)}  ({x.source})" for x in outside[:MOST_LISTED]]
    heading = "these axioms are outside OWL 2 RL; an answer says so if it may miss what they imply"
    _list(notices, heading, shown, len(outside))
    stated = names_in(kb.statements) if queries else set()
    for name in sorted(names_in(queries) - stated - {"Thing", "Nothing"}):
        if not is_datatype(name) and not name.startswith("owl:"):
            near = get_close_matches(
                name, [names.short(x) for x in sorted(stated)[:20_000]], 1, 0.75
            )
            notices.warn(
                f"nothing is stated of {name}." + (f" Did you mean {near[0]}?" if near else "")
            )


def _list(notices: Notices, heading: str, lines: list[str], count: int = 0) -> None:
    if lines:
        more = max(count, len(lines)) - MOST_LISTED
        rest = [f"and {more:,} more"] if more > 0 else []
        notices.warn("\n  ".join([f"{heading}:", *lines[:MOST_LISTED], *rest]))


def _run_sparql(
    request: ReasoningJob, sources: KnowledgeFiles, reasoner: Reasoner, notices: Notices
) -> Iterator[tuple[str, Answer]]:
    from hedgerow.reasoning.formats.rdf.sparql import Sparql

    prefixes = sources.rdf.prefixes if sources.rdf else {}
    queries = [Sparql(path, prefixes) for path in request.sparql]
    graph = output.as_graph(sources, reasoner, generalised=any(x.uses_graphs for x in queries))
    _warn_of_closure(reasoner, notices)
    for query in queries:
        yield str(query.path), query.run(graph.dataset)


def _warn_of_closure(reasoner: Reasoner, notices: Notices) -> None:
    if reasoner.kb.logic != "belief":
        if reasoner.closure.conflicts:
            notices.warn(
                "some statements conflict, and were set aside. To see them, give only the files."
            )
        for note in reasoner.closure.notes():
            notices.warn(note)
        if output.may_lack_subsumptions(reasoner.kb):
            notices.warn(
                "the closure has only the subsumptions that rules find, and more may follow."
                " --classify finds them all."
            )


def _materialize(
    request: ReasoningJob, sources: KnowledgeFiles, reasoner: Reasoner, notices: Notices
) -> Iterator[str]:
    name = request.format_name or (request.output and format_for(request.output)) or "text"
    if request.as_json:
        text = "".join(json.dumps(row) + "\n" for row in output.as_json(reasoner))
    else:
        text = (
            output.as_text(reasoner) if name == "text" else output.as_rdf(sources, reasoner, name)
        )
    _warn_of_closure(reasoner, notices)
    if request.output is None:
        yield text
        return
    data = text.encode("utf-8", "replace")
    with replacing(request.output) as file:
        file.write(gzip.compress(data, 6) if request.output.suffix == ".gz" else data)


def _run_fuzzydl(request: ReasoningJob) -> Iterator[Outcome | str]:
    from hedgerow.reasoning.formats.fdl import read_fdl

    if any(path.suffix.lower() != ".fdl" for path in request.files):
        raise HedgerowError("fuzzyDL files cannot be mixed with other kinds. Give only .fdl files.")
    others = (request.entails, request.sparql, request.materialize, request.logic)
    if any(others) or request.oracle != "builtin":
        raise HedgerowError("a fuzzyDL file sets its own logic and takes only -q and --classify.")
    knowledge = read_fdl(
        request.files, timeout=request.timeout or SEARCH_SECONDS, explain=request.why
    )
    outcome = partial(Outcome, scale=Scale(), names=Names([], {}), logic="lukasiewicz")
    queries = [knowledge.parse_query(text) for text in request.queries]
    if request.classify:
        from hedgerow.reasoning.classification import SECONDS, graded_hierarchy

        with time_limit(request.timeout or SECONDS):
            answer = graded_hierarchy(knowledge.prover, knowledge.classes)
        yield from _hierarchy(request, outcome("--classify", answer, among_others=False), {})
    elif not queries:
        queries = list(knowledge.queries) or [knowledge.parse_query("(sat?)")]
    for query in queries:
        yield outcome(str(query), knowledge.answer(query), among_others=True)
