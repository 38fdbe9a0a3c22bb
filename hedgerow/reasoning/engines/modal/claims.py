"""Statements as the engine holds them: lower bounds on atoms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import TRUE, Modal, Scale
from hedgerow.reasoning.core.normal import as_modal, normal_form
from hedgerow.reasoning.engines.modal.clauses import Atom
from hedgerow.reasoning.engines.modal.compiler import Compiler
from hedgerow.reasoning.engines.modal.degrees import ONE, halves

MOST_ALTERNATIVES = 256

Seed = tuple[Atom, int]


@dataclass(slots=True, eq=False)
class Claim:
    """All the bounds of one of the alternatives hold. Nearly every claim has one, of one bound."""

    alternatives: tuple[tuple[Seed, ...], ...]
    origin: s.Statement | Proof

    def proof(self) -> Proof:
        if isinstance(self.origin, s.Statement):
            return Proof.stated(self.origin)
        return self.origin

    @property
    def is_certain(self) -> bool:
        return all(low == ONE for seeds in self.alternatives for _, low in seeds)

    def rank(self) -> tuple[str, tuple[int, ...]]:
        """An order that does not depend on the order of statements."""
        return str(self.proof().conclusion), tuple(x for a in self.alternatives for _, x in a)


class ClaimMaker:
    def __init__(self, compiler: Compiler, scale: Scale, plausible: bool) -> None:
        self._compiler, self._scale, self._plausible = compiler, scale, plausible
        self._halves = cache(halves)

    def normal(self, formula: s.Expression) -> s.Expression:
        return normal_form(formula, self._scale, plausible=self._plausible)

    def claims(self, formula: s.Expression, origin: s.Statement | Proof) -> list[Claim]:
        grade, body = (
            (formula.grade, formula.operand) if type(formula) is s.Graded else (TRUE, formula)
        )
        if type(grade) is Modal and (atom := self._compiler.plain(body)):
            support, denial = self._halves(grade)
            if not denial:
                return [Claim((((atom, support),),), origin)]
            return [Claim(((seed,),), origin) for seed in self._seeds(grade, body)]
        normal = self.normal(formula)
        found = []
        for part in normal.operands if isinstance(normal, s.And) else (normal,):
            alternatives = self._alternatives(part)
            if len(alternatives) == 1:
                found += [Claim(((seed,),), origin) for seed in alternatives[0]]
            else:
                found.append(Claim(tuple(alternatives), origin))
        return found

    def _seeds(self, modal: Modal, body: s.Expression) -> tuple[Seed, ...]:
        support, denial = self._halves(modal)
        seeds: tuple[Seed, ...] = ()
        if support or not denial:
            seeds = ((self._compiler.atom(body), support),)
        if denial:
            seeds += ((self._compiler.atom(body, negated=True), denial),)
            if self._plausible and isinstance(body, s.Relation) and len(body.terms) == 2:
                seeds += ((Atom(self._compiler.mention(body.name), body.terms), ONE),)
        return seeds

    def _alternatives(self, node: s.Expression) -> list[tuple[Seed, ...]]:
        if isinstance(node, s.Graded):
            return [self._seeds(as_modal(node.grade), node.operand)]
        if not isinstance(node, s.And | s.Or):
            raise HedgerowError("`known` belongs in a query or a rule's body, not in a statement.")
        found: list[tuple[Seed, ...]] = [()] if isinstance(node, s.And) else []
        for part in map(self._alternatives, node.operands):
            if isinstance(node, s.And):
                found = [first + second for first, second in product(found, part)]
            else:
                found += part
            if len(found) > MOST_ALTERNATIVES:
                raise HedgerowError(
                    f"it has more than {MOST_ALTERNATIVES} alternatives. Split the statement."
                )
        return found
