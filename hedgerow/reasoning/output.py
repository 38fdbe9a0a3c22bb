"""A closure as a document: in the language, in RDF, or as the graph that SPARQL runs over."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hedgerow.collector import collector_paused
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.modals import ERROR, TRUE, UNKNOWN, Modal
from hedgerow.reasoning.core.names import names_in
from hedgerow.reasoning.formats.language import show
from hedgerow.reasoning.formats.rdf.formats import QUAD_FORMATS
from hedgerow.reasoning.reasoner import Reasoner
from hedgerow.reasoning.sources import KnowledgeFiles

if TYPE_CHECKING:
    from hedgerow.reasoning.formats.rdf.write import RdfWriter


def _statement(formula: s.Expression, grade: s.Grade) -> s.Statement:
    if grade is TRUE or grade == TRUE:
        return s.Statement(formula)
    return s.Statement(s.Graded(UNKNOWN if grade == ERROR else grade, formula))


def _general(reasoner: Reasoner) -> list[s.Statement]:
    """The axioms and rules as they were stated."""
    return [x for x in reasoner.kb.statements if isinstance(x.claim, s.Axiom | s.Rule)]


def as_text(reasoner: Reasoner) -> str:
    kb = reasoner.kb
    lines = {
        show(_statement(formula, grade)) + ("  # in conflict" if grade == ERROR else "")
        for formula, grade in reasoner.materialize()
    }
    settings = [f"logic {kb.logic}"] * (kb.logic != "probability")
    settings += [f"combine {kb.combine}"] * bool(kb.combine)
    general = dict.fromkeys(map(show, _general(reasoner)))
    return "".join(f"{line}\n" for line in (*settings, *general, *sorted(lines - set(general))))


def as_json(reasoner: Reasoner) -> Iterator[dict[str, object]]:
    for formula, grade in sorted(reasoner.materialize(), key=lambda pair: str(pair[0])):
        if isinstance(grade, s.Pair):
            answer = Answer(belief=grade.belief, disbelief=grade.disbelief)
        elif grade.is_empty:
            answer = Answer("conflict", low=0, high=1)
        else:
            ends = {"low_open": grade.low_open, "high_open": grade.high_open}
            answer = Answer(low=grade.low, high=grade.high, **ends)  # type: ignore[arg-type]
        yield {"statement": str(formula), **answer.to_json()}


def as_rdf(sources: KnowledgeFiles, reasoner: Reasoner, format_name: str) -> str:
    return as_graph(sources, reasoner, quads=format_name in QUAD_FORMATS).text(format_name)


def as_graph(
    sources: KnowledgeFiles, reasoner: Reasoner, *, quads: bool = True, generalised: bool = False
) -> RdfWriter:
    """With `generalised`, an atom is also in the graph of every weaker modal, by rule G."""
    from hedgerow.reasoning.formats.rdf.vocabulary import LOGIC
    from hedgerow.reasoning.formats.rdf.write import RdfWriter

    rdf, kb = sources.rdf, reasoner.kb
    writer = RdfWriter(quads=quads, prefixes=rdf and rdf.prefixes, spellings=rdf and rdf.spellings)  # type: ignore[arg-type]
    writer.remark(rdf.remarks if rdf else ())
    if kb.logic != "probability":
        writer.remark([("_:document", LOGIC, s.Literal(kb.logic))])
    named = {name: modal for name, modal in kb.scale.modals.items() if modal != UNKNOWN}
    weaker: dict[s.Grade, list[str]] = {}
    with collector_paused():
        for statement in dict.fromkeys((*_general(reasoner), *_hierarchy(reasoner))):
            writer.add(statement)
        for formula, grade in reasoner.materialize():
            writer.add(_statement(formula, grade))
            if generalised and isinstance(grade, Modal) and not grade.is_empty:
                if grade not in weaker:
                    weaker[grade] = [name for name, modal in named.items() if grade <= modal]
                for name in weaker[grade]:
                    writer.generalise(formula, name)
    return writer


def may_lack_subsumptions(kb: s.KnowledgeBase) -> bool:
    """Rules miss some as soon as an axiom relates anything but named classes."""
    kinds = s.SubClassOf | s.EquivalentTo | s.DisjointWith
    sides = (
        side for x in kb.statements if isinstance(x.body, kinds) for side in s.children(x.body)
    )
    return not all(isinstance(side, s.Named) for side in sides)


def _hierarchy(reasoner: Reasoner) -> Iterator[s.Statement]:
    """The schema rules of RDFS and OWL 2 RL, between named classes and between named roles."""
    if reasoner.kb.logic == "belief":
        return
    axioms = [x.body for x in reasoner.kb.statements if isinstance(x.body, s.Axiom)]
    nodes = (node for axiom in axioms for node in s.walk(axiom))
    classes = sorted(
        {node.name for node in nodes if isinstance(node, s.Named)} - {"Thing", "Nothing"}
    )
    above = {name: set(reasoner.closure.superclasses(name)) for name in classes}
    for name in classes:
        for other in sorted(above[name]):
            yield s.Statement(s.SubClassOf(s.Named(name), s.Named(other)))
            if other != name and name in above.get(other, ()):
                yield s.Statement(s.EquivalentTo(s.Named(name), s.Named(other)))
    ends = defaultdict(list)
    for axiom in axioms:
        if isinstance(axiom, s.Domain | s.Range) and isinstance(axiom.concept, s.Named):
            ends[axiom.role].append((type(axiom), axiom.concept.name))
    linked = (
        s.Statement(x) for x in axioms if isinstance(x, s.SubPropertyOf | s.EquivalentProperty)
    )
    for role in sorted(names_in(linked) | {role for role in ends if isinstance(role, str)}):
        for other in reasoner.closure.superclasses(role, arity=2):
            yield s.Statement(s.SubPropertyOf((role,), other))
            for kind, name in ends.get(other, ()):
                yield from (s.Statement(kind(role, s.Named(x))) for x in above.get(name) or [name])
