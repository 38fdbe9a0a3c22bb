"""The evidence for each formula. Disbelief is simply the evidence for the negation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.datatypes import contains, is_data_range
from hedgerow.reasoning.core.deadline import check_time
from hedgerow.reasoning.core.normal import about, joined, negation_inside, spread
from hedgerow.reasoning.engines.belief.inclusions import Inclusions, in_order
from hedgerow.reasoning.engines.belief.pairs import as_pair
from hedgerow.reasoning.engines.belief.weights import FULL, NONE, Weight, strongest, weakest
from hedgerow.reasoning.engines.modal.axioms import link

_IMPLICATIONS_KEPT = 100_000
Edge = tuple[s.Role, bool]
"""A role, affirmed or denied."""


@lru_cache(maxsize=4096)
def key(formula: s.Expression, negated: bool = False) -> s.Expression:
    """One form for `not (r some C)(x)` and `(r only not C)(x)`, and so on."""
    node = negation_inside(spread(formula), negated)
    match node:
        case s.And(operands) | s.Or(operands):
            return in_order(joined(type(node), map(key, operands)))
        case s.Not(s.Member(concept, term)) | s.Member(concept, term):
            concept = in_order(negation_inside(concept, isinstance(node, s.Not)))
            if isinstance(concept, s.And | s.Or):
                return key(about(concept, term))
            inner = concept.operand if isinstance(concept, s.Not) else concept
            if isinstance(inner, s.HasValue | s.HasSelf):
                edge = link(inner.role, term, getattr(inner, "value", term))
                return edge if inner is concept else s.Not(edge)
            return s.Member(concept, term)
    return node


class Evidence:
    """Evaluates over the named individuals and the stated fillers of their roles."""

    def __init__(self, statements: Iterable[s.Statement], like: Evidence | None = None) -> None:
        self.table: dict[s.Expression, Weight] = {}
        self.individuals: dict[s.Term, None] = {}
        self.unused: list[s.Statement] = []
        self._fillers: dict[tuple[s.Role, s.Term], dict[s.Term, None]] = defaultdict(dict)
        self._classes: dict[s.Expression, list[tuple[s.Expression, Weight]]] = defaultdict(list)
        self._roles: dict[tuple[str, bool], list[tuple[bool, Edge, Weight]]] = defaultdict(list)
        self._chains: list[tuple[s.SubPropertyOf, Weight]] = []
        self._compounds: dict[s.Term, dict[s.Expression, None]] = defaultdict(dict)
        """The disjunctions and restrictions that there is evidence for, by whom they are about."""
        news = [found for statement in statements for found in self._read(statement)]
        self.inclusions: Inclusions = (
            like.inclusions if like else Inclusions(self._classes, self.role_within)
        )
        self._implies: Callable[[s.Expression, s.Expression], Weight] = (
            like._implies if like else lru_cache(_IMPLICATIONS_KEPT)(self._implied)
        )
        # Roles settle first, since `only` would be judged too kindly on some of the fillers.
        while news:
            self._absorb(news)
            news = self._better(self._chained()) or self._better(self._expanded())

    def _read(self, statement: s.Statement) -> Iterator[tuple[s.Expression, Weight]]:
        claim, pair, proof = statement.claim, as_pair(statement.grade), (Proof.stated(statement),)
        if not isinstance(claim, s.Expression) or statement.functions:
            raise HedgerowError(
                f"{statement.source}: logic belief has no rules, fuzzy sets or `with`."
                " Remove this, or choose another logic."
            )
        if any(
            isinstance(x, s.Graded | s.Known | s.Hedged | s.Ever | s.Measure) for x in s.walk(claim)
        ):
            if not isinstance(statement.body, s.And):
                raise HedgerowError(
                    f"{statement.source}: under logic belief a statement takes one grade, in front."
                )
            for part in statement.body.operands:
                yield from self._read(s.Statement(part, statement.source))
            return
        for node in s.walk(claim):
            terms = (node.term,) if isinstance(node, s.Member) else getattr(node, "terms", ())
            self.individuals.update(
                {t: None for n, t in enumerate(terms) if not n or isinstance(t, str)}
            )
        if isinstance(claim, s.Axiom) and not self._axiom(claim, Weight(pair.belief, proof)):
            self.unused.append(statement)
        yield key(claim), Weight(pair.belief, proof)
        yield key(claim, True), Weight(pair.disbelief, proof)

    def _axiom(self, axiom: s.Axiom, weight: Weight) -> bool:
        match axiom:
            case s.SubClassOf(sub, sup):
                self._include(sub, sup, weight)
            case s.EquivalentTo(left, right):
                self._include(left, right, weight)
                self._include(right, left, weight)
            case s.DisjointWith(left, right):
                self._include(left, s.Not(right), weight)
            case s.Domain(role, concept) | s.Range(role, concept):
                role = role if isinstance(axiom, s.Domain) else _inverse(role)
                self._classes[s.Some(role, s.THING)].append((concept, weight))
            case s.SubPropertyOf((role,), sup):
                self._include_role(role, (sup, True), weight)
            case s.SubPropertyOf():
                self._chains.append((axiom, weight))
            case s.Characteristic("Transitive", role):
                self._chains.append((s.SubPropertyOf((role, role), role), weight))
            case s.Characteristic("Symmetric" | "Asymmetric" as kind, role):
                self._include_role(role, (_inverse(role), kind == "Symmetric"), weight)
            case s.EquivalentProperty(one, other) | s.InverseOf(one, other):
                other = _inverse(other) if isinstance(axiom, s.InverseOf) else other
                self._include_role(one, (other, True), weight)
                self._include_role(other, (one, True), weight)
            case s.DisjointProperty(one, other):
                self._include_role(one, (other, False), weight)
            case _:
                return (
                    isinstance(axiom, s.DifferentFrom)
                    or getattr(axiom, "kind", "") == "DataProperty"
                )
        return True

    def _include(self, sub: s.Expression, sup: s.Expression, weight: Weight) -> None:
        self._classes[in_order(negation_inside(sub))].append((sup, weight))
        self._classes[in_order(negation_inside(sup, True))].append((s.Not(sub), weight))

    def _include_role(self, sub: s.Role, sup: Edge, weight: Weight) -> None:
        for (role, sign), then in (((sub, True), sup), ((sup[0], not sup[1]), (sub, False))):
            name = role if isinstance(role, str) else link(role, "", "").name
            self._roles[name, sign].append((isinstance(role, s.Inverse), then, weight))

    def _better(
        self, found: Iterable[tuple[s.Expression, Weight]]
    ) -> list[tuple[s.Expression, Weight]]:
        return [(f, weight) for f, weight in found if weight.value > self.table.get(f, NONE).value]

    def _absorb(self, news: list[tuple[s.Expression, Weight]]) -> None:
        for formula, weight in news:
            if formula not in self.table or weight.value > self.table[formula].value:
                self.table[formula] = weight
                news += self._consequences(formula, weight)
                if isinstance(formula, s.Or) or hasattr(getattr(formula, "concept", None), "role"):
                    for term in _subjects(formula):
                        self._compounds[term][formula] = None

    def _consequences(
        self, formula: s.Expression, weight: Weight
    ) -> Iterator[tuple[s.Expression, Weight]]:
        edge = formula.operand if isinstance(formula, s.Not) else formula
        if isinstance(edge, s.Relation):
            if len(edge.terms) == 2:
                self._fillers[edge.name, edge.terms[0]][edge.terms[1]] = None
                self._fillers[s.Inverse(edge.name), edge.terms[1]][edge.terms[0]] = None
            for flipped, (role, sign), axiom in self._roles.get((edge.name, edge is formula), ()):
                terms = edge.terms[::-1] if flipped != isinstance(role, s.Inverse) else edge.terms
                if weight.value:
                    yield _step(
                        key(s.Relation(link(role, "", "").name, terms), not sign), weight, axiom
                    )
        elif isinstance(formula, s.And) and weight.value:
            yield from (_step(operand, weight) for operand in formula.operands)
        elif isinstance(formula, s.Member) and weight.value:
            for concept, axiom in self._classes.get(formula.concept, ()):
                yield _step(key(s.Member(concept, formula.term)), weight, axiom)

    def _chained(self) -> Iterator[tuple[s.Expression, Weight]]:
        for axiom, weight in self._chains:
            paths = [(x, x, weight) for x in self.individuals]
            for role in axiom.chain:
                paths = [
                    (start, end, weakest((so_far, self.weight(link(role, middle, end)))))
                    for start, middle, so_far in paths
                    for end in self._fillers.get((role, middle), ())
                ]
            yield from (_step(link(axiom.sup, start, end), x) for start, end, x in paths if x.value)

    def _expanded(self) -> Iterator[tuple[s.Expression, Weight]]:
        """What the definitions give once evaluated, and what `only` gives to the fillers."""
        for concept, supers in self._classes.items():
            if not _is_literal(concept):
                for x in self.individuals:
                    if (weight := self.weight(key(s.Member(concept, x)))).value:
                        yield from (
                            _step(key(s.Member(c, x)), weight, axiom) for c, axiom in supers
                        )
        for x in self._compounds:
            for concept in self._implied_by_compounds(x):
                if (weight := self.weight(formula := key(s.Member(concept, x)))).value:
                    yield _step(formula, weight)
        for formula, weight in self.table.items():
            if isinstance(formula, s.Member) and isinstance(only := formula.concept, s.Only):
                for y in self._fillers.get((only.role, formula.term), ()):
                    edge = link(only.role, formula.term, y)
                    # Only belief beyond the doubt in the edge has to come from the filler.
                    if weight.value > self.weight(s.Not(edge)).value:
                        yield _step(key(s.Member(only.filler, y)), weight, self.weight(edge))

    def _implied_by_compounds(self, x: s.Term) -> Iterator[s.Expression]:
        """The plain classes that might hold of an individual whichever side of an `or` does."""
        members = (m for known in self._compounds[x] for m in s.walk(known) if type(m) is s.Member)
        above = {c: None for member in members for c in self.inclusions.above(member.concept)}
        return filter(_is_literal, above)

    def weight(self, formula: s.Expression) -> Weight:
        """The evidence for a formula in the form that `key` gives."""
        check_time()
        known = {x: None for term in _subjects(formula) for x in self._compounds.get(term, ())}
        implied = (weakest((self.table[x], self._implies(x, formula))) for x in known)
        return strongest((self.table.get(formula, NONE), self._evaluated(formula), *implied))

    def _implied(self, known: s.Expression, asked: s.Expression) -> Weight:
        """How far one formula follows from another by the axioms alone."""
        match known, asked:
            case _ if known == asked:
                return FULL
            case s.Or(sides), _:
                return weakest(self._implies(side, asked) for side in sides)
            case _, s.And(parts):
                return weakest(self._implies(known, part) for part in parts)
            case s.Member(sub, x), s.Member(sup, y) if x == y:
                return self.inclusions.weight(sub, sup)
            case s.Member(sub, x), s.Or(sides):
                classes = [m.concept for m in sides if isinstance(m, s.Member) and m.term == x]
                return self.inclusions.weight(sub, s.Or(tuple(classes))) if classes else NONE
            case s.And(parts), _:
                whole = self._together(parts, asked)
                return strongest((whole, *(self._implies(part, asked) for part in parts)))
            case _, s.Or(sides):
                return strongest(self._implies(known, side) for side in sides)
        return NONE

    def _together(self, parts: tuple[s.Expression, ...], asked: s.Expression) -> Weight:
        """What several classes of one individual imply jointly."""
        members = [part for part in parts if isinstance(part, s.Member)]
        return strongest(
            self._implies(
                s.Member(s.And(tuple(m.concept for m in members if m.term == x)), x), asked
            )
            for x in dict.fromkeys(member.term for member in members)
        )

    def role_within(self, sub: s.Role, sup: s.Role) -> Weight:
        found, waiting = {sub: FULL}, [sub]
        for role in waiting:
            name = link(role, "", "").name
            for flipped, (above, sign), axiom in self._roles.get((name, True), ()):
                wider = above if flipped == isinstance(role, s.Inverse) else _inverse(above)
                weight = weakest((found[role], axiom))
                if sign and weight.value > found.get(wider, NONE).value:
                    found[wider] = weight
                    waiting.append(wider)
        return found.get(sup, NONE)

    def _evaluated(self, formula: s.Expression) -> Weight:
        match formula:
            case s.And(operands):
                return weakest(map(self.weight, operands))
            case s.Or(operands):
                return strongest(map(self.weight, operands))
            case s.Member(s.Some() | s.Only() | s.Cardinality() as restriction, x):
                return self._restriction(restriction, x)
            case s.Member(concept, s.Literal() as value) if is_data_range(concept):
                return FULL if contains(concept, value) else NONE
            case s.Member(s.OneOf(members) | s.Not(s.OneOf(members)) as concept, x):
                return FULL if (x in members) == isinstance(concept, s.OneOf) else NONE
            case s.Member(s.THING, _):
                return FULL
        return NONE

    def _restriction(self, node: s.Some | s.Only | s.Cardinality, x: s.Term) -> Weight:
        """With no filler stated, nothing is known: silence is neither belief nor disbelief."""
        pairs = [(link(node.role, x, y), y) for y in self._fillers.get((node.role, x), ())]
        count = node.count if isinstance(node, s.Cardinality) else int(isinstance(node, s.Some))
        if not pairs:
            return NONE
        if isinstance(node, s.Some) or getattr(node, "kind", "") == "min":
            each = [weakest(map(self.weight, (e, key(s.Member(node.filler, y))))) for e, y in pairs]
            best = sorted(each, key=lambda weight: -weight.value)
            return weakest(best[:count]) if len(best) >= count else NONE
        denied = not isinstance(node, s.Only)
        sides = [(s.Not(edge), key(s.Member(node.filler, y), denied)) for edge, y in pairs]
        each = [strongest(map(self.weight, side)) for side in sides]
        return weakest(sorted(each, key=lambda weight: weight.value)[count:])


def _subjects(formula: s.Expression) -> Iterator[s.Term]:
    match formula:
        case s.Member(_, term) | s.Relation(_, (term, *_)):
            yield term
        case s.Not(operand):
            yield from _subjects(operand)
        case s.And(operands) | s.Or(operands):
            for operand in operands:
                yield from _subjects(operand)


def _is_literal(concept: s.Expression) -> bool:
    inner = concept.operand if isinstance(concept, s.Not) else concept
    return isinstance(inner, s.Named) and inner != s.THING


def _inverse(role: s.Role) -> s.Role:
    return s.Inverse(role) if isinstance(role, str) else link(role, "", "").name


def _step(formula: s.Expression, *weights: Weight) -> tuple[s.Expression, Weight]:
    value, premises = weakest(weights)
    conclusion = s.Graded(s.Pair(value, Fraction(0)), spread(formula))
    if isinstance(conclusion.operand, s.Not):
        conclusion = s.Graded(s.Pair(Fraction(0), value), conclusion.operand.operand)
    return formula, Weight(value, (Proof(conclusion, "weakest", premises),))
