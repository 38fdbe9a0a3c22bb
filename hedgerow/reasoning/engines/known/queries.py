"""Retrieval, assertions and subsumption, with or without `known`."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.datatypes import passes
from hedgerow.reasoning.core.deadline import UndecidedError
from hedgerow.reasoning.engines.known.connectives import conjunction, disjunction, negation, truth
from hedgerow.reasoning.engines.known.oracle import Oracle, member
from hedgerow.reasoning.engines.known.signature import is_name, terms_of
from hedgerow.reasoning.engines.known.translation import (
    Translator,
    as_formula,
    first_questions,
    mentions_known,
)

MOST_BINDINGS = 1_000_000

Binding = Mapping[s.Variable, s.Term]


def answer(oracle: Oracle, query: s.Statement) -> Answer:
    """Rows for a class or a formula with variables, and otherwise whether the query is entailed."""
    body = query.body
    if not isinstance(body, s.Expression):
        raise HedgerowError("a query is a class, a statement or an axiom.")
    return guarded(oracle, lambda: QueryEvaluator(oracle, body).answer())


def guarded(oracle: Oracle, work: Callable[[], Answer]) -> Answer:
    """Do one query's work, turning what the oracle cannot answer into a status."""
    oracle.start_query()
    try:
        return work()
    except UndecidedError as reason:
        return Answer("undecided", notes=(str(reason),))


class QueryEvaluator:
    def __init__(self, oracle: Oracle, query: s.Expression) -> None:
        self._oracle = oracle
        self._query = query
        self._known_names = oracle.signature.individuals
        asked = (term for node in s.walk(query) for term in terms_of(node) if is_name(term))
        self._translator = Translator(oracle, tuple(dict.fromkeys((*self._known_names, *asked))))

    def answer(self) -> Answer:
        query = self._query
        if not s.is_formula(query) and s.variables(query):
            raise HedgerowError(f"a class cannot hold a variable. Try `({query})(?x)`, with names.")
        concepts = [query] if not s.is_formula(query) else _inclusions(query)
        if concepts and (mentions_known(query) or not s.is_formula(query)):
            self._prepare(concepts)
        found = self._answer(concepts)
        # Asked last, since HermiT will have learnt it on the way.
        return found if self._oracle.is_consistent() else Answer("inconsistent")

    def _answer(self, concepts: Sequence[s.Expression]) -> Answer:
        query = self._query
        if not s.is_formula(query):
            found = self._translator.instances(query, self._known_names)
            return Answer(rows=tuple({"x": term} for term in found))
        if variables := s.variables(query):
            rows = ({v.name: binding[v] for v in variables} for binding in self.bindings(query))
            return Answer(rows=tuple(rows))
        if concepts and mentions_known(query):
            return Answer(holds=all(map(self._translator.holds_of_all, concepts)))
        return Answer(holds=self._hold([query])[0])

    def _prepare(self, concepts: Sequence[s.Expression]) -> None:
        questions = (question for concept in concepts for question in first_questions(concept))
        self._oracle.prepare(list(dict.fromkeys(questions)))

    def bindings(self, formula: s.Expression) -> list[Binding]:
        """The ways of putting names for the variables under which `formula` is entailed."""
        bindings: list[Binding] = [{}]
        for part in sorted(conjuncts(formula), key=_cost):
            bindings = self._narrowed(bindings, part) if bindings else []
        return sorted(bindings, key=lambda row: [str(row[v]) for v in s.variables(formula)])

    def _narrowed(self, bindings: list[Binding], part: s.Expression) -> list[Binding]:
        free = [variable for variable in s.variables(part) if variable not in bindings[0]]
        match part.operand if isinstance(part, s.Known) else part:
            case s.Relation(role, (first, second)) if free and first != second:
                return self._joined(bindings, role, first, second)
            case s.Member(concept, s.Variable()) if free and not s.variables(concept):
                self._prepare([concept])
        if len(bindings) * len(self._known_names) ** len(free) > MOST_BINDINGS:
            raise UndecidedError(
                f"`{part}` would be tried for over {MOST_BINDINGS:,} choices of its variables."
                " Narrow each with a class or a role."
            )
        longer = [
            {**binding, **dict(zip(free, names, strict=True))}
            for binding in bindings
            for names in product(self._known_names, repeat=len(free))
        ]
        holds = self._hold([_bound(part, binding) for binding in longer])
        return [binding for binding, kept in zip(longer, holds, strict=True) if kept]

    def _joined(
        self, bindings: list[Binding], role: str, first: s.Term, second: s.Term
    ) -> list[Binding]:
        def choices(term: s.Term, unbound: Sequence[s.Term]) -> Sequence[s.Term]:
            if not isinstance(term, s.Variable):
                return [term]
            bound = term in bindings[0]
            return list(dict.fromkeys(binding[term] for binding in bindings)) if bound else unbound

        signature = self._oracle.signature
        values = signature.literals if role in signature.data_roles else self._known_names
        pairs = self._oracle.pairs(role, choices(first, self._known_names), choices(second, values))
        shared = [t for t in (first, second) if isinstance(t, s.Variable) and t in bindings[0]]
        matches: dict[tuple[s.Term, ...], list[Binding]] = {}
        for pair in pairs:
            new = {
                t: v
                for t, v in zip((first, second), pair, strict=True)
                if isinstance(t, s.Variable)
            }
            matches.setdefault(tuple(new[variable] for variable in shared), []).append(new)
        return [
            {**binding, **new}
            for binding in bindings
            for new in matches.get(tuple(binding[variable] for variable in shared), ())
        ]

    def _hold(self, formulas: Sequence[s.Expression]) -> list[bool]:
        """Decide ground formulas of one shape together, so that the oracle gets batches."""
        return self._oracle.entails(self._without_known(formulas))

    def _without_known(
        self, formulas: Sequence[s.Expression], positive: bool = True
    ) -> list[s.Expression]:
        match formulas:
            case [s.Known(), *_]:
                return [truth(holds) for holds in self._hold(_operands(formulas)[0])]
            case [s.Not(), *_]:
                return list(
                    map(negation, self._without_known(_operands(formulas)[0], not positive))
                )
            case [s.And() | s.Or() as first, *_]:
                join = conjunction if isinstance(first, s.And) else disjunction
                columns = [self._without_known(column, positive) for column in _operands(formulas)]
                return [join(row) for row in zip(*columns, strict=True)]
        by_concept: dict[s.Expression, list[s.Term]] = {}
        for formula in formulas:
            if isinstance(formula, s.Member) and mentions_known(formula):
                by_concept.setdefault(formula.concept, []).append(formula.term)
        translated: dict[s.Expression, s.Expression] = {
            s.Member(concept, term): as_formula(term, residue)
            for concept, terms in by_concept.items()
            for term, residue in self._translator.residues(concept, terms, positive).items()
        }
        return [translated.get(formula) or _plain(formula) for formula in formulas]


def _plain(formula: s.Expression) -> s.Expression:
    if mentions_known(formula):
        raise HedgerowError(
            f"`known` cannot stand inside `{formula}`. It goes on a class, a role in a"
            " restriction, or a statement about individuals, and before any grade."
        )
    if isinstance(formula, s.Test):
        return truth(passes(formula))
    return member(formula.concept, formula.term) if isinstance(formula, s.Member) else formula


def _operands(formulas: Sequence[s.Expression]) -> list[list[s.Expression]]:
    """The first operand of each formula, then the second of each, and so on."""
    rows = ([c for c in s.children(f) if isinstance(c, s.Expression)] for f in formulas)
    return [list(column) for column in zip(*rows, strict=True)]


def conjuncts(formula: s.Expression) -> list[s.Expression]:
    if isinstance(formula, s.And):
        return [part for operand in formula.operands for part in conjuncts(operand)]
    return [formula]


def _cost(part: s.Expression) -> int:
    """Atoms that bind few names come first, and negations, which bind nearly all, last."""
    atom = part.operand if isinstance(part, s.Known) else part
    return 0 if isinstance(atom, s.Relation) else 1 if isinstance(atom, s.Member) else 2


def _bound(formula: s.Expression, binding: Binding) -> s.Expression:
    return s.rewrite(formula, lambda n: binding.get(n, n) if isinstance(n, s.Variable) else n)


def _inclusions(axiom: s.Expression) -> list[s.Expression]:
    """The classes that must hold of everything for a class axiom to be entailed."""
    match axiom:
        case s.SubClassOf(sub, sup):
            return [s.Or((s.Not(sub), sup))]
        case s.EquivalentTo(left, right):
            return _inclusions(s.SubClassOf(left, right)) + _inclusions(s.SubClassOf(right, left))
        case s.DisjointWith(left, right):
            return [s.Not(s.And((left, right)))]
    return []
