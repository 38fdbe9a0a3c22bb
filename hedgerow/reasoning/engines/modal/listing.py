"""List what a closure holds, solving exactly only where propagation may have fallen short."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import ERROR, TRUE, UNKNOWN, Modal
from hedgerow.reasoning.engines.modal.bounds import TOO_LARGE
from hedgerow.reasoning.engines.modal.clauses import SAME, Atom, Predicate, Row, Witness
from hedgerow.reasoning.engines.modal.degrees import ASSUMED, ONE, discharged, interval
from hedgerow.reasoning.engines.modal.state import SettledFacts
from hedgerow.reasoning.engines.modal.store import TOO_MANY, Fact

MOST_SOLVED = 5_000
"""With more uncertain facts than this, only those near a clash or a disjunction are solved."""
MOST_FAILURES = 20
"""Once this many atoms have proved too hard to solve, the rest keep their propagated bounds."""


def _solved(state: SettledFacts, formula: s.Expression) -> Modal:
    bounds = state.bounder.bounds(formula)
    state.unsolved += not {TOO_LARGE, TOO_MANY}.isdisjoint(bounds.gaps)
    return ERROR if bounds.conflicts else bounds.modal


def _origin(state: SettledFacts, fact: Fact) -> Fact | None:
    """The one statement that a fact follows from step by step, if nothing else bears on it."""
    while fact.low and fact not in state.bounder.uses and len(fact.supports or ()) <= 8:
        if any(len(x[1]) != 1 or len(x[2]) != 1 for x in fact.supports or ()):
            return None
        if not isinstance(fact.best, tuple):
            return fact
        if len(fact.best[1]) != 1:
            return None
        fact = fact.best[1][0]
    return None


def memberships(state: SettledFacts, individual: s.Term) -> dict[s.Expression, Modal]:
    store = state.store
    classes: dict[s.Term, list[Fact]] = defaultdict(list)
    edges: list[Fact] = []
    for predicate, table in store.tables.items():
        if predicate.name and predicate.arity == 1:
            for fact in table.values():
                classes[fact.terms[0]].append(fact)
        elif predicate.name and predicate.arity == 2:
            edges += store.index(predicate, (0,)).get((individual,), ())
    lows: dict[tuple[str | None, str], list[int | None]] = defaultdict(list)
    for fact in classes[individual]:
        lows[None, str(fact.predicate.name)].append(fact.low if _origin(state, fact) else None)
    for edge in edges:
        origin = _origin(state, edge)
        for fact in classes.get(edge.terms[1], ()):
            shared = origin is not None and _origin(state, fact) is origin
            lows[edge.predicate.name, str(fact.predicate.name)].append(fact.low if shared else None)
    found: dict[s.Expression, Modal] = {}
    for (role, name), degrees in lows.items():
        concept = s.Some(role, s.Named(name)) if role else s.Named(name)
        if None in degrees:
            modal = _solved(state, s.Member(concept, individual))
        else:
            modal = interval(max(filter(None, degrees)))
        if modal.low or modal.low_open:
            found[concept] = modal
    return found


def statements(state: SettledFacts) -> Iterator[tuple[s.Expression, Modal]]:
    """A conflict is listed with the empty modal."""
    store, uses = state.store, state.bounder.uses
    facts = [
        fact
        for predicate, table in store.tables.items()
        if predicate.name or predicate is SAME
        for fact in table.values()
        if Witness not in map(type, fact.terms)
    ]
    thorough = sum(fact.low != ONE for fact in facts) <= MOST_SOLVED
    modals = {ONE: TRUE}
    state.unsolved = int(not thorough)
    for fact in facts:
        formula = fact.predicate.formula(fact.terms)
        assert formula is not None
        hopeful = state.unsolved < MOST_FAILURES or bool(fact.claims)
        if fact.low != ONE and hopeful and (thorough or not fact.low or fact in uses):
            modal = _solved(state, formula)
        else:
            modal = modals.get(fact.low) or modals.setdefault(fact.low, interval(fact.low))
        if modal is TRUE or modal != UNKNOWN:
            yield formula, modal
    for predicate, terms in _denied(state):
        formula = predicate.formula(terms)
        if formula and not store.find(Atom(predicate, terms)):
            modal = _solved(state, formula)
            if modal != UNKNOWN:
                yield formula, modal
    yield from _stated_compounds(state)


def _stated_compounds(state: SettledFacts) -> Iterator[tuple[s.Expression, Modal]]:
    """What was said of a disjunction or a restriction is more than any atom shows."""
    origins = (
        claim.origin
        for claim in state.claims
        if claim.alternatives[1:]
        or any(
            not (p.name or p.denies or p is SAME) and p.meaning
            for (p, _), _ in claim.alternatives[0]
        )
    )
    for body in dict.fromkeys(x.body for x in origins if isinstance(x, s.Statement)):
        assert isinstance(body, s.Expression)
        yield body, TRUE


def _denied(state: SettledFacts) -> Iterator[tuple[Predicate, Row]]:
    """Each denial, and all that it descends to by rule S0."""
    below = defaultdict(list)
    for clause in state.program.clauses:
        if len(clause.premises) == len(clause.heads) == 1:
            (premise,), (head,) = clause.premises, clause.heads
            if premise.predicate.name and set(premise.terms) == set(head.terms):
                below[head.predicate].append((premise, head))
    tables = state.store.tables
    waiting = [
        (p.denies, terms)
        for p, table in tables.items()
        if p.denies
        for terms in table
        if Witness not in map(type, terms)
    ]
    seen = set(waiting)
    for predicate, terms in waiting:
        yield predicate, terms
        for premise, head in below[predicate]:
            values = dict(zip(head.terms, terms, strict=True))
            lower = premise.predicate, tuple(values[term] for term in premise.terms)
            if lower not in seen:
                seen.add(lower)
                waiting.append(lower)


def implied(state: SettledFacts, name: str, arity: int) -> list[str]:
    """The classes or roles that hold of whatever `name` holds of, as far as propagation shows."""
    anything = tuple(Witness(f"_:anyone{n}") for n in range(arity))
    with state.store.supposing(
        [Atom(state.program.predicate(name, arity), anything)], ASSUMED
    ) as found:
        return sorted(
            fact.predicate.name
            for fact in found
            if fact.terms == anything and fact.predicate.name and discharged(fact.low) == ONE
        )
