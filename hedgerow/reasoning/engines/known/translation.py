"""Rewriting `known` away: Definition 5 of Mehdi and Rudolph (AAAI 2011).

The paper builds one concept with a disjunct for each individual, which is slow to reason with.
Here each individual gets only its own disjunct, its *residue*. That is mostly `Thing` or `Nothing`,
and then no reasoner sees it. `STRANGER`'s residue stands for everything that has no name.

Names are taken to differ unless they are known to be the same. Otherwise `not known C` would
hold of no one, for anyone might be a known C under another name.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.deadline import UndecidedError
from hedgerow.reasoning.engines.known.connectives import conjunction, disjunction, negation, truth
from hedgerow.reasoning.engines.known.edges import PlainRole
from hedgerow.reasoning.engines.known.oracle import OTHER_STRANGER, STRANGER, Oracle, member
from hedgerow.reasoning.engines.known.signature import is_data_range

MOST_CASES = 5_000
"""The ways of choosing n known successors that are tried, where it is open which of them count."""

Residues = dict[s.Term, s.Expression]


@dataclass(frozen=True, slots=True)
class Successor(s.Expression):
    """`role some ({term} and concept)`, where the role is known to lead to `term`."""

    role: PlainRole
    term: s.Term
    concept: s.Expression


def mentions_known(node: s.Node) -> bool:
    return any(isinstance(part, s.Known | s.KnownRole) for part in s.walk(node))


def first_questions(concept: s.Node) -> Iterator[s.Expression]:
    """The classes that translating `concept` is bound to ask about, for a batching oracle."""
    match concept:
        case s.Known(operand) if not mentions_known(operand):
            yield operand
        case s.HasValue(s.KnownRole(role), value):
            yield s.HasValue(role, value)
        case s.Some(s.KnownRole(role), s.OneOf(values)):
            yield from (s.HasValue(role, value) for value in values)
        case s.HasSelf(s.KnownRole(role)):
            yield s.HasSelf(role)
        case s.Expression() if not mentions_known(concept):
            yield from () if is_data_range(concept) else (concept,)
        case _:
            for child in s.children(concept):
                yield from first_questions(child)


class Translator:
    def __init__(self, oracle: Oracle, names: Sequence[s.Term]) -> None:
        self._oracle = oracle
        self._names = tuple(names)

    def instances(self, concept: s.Expression, among: Sequence[s.Term]) -> list[s.Term]:
        if mentions_known(concept):
            formulas = [as_formula(*pair) for pair in self.residues(concept, among).items()]
        else:
            formulas = [member(concept, term) for term in among]
        answers = self._oracle.entails(formulas)
        return [term for term, holds in zip(among, answers, strict=True) if holds]

    def holds_of_all(self, concept: s.Expression) -> bool:
        """Whether `Thing SubClassOf concept` is entailed."""
        if len(self.instances(concept, self._names)) < len(self._names):
            return False
        if self.instances(concept, [STRANGER]):
            return True
        if not (self._oracle.signature.may_equate and self._names):
            return False
        # It fails of what has no name, but the axioms may leave room for no such thing.
        unnamed = self.residues(concept, [STRANGER])[STRANGER]
        either = disjunction([as_concept(unnamed), s.OneOf(self._names)])
        return self._oracle.entails([member(either, STRANGER)])[0]

    def residues(
        self, concept: s.Expression, terms: Sequence[s.Term], positive: bool = True
    ) -> Residues:
        """For each term, a concept free of `known` that it is in just when it is in `concept`."""
        match concept:
            case _ if not terms:
                return {}
            case s.Not(operand):
                inner = self.residues(operand, terms, not positive)
                return {term: negation(residue) for term, residue in inner.items()}
            case s.And() | s.Or():
                return self._junction(concept, terms, positive)
            case s.Known(operand):
                return self._known(operand, terms)
            case s.OneOf():
                return self._known(concept, terms)
            case _ if not mentions_known(concept):
                return dict.fromkeys(terms, concept)
            case s.HasSelf(s.KnownRole(role)):
                return self._known(s.HasSelf(role), terms)
            case s.HasValue(s.KnownRole(role), value):
                return self._known(s.HasValue(role, value), terms)
            case s.Some(s.KnownRole() as role, s.OneOf(values)):
                either = s.Or(tuple(s.HasValue(role, value) for value in values))
                return self.residues(either, terms)
            case s.Some() | s.Only() | s.Cardinality():
                return self._restriction(concept, terms, positive)
        raise HedgerowError(
            f"`known` cannot stand inside `{concept}`. Put it first, as in `known likely A`."
        )

    def _known(self, concept: s.Expression, terms: Sequence[s.Term]) -> Residues:
        known = set(self.instances(concept, terms))
        return {term: truth(term in known) for term in terms}

    def _junction(self, concept: s.And | s.Or, terms: Sequence[s.Term], positive: bool) -> Residues:
        join = conjunction if isinstance(concept, s.And) else disjunction
        settled = truth(isinstance(concept, s.Or))
        residues = dict.fromkeys(terms, negation(settled))
        for operand in concept.operands:
            still_open = [term for term in terms if residues[term] != settled]
            for term, residue in self.residues(operand, still_open, positive).items():
                residues[term] = join([residues[term], residue])
        return residues

    def _restriction(
        self, concept: s.Some | s.Only | s.Cardinality, terms: Sequence[s.Term], positive: bool
    ) -> Residues:
        # Each `exactly` doubles the work beneath it, with no new question to the oracle.
        self._oracle.seconds_left()
        role, filler = concept.role, concept.filler
        match concept:
            case s.Only():
                same: s.Expression = s.Not(s.Some(role, negation(filler)))
            case s.Cardinality("max", count):
                same = s.Not(s.Cardinality("min", count + 1, role, filler))
            case s.Cardinality("exactly", count):
                same = s.And(tuple(s.Cardinality(k, count, role, filler) for k in ("min", "max")))
            case _:
                count = concept.count if isinstance(concept, s.Cardinality) else 1
                if isinstance(role, s.KnownRole) and count:
                    return self._at_least(count, role.role, filler, terms, positive)
                return dict.fromkeys(terms, self._open_at_least(count, role, filler, positive))
        return self.residues(same, terms, positive)

    def _open_at_least(
        self, count: int, role: s.Role, filler: s.Expression, positive: bool
    ) -> s.Expression:
        whole = self._whole(filler, positive) if count else s.THING
        if count == 0 or whole == s.NOTHING:
            return truth(count == 0)
        return s.Some(role, whole) if count == 1 else s.Cardinality("min", count, role, whole)

    def _whole(self, concept: s.Expression, positive: bool) -> s.Expression:
        """One concept for all individuals, for use under a role that is not known.

        Each name is listed on the side that the question must prove, so that the oracle need
        not be told that names differ.
        """
        if not mentions_known(concept):
            return concept
        if not positive:
            return negation(self._whole(s.Not(concept), True))
        residues = self.residues(concept, [*self._names, STRANGER])
        usual = as_concept(residues.pop(STRANGER))
        groups: dict[s.Expression, list[s.Term]] = defaultdict(list)
        for term, residue in residues.items():
            groups[as_concept(residue)].append(term)
        unusual = tuple(term for key, group in groups.items() if key != usual for term in group)
        if not unusual:
            return usual
        named = (conjunction([s.OneOf(tuple(group)), key]) for key, group in groups.items())
        return disjunction([*named, conjunction([s.Not(s.OneOf(unusual)), usual])])

    def _at_least(
        self,
        count: int,
        role: PlainRole,
        filler: s.Expression,
        terms: Sequence[s.Term],
        positive: bool,
    ) -> Residues:
        """`known role min count filler`."""
        signature = self._oracle.signature
        is_data = role in signature.data_roles
        objects = signature.literals if is_data else (*self._names, OTHER_STRANGER)
        successors: dict[s.Term, list[s.Term]] = {term: [] for term in terms}
        for subject, other in self._oracle.pairs(role, terms, objects):
            successors[subject].append(other)
        # What leads to a stranger leads to everything: to each name, and to what has none.
        everything = {term for term in terms if OTHER_STRANGER in successors[term]}
        ordinary = {
            term: [other for other in found if other != OTHER_STRANGER]
            for term, found in successors.items()
        }
        has_unnamed = STRANGER in ordinary and not is_data
        if has_unnamed and self._oracle.pairs(role, [STRANGER], [STRANGER]):
            ordinary[STRANGER].append(STRANGER)
        if count > 1 and not is_data:
            ordinary = {term: self._distinct(found) for term, found in ordinary.items()}
        reached = list(dict.fromkeys(other for found in ordinary.values() for other in found))
        inner = (
            self._values(role, filler, ordinary)
            if is_data
            else self.residues(filler, reached, positive)
        )
        residues = {}
        for term, found in ordinary.items():
            if term in everything and count == 1:
                residues[term] = self._open_at_least(count, role, filler, positive)
                continue
            cases = [_through(role, term, other, inner[other]) for other in found]
            residues[term] = _enough(count, cases)
            if term in everything:
                unnamed = self._open_at_least(count, role, filler, positive)
                residues[term] = disjunction([residues[term], unnamed])
        return residues

    def _values(
        self, role: PlainRole, data_range: s.Expression, values: dict[s.Term, list[s.Term]]
    ) -> Residues:
        """A value is in a data range or it is not, so one individual that has it can tell."""
        holders = {value: term for term, found in values.items() for value in found}
        inside = self._oracle.entails(
            member(s.Some(role, conjunction([s.OneOf((value,)), data_range])), term)
            for value, term in holders.items()
        )
        return {value: truth(holds) for value, holds in zip(holders, inside, strict=True)}

    def _distinct(self, terms: list[s.Term]) -> list[s.Term]:
        """One name for each individual."""
        if not self._oracle.signature.may_equate:
            return terms
        pairs = list(combinations(terms, 2))
        same = self._oracle.entails(member(s.OneOf((first,)), second) for first, second in pairs)
        repeated = {second for (_, second), holds in zip(pairs, same, strict=True) if holds}
        return [term for term in terms if term not in repeated]


def _through(role: PlainRole, term: s.Term, other: s.Term, residue: s.Expression) -> s.Expression:
    if other == term or residue in (s.THING, s.NOTHING):
        return residue
    return Successor(role, other, residue)


def _enough(count: int, cases: list[s.Expression]) -> s.Expression:
    """At least `count` of the cases hold."""
    needed = count - cases.count(s.THING)
    still_open = [case for case in cases if case not in (s.THING, s.NOTHING)]
    if needed <= 0:
        return s.THING
    if needed > 1 and comb(len(still_open), needed) > MOST_CASES:
        raise UndecidedError(
            f"There are too many ways to choose {needed} of {len(still_open)} successors."
            " Put `known` on the class as well as on the role."
        )
    return disjunction(map(conjunction, combinations(still_open, needed)))


def as_concept(residue: s.Expression) -> s.Expression:
    def spell_out(node: s.Node) -> s.Node:
        if isinstance(node, Successor):
            return s.Some(node.role, s.And((s.OneOf((node.term,)), node.concept)))
        return node

    return s.rewrite(residue, spell_out)


def as_formula(term: s.Term, residue: s.Expression) -> s.Expression:
    """That `term` is in its residue. A successor's name is known, so no nominal is needed."""
    if not any(isinstance(node, Successor) for node in s.walk(residue)):
        return member(residue, term)
    match residue:
        case Successor(_, other, concept):
            return as_formula(other, concept)
        case s.Not(operand):
            return negation(as_formula(term, operand))
        case s.And(operands) | s.Or(operands):
            return type(residue)(tuple(as_formula(term, operand) for operand in operands))
    return member(as_concept(residue), term)
