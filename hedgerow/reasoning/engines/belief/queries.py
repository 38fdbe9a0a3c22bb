"""Queries under `logic belief`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer, Proof
from hedgerow.reasoning.core.datatypes import passes
from hedgerow.reasoning.core.modals import TRUE
from hedgerow.reasoning.core.normal import about, has_modal, spread
from hedgerow.reasoning.engines.belief.evidence import Evidence, key
from hedgerow.reasoning.engines.belief.pairs import measure, meets, pool
from hedgerow.reasoning.engines.belief.weights import NONE, Weight, strongest, weakest
from hedgerow.reasoning.engines.modal.axioms import meaning
from hedgerow.reasoning.engines.modal.clauses import substituted
from hedgerow.reasoning.engines.modal.matching import MOST_TRIES, Binding, unified
from hedgerow.reasoning.engines.rows import X, tabulate


class Beliefs:
    def __init__(self, kb: s.KnowledgeBase, like: Beliefs | None = None) -> None:
        """`like` has the same axioms, and lends what it has worked out from them."""
        self._aliases = _aliases(kb)
        kept = (x for x in kb.statements if not isinstance(x.body, s.SameAs))
        self._evidence: Evidence = Evidence(
            map(self._renamed, kept), like._evidence if like else None
        )
        self._axioms = [x.claim for x in kb.statements if isinstance(x.claim, s.Axiom)]
        unused = [*(f"`{x}`" for x in self._evidence.unused), *kb.untranslated]
        self._notes = tuple(f"Logic belief makes no use of {what}." for what in unused[:5])

    def _renamed(self, node: Any) -> Any:
        """Individuals that are stated to be the same share one name."""

        def rename(part: Any) -> Any:
            if isinstance(part, s.Member):
                return replace(part, term=self._aliases.get(part.term, part.term))
            if isinstance(part, s.HasValue):
                return replace(part, value=self._aliases.get(part.value, part.value))
            if isinstance(part, s.Relation):
                return replace(part, terms=tuple(self._aliases.get(x, x) for x in part.terms))
            if isinstance(part, s.OneOf):
                return s.OneOf(tuple(self._aliases.get(x, x) for x in part.members))
            return part

        return s.rewrite(node, rename) if self._aliases else node

    def pair(self, formula: s.Expression) -> tuple[s.Pair, Proof]:
        belief, disbelief = (self._weight(self._renamed(formula), side) for side in (False, True))
        pair = s.Pair(belief.value, disbelief.value)
        premises = tuple(dict.fromkeys((*belief.proofs, *disbelief.proofs)))
        conclusion = s.Graded(pair, formula)
        if len(premises) == 1 and premises[0].conclusion == conclusion:
            return pair, premises[0]
        return pair, Proof(conclusion, "pooling" if premises else "silence", premises)

    def _weight(self, formula: s.Expression, negated: bool) -> Weight:
        evidence = self._evidence
        stated = evidence.weight(key(formula, negated))
        if not isinstance(formula, s.Axiom) or isinstance(formula, s.SameAs | s.DifferentFrom):
            return stated
        # An axiom is the conjunction of all its instances.
        names = (s.Variable(str(n)) for n in range(MOST_TRIES))
        general = meaning(formula, lambda _: next(names))
        each = [
            evidence.weight(key(substituted(general, x), negated)) for x in self._all(general, {})
        ]
        general_case = NONE if negated else self._by_axioms(formula)
        instances = (strongest if negated or not each else weakest)(each)
        return strongest((stated, general_case, instances))

    def _by_axioms(self, axiom: s.Axiom) -> Weight:
        includes = self._evidence.inclusions.weight
        match axiom:
            case s.SubClassOf(sub, sup):
                return includes(sub, sup)
            case s.EquivalentTo(left, right):
                return weakest((includes(left, right), includes(right, left)))
            case s.DisjointWith(left, right):
                return strongest((includes(left, s.Not(right)), includes(right, s.Not(left))))
            case s.SubPropertyOf((sub,), sup):
                return self._evidence.role_within(sub, sup)
        return NONE

    def superclasses(self, name: str) -> dict[str, Fraction]:
        """The classes that the axioms put above one, with the belief in that."""
        above = self._evidence.inclusions.above(s.Named(name))
        return {c.name: weight.value for c, weight in above.items() if isinstance(c, s.Named)}

    def _only_necessary(self, formula: s.Node) -> tuple[str, ...]:
        """Why there is no belief in a class that its author may have meant to define."""
        name = getattr(formula, "concept", None)
        axioms = [x for x in self._axioms if name in list(s.walk(x))]
        conditions = [x for x in axioms if isinstance(x, s.SubClassOf) and x.sub == name]
        if axioms != conditions or not any(isinstance(x.sup, s.And) for x in conditions):
            return ()
        return (
            f"SubClassOf says only what every {name} is, which gives no belief that something is"
            " one. To define it, use EquivalentTo, and state the fillers of its roles.",
        )

    def _all(self, formula: s.Expression, binding: Binding) -> Iterator[Binding]:
        free = [variable for variable in s.variables(formula) if variable not in binding]
        if free[1:] and len(self._evidence.individuals) ** len(free) > MOST_TRIES:
            raise HedgerowError(
                f"the query has over {MOST_TRIES:,} instances. Use fewer variables."
            )
        for values in product(self._evidence.individuals, repeat=len(free)):
            yield binding | dict(zip(free, values, strict=True))

    def consistent(self) -> Answer:
        """Always: sources that disagree only make both halves high."""
        return Answer(holds=True, notes=self._notes)

    def statements(self) -> Iterator[tuple[s.Expression, s.Pair]]:
        formulas = (spread(formula) for formula in self._evidence.table)
        for atom in dict.fromkeys(x.operand if isinstance(x, s.Not) else x for x in formulas):
            if isinstance(atom, s.Relation) or isinstance(getattr(atom, "concept", None), s.Named):
                pair, _ = self.pair(atom)
                if pair.belief or pair.disbelief:
                    yield atom, pair

    def entails(self, formula: s.Expression) -> Answer:
        premises: list[Proof] = []
        holds = self._holds(spread(formula), premises)
        return Answer(
            holds=holds, proof=Proof(formula, "utility", tuple(premises)) if holds else None
        )

    def _holds(self, formula: s.Expression, premises: list[Proof]) -> bool:
        match formula:
            case s.Test():
                return passes(formula)
            case s.And(parts) | s.Or(parts) if has_modal(formula):
                return (all if isinstance(formula, s.And) else any)(
                    self._holds(x, premises) for x in parts
                )
            case s.Not(operand) if has_modal(operand):
                return not self._holds(operand, premises)
        graded = formula if isinstance(formula, s.Graded) else s.Graded(TRUE, formula)
        if has_modal(graded.operand):
            raise HedgerowError(
                "under logic belief, grades do not stack and `known` has no meaning."
            )
        pair, proof = self.pair(graded.operand)
        premises.append(proof)
        return meets(pair, graded.grade)

    def ask(self, query: s.Statement | s.Expression | s.Select) -> Answer:
        body = query.body if isinstance(query, s.Statement) else query
        if not isinstance(body, s.Expression | s.Select):
            raise HedgerowError("a rule or a definition is not a query.")
        inner = body.operand if isinstance(body, s.Measure) else body
        if misplaced := next(
            (x for x in s.walk(inner) if isinstance(x, s.Measure | s.Hedged | s.Ever)), None
        ):
            raise HedgerowError(f"`{misplaced}` has no meaning there under logic belief.")
        if isinstance(body, s.Expression) and not s.is_formula(body):
            body = about(body, X)
        if isinstance(body, s.Select):
            answer = self._rows(body)
        elif free := s.variables(body):
            answer = self._rows(s.Select(free, body))
        elif has_modal(spread(body)):
            answer = self.entails(body)
        else:
            pair, proof = self.pair(body.operand if isinstance(body, s.Measure) else body)
            value = measure(body.name, pair) if isinstance(body, s.Measure) else None
            answer = Answer(belief=pair.belief, disbelief=pair.disbelief, value=value, proof=proof)
            answer = replace(answer, notes=() if pair.belief else self._only_necessary(inner))
        return replace(answer, notes=(*answer.notes, *self._notes))

    def _bindings(self, where: s.Expression) -> Iterator[Binding]:
        """A relation that must be believed in ranges over its stated tuples alone."""
        found: list[Binding] = [{}]
        for part in where.operands if isinstance(where, s.And) else (where,):
            atom = part.operand if isinstance(part, s.Graded) else part
            unstated = isinstance(part, s.Graded) and meets(pool(()), part.grade)
            if isinstance(atom, s.Relation) and not unstated:
                edges = (x.operand if isinstance(x, s.Not) else x for x in self._evidence.table)
                rows = {x.terms for x in edges if isinstance(x, s.Relation) and x.name == atom.name}
                rows = {row for row in rows if len(row) == len(atom.terms)}
                found = [
                    y for x in found for r in rows if (y := unified(atom.terms, r, x)) is not None
                ]
        return (whole for binding in found for whole in self._all(where, binding))

    def _rows(self, query: s.Select) -> Answer:
        name = query.where.name if isinstance(query.where, s.Measure) else None
        where = self._renamed(spread(query.where.operand if name else query.where))  # type: ignore[attr-defined]
        if has_modal(where):
            chosen = (x for x in self._bindings(where) if self._holds(substituted(where, x), []))
            rows, kept = tabulate(query, chosen)
            proofs = [self.entails(substituted(where, binding)).proof for binding in kept]
            return Answer(rows=rows, proof=Proof(query, "rows", tuple(filter(None, proofs))))
        # With no grade to meet, the rows are whatever there is evidence about, the best first.
        weighed = [(x, *self.pair(substituted(where, x))) for x in self._bindings(where)]
        weighed = [x for x in weighed if x[1].belief or (name and x[1].disbelief)]
        weighed.sort(key=lambda x: -measure(name or "utility", x[1]))
        found = {id(binding): (pair, proof) for binding, pair, proof in weighed}
        plain, kept = tabulate(
            query if query.order else replace(query, limit=None), (x[0] for x in weighed)
        )
        ranked = [(row, *found[id(binding)]) for row, binding in zip(plain, kept, strict=True)]
        if not query.order:
            ranked = sorted(ranked, key=lambda x: -measure(name or "utility", x[1]))[: query.limit]
        columns = dict.fromkeys(("belief", "disbelief", name or "belief"))
        rows = tuple({**row, **{c: measure(c, pair) for c in columns}} for row, pair, _ in ranked)
        return Answer(rows=rows, proof=Proof(query, "rows", tuple(x[2] for x in ranked)))


def _aliases(kb: s.KnowledgeBase) -> dict[s.Term, s.Term]:
    groups: dict[s.Term, set[s.Term]] = {}
    for same in (x.body for x in kb.statements if isinstance(x.body, s.SameAs)):
        group = groups.get(same.left, {same.left}) | groups.get(same.right, {same.right})
        groups.update(dict.fromkeys(group, group))
    return {term: min(group, key=str) for term, group in groups.items()}
