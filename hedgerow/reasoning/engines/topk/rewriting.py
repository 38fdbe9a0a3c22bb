"""Rewriting a conjunctive query so that the stated facts alone answer it.

The textbook rewriting makes one query for each narrower class of each atom. Here an atom carries
the whole set of them, which SQL takes as a table. What is left to rewrite is a variable that may
stand for an individual with no name, so the number of queries depends on the query alone.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.edges import inverse
from hedgerow.reasoning.engines.known.signature import is_data_range
from hedgerow.reasoning.engines.topk.ontology import Ontology, Predicate, is_plain_role

MOST_QUERIES = 2_000


@dataclass(frozen=True, slots=True)
class QueryAtom:
    """One of the predicates is stated of the subject, and of the object if there is one."""

    predicates: frozenset[Predicate]
    subject: s.Term
    object: s.Term | None = None

    @property
    def terms(self) -> tuple[s.Term, ...]:
        return (self.subject,) if self.object is None else (self.subject, self.object)

    def reversed(self) -> "QueryAtom":
        assert self.object is not None
        roles = frozenset(inverse(p) for p in self.predicates if not isinstance(p, s.Named))
        return QueryAtom(roles, self.object, self.subject)


@dataclass(frozen=True, slots=True)
class RowChoice:
    """The terms match one of the rows."""

    rows: frozenset[tuple[s.Term, ...]]
    terms: tuple[s.Term, ...]


Condition = QueryAtom | RowChoice | s.Test


@dataclass(frozen=True, slots=True)
class Query:
    outputs: tuple[s.Term, ...]
    conditions: frozenset[Condition]


class NotConjunctiveError(Exception):
    """The formula is no union of conjunctive queries."""


def terms_in(condition: Condition) -> tuple[s.Term, ...]:
    return (condition.left, condition.right) if isinstance(condition, s.Test) else condition.terms


class Unfolder:
    """Turns a `where` into conjunctive queries whose atoms hold their narrower predicates."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology
        self._numbers = count()

    def unfold(self, formula: s.Expression) -> list[frozenset[Condition]]:
        match formula:
            case s.And(operands):
                return self._all([self.unfold(operand) for operand in operands])
            case s.Or(operands):
                return [choice for operand in operands for choice in self.unfold(operand)]
            case s.Relation(role, (first, second)) if is_plain_role(role):
                return [frozenset([QueryAtom(self._ontology.roles_below(role), first, second)])]
            case s.Relation(name, terms) if len(terms) > 2 and name not in self._ontology.subroles:
                rows = self._ontology.wide.get(name, ())
                return [
                    frozenset(
                        [RowChoice(frozenset(r for r in rows if len(r) == len(terms)), terms)]
                    )
                ]
            case s.Test():
                return [frozenset([formula])]
            case s.Member(concept, term):
                return self._member(concept, term)
        raise NotConjunctiveError

    def _member(self, concept: s.Expression, term: s.Term) -> list[frozenset[Condition]]:
        match concept:
            case s.Named() if concept != s.THING and not is_data_range(concept):
                return [frozenset([QueryAtom(self._ontology.below([concept]), term)])]
            case s.And(operands) | s.Or(operands):
                return self.unfold(type(concept)(tuple(s.Member(c, term) for c in operands)))
            case s.HasValue(s.Inverse(name), value):
                return self.unfold(s.Relation(name, (value, term)))
            case s.HasValue(str(name), value):
                return self.unfold(s.Relation(name, (term, value)))
            case s.Some(role, filler):
                # No variable in a query can have a space in its name.
                other = s.Variable(f" {next(self._numbers)}")
                edge = self._member(s.HasValue(role, other), term)
                return edge if filler == s.THING else self._all([edge, self._member(filler, other)])
            case s.Comparison(operator, value) if not isinstance(value.value, str):
                return self.unfold(s.Test(operator, term, value))
        raise NotConjunctiveError

    def _all(self, parts: list[list[frozenset[Condition]]]) -> list[frozenset[Condition]]:
        choices = [frozenset[Condition]()]
        for part in parts:
            choices = [left | right for left, right in product(choices, part)]
            if len(choices) > MOST_QUERIES:
                raise _too_many()
        return choices


def rewrite(query: Query, ontology: Ontology) -> list[Query]:
    """The queries whose answers over the facts are, together, the certain answers to `query`."""
    first = _without_loose_ends(query, ontology)
    found, waiting = {first: None}, [first]
    while waiting:
        current = waiting.pop()
        for variable in _hidden(current):
            if (folded := _fold(current, variable, ontology)) is None:
                continue
            if (folded := _without_loose_ends(folded, ontology)) not in found:
                found[folded] = None
                waiting.append(folded)
        if len(found) > MOST_QUERIES:
            raise _too_many()
    return list(found)


def _hidden(query: Query) -> dict[s.Variable, list[QueryAtom]]:
    """The variables whose values are never looked at, each with its atoms."""
    seen = set(query.outputs)
    atoms: dict[s.Variable, list[QueryAtom]] = defaultdict(list)
    for condition in query.conditions:
        for term in terms_in(condition):
            if not isinstance(condition, QueryAtom):
                seen.add(term)
            elif isinstance(term, s.Variable):
                atoms[term].append(condition)
    return {variable: found for variable, found in atoms.items() if variable not in seen}


def _without_loose_ends(query: Query, ontology: Ontology) -> Query:
    """`r(?x, ?y)`, with `?y` nowhere else, is the class `r some Thing`, and needs no union."""
    for variable, (atom, *others) in _hidden(query).items():
        if not others and atom.object is not None:
            toward = atom if atom.object == variable else atom.reversed()
            has_some = QueryAtom(ontology.below(toward.predicates), toward.subject)
            shorter = replace(query, conditions=query.conditions - {atom} | {has_some})
            return _without_loose_ends(shorter, ontology)
    return query


def _fold(query: Query, variable: s.Variable, ontology: Ontology) -> Query | None:
    """Let `variable` be a deepest unnamed individual. Its neighbours are then all its parent."""
    atoms = _hidden(query)[variable]
    classes = [atom.predicates for atom in atoms if atom.object is None]
    edges = [a if a.object == variable else a.reversed() for a in atoms if a.object is not None]
    parents = {edge.subject for edge in edges}
    names = [term for term in parents if not isinstance(term, s.Variable)]
    if variable in parents or len(names) > 1:
        return None
    sources = _sources(classes, edges, ontology)
    if not sources:
        return None
    parent = names[0] if names else min(parents, key=str, default=variable)
    rest = query.conditions - set(atoms) | {QueryAtom(sources, parent)}

    def merged(term: s.Term) -> s.Term:
        return parent if term in parents else term

    def renamed() -> Iterator[Condition]:
        for part in rest:
            terms = tuple(map(merged, terms_in(part)))
            if isinstance(part, s.Test):
                yield s.Test(part.operator, *terms)
            else:
                yield (
                    QueryAtom(part.predicates, *terms)
                    if isinstance(part, QueryAtom)
                    else RowChoice(part.rows, terms)
                )

    return Query(tuple(map(merged, query.outputs)), frozenset(renamed()))


def _sources(
    classes: list[frozenset[Predicate]], edges: list[QueryAtom], ontology: Ontology
) -> frozenset[Predicate]:
    """The classes that make an individual with these classes and incoming edges."""
    sources = ontology.below(
        generator.source
        for generator in ontology.generators
        if all(generator.role in edge.predicates for edge in edges)
        and all(not wanted.isdisjoint(generator.types) for wanted in classes)
    )
    # With no neighbour it may lie at any depth, so take in whatever makes its makers.
    while not edges:
        makers = (g.source for g in ontology.generators if not sources.isdisjoint(g.types))
        if (more := ontology.below([*sources, *makers])) == sources:
            break
        sources = more
    return sources


def _too_many() -> HedgerowError:
    return HedgerowError(
        f"the query comes to more than {MOST_QUERIES:,} conjunctive queries."
        " Use fewer `or`s, or select more of its variables."
    )
