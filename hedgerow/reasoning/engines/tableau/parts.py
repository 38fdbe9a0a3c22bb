"""Split the facts into parts that can be solved apart, as their models can lie side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator

from hedgerow.reasoning.engines.tableau.concepts import Anywhere, At, Nominal, Unknown, nested
from hedgerow.reasoning.engines.tableau.terms import Term, meaning, neg
from hedgerow.reasoning.engines.tableau.theory import Constraint, TermTheory

# So few facts are quicker to solve together than apart.
_FEW_FACTS = 20
EVERYTHING = object()


def mentions(term: Term) -> Iterator[Hashable]:
    """The individuals and unknowns that tie a term to facts; EVERYTHING if it ranges over all."""
    for literal in nested(term):
        what = meaning(literal)
        if isinstance(what, At | Nominal):
            yield what.individual
        elif isinstance(what, Unknown):
            yield what
        elif isinstance(what, Anywhere) and literal.op == "not":
            yield EVERYTHING


class IndependentParts:
    def __init__(self, theory: TermTheory) -> None:
        general = [claim.term for claim in theory.axioms] + [key.concept for key in theory.keys]
        general += [side for e in theory.equations for side in (e.term, neg(e.term))]
        shared = dict.fromkeys(name for term in general for name in mentions(term))
        self.shared = [n for n in shared if n is not EVERYTHING and not isinstance(n, Unknown)]
        if theory.keys:
            self.shared += theory.individuals
        self.facts: list[list[Constraint]] = []
        self._home: dict[Hashable, int] = {}
        names = {fact: list(mentions(fact.term)) for fact in theory.facts}
        self.is_tied = bool(shared or theory.keys) or any(EVERYTHING in x for x in names.values())
        """Whether the facts can bear on what holds of everything."""
        if self.is_tied or len(theory.facts) <= _FEW_FACTS:
            self.facts = [theory.facts]
            return
        uses: dict[Hashable, list[Constraint]] = defaultdict(list)
        for fact, found in names.items():
            for name in found:
                uses[name].append(fact)
        placed: set[Constraint] = set()
        for fact in theory.facts:
            if fact in placed:
                continue
            self.facts.append([])
            placed.add(fact)
            waiting = [fact]
            while waiting:
                self.facts[-1].append(waiting.pop())
                for name in names[self.facts[-1][-1]]:
                    self._home[name] = len(self.facts) - 1
                    linked = [f for f in dict.fromkeys(uses.pop(name, ())) if f not in placed]
                    placed.update(linked)
                    waiting.extend(linked)

    def touching(self, *terms: Term) -> tuple[int, ...]:
        """The parts that bear on the terms, once every part is known to have a model."""
        names = [name for term in terms for name in mentions(term)]
        if len(self.facts) == 1 or EVERYTHING in names:
            return tuple(range(len(self.facts)))
        return tuple(sorted({self._home[name] for name in names if name in self._home}))
