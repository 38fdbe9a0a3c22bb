"""Turn the engine's records into proofs. None of this runs until a proof is asked for."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import TRUE, Modal
from hedgerow.reasoning.engines.modal.claims import Claim
from hedgerow.reasoning.engines.modal.clauses import SAME, Clause, Predicate, Row
from hedgerow.reasoning.engines.modal.degrees import interval
from hedgerow.reasoning.engines.modal.ground import Instance, Problem, TooLargeError
from hedgerow.reasoning.engines.modal.solver import MOST_STEPS, Semantics, WorldSolver
from hedgerow.reasoning.engines.modal.store import Fact

CONTRADICTION = s.SubClassOf(s.THING, s.NOTHING)
MOST_TRIED = 150
"""Past this many steps a proof is not trimmed to what it needs, as each try solves it anew."""

_RULES: dict[type, str] = {
    s.SubClassOf: "subclass",
    s.EquivalentTo: "equivalence",
    s.DisjointWith: "disjointness",
    s.SubPropertyOf: "subproperty",
    s.EquivalentProperty: "equivalence",
    s.DisjointProperty: "disjointness",
    s.InverseOf: "inverse",
    s.Domain: "domain",
    s.Range: "range",
    s.HasKey: "key",
}


def graded(modal: Modal, formula: s.Expression) -> s.Expression:
    if isinstance(formula, s.Not):
        return s.Graded(modal.mirror(), formula.operand)
    return formula if modal == TRUE else s.Graded(modal, formula)


def subject(predicate: Predicate, terms: Row) -> s.Expression | None:
    """What an atom is about, whether it affirms or denies it."""
    if isinstance(predicate.meaning, s.Only) and isinstance(predicate.meaning.filler, s.Not):
        return s.Member(s.Some(predicate.meaning.role, predicate.meaning.filler.operand), terms[0])
    return (predicate.denies or predicate).formula(terms)


def distinct(premises: Iterable[Proof]) -> tuple[Proof, ...]:
    return tuple({(p.conclusion, p.rule, id(p.source)): p for p in premises}.values())


def _rule(clause: Clause) -> str:
    if clause.axiom is None:
        return "equality" if any(atom.predicate is SAME for atom in clause.premises) else "meaning"
    axiom = clause.axiom.claim
    return axiom.kind.lower() if isinstance(axiom, s.Characteristic) else _RULES[type(axiom)]


def derivation(goal: Fact) -> tuple[Proof, ...]:
    """The proof of a fact's best degree. For a bookkeeping fact, the proofs that it rests on."""
    done: dict[Fact, tuple[Proof, ...]] = {}
    entered, path = set(), [goal]
    while path:
        fact = path[-1]
        premises = fact.best[1] if isinstance(fact.best, tuple) else ()
        if fact not in entered:
            entered.add(fact)
            path += [premise for premise in premises if premise not in entered]
            continue
        path.pop()
        if fact not in done:
            done[fact] = _step(fact, [x for premise in premises for x in done.get(premise, ())])
    return done[goal]


def _step(fact: Fact, premises: list[Proof]) -> tuple[Proof, ...]:
    if fact.best is None:
        return ()
    if isinstance(fact.best, Claim):
        return (fact.best.proof(),)
    clause = fact.best[0]
    if clause.axiom:
        premises.append(Proof.stated(clause.axiom))
    said = fact.predicate.formula(fact.terms)
    if said is None or not premises:
        return distinct(premises)
    return (Proof(graded(interval(fact.low), said), _rule(clause), distinct(premises)),)


def needed_claims(solver: WorldSolver, claims: list[Claim], goal: Fact, degree: int) -> list[Claim]:
    for claim in sorted(claims, key=Claim.rank)[:MOST_TRIED]:
        rest = [other for other in claims if other is not claim]
        if _gives(solver, rest, goal, degree):
            claims = rest
    return claims


def _gives(solver: WorldSolver, claims: list[Claim], goal: Fact | None, degree: int | None) -> bool:
    try:
        return solver.refutation(claims, goal) == degree
    except TooLargeError:
        return False


def needed_instances(
    problem: Problem, reading: Semantics, claims: list[Claim], goal: Fact | None, degree: int | None
) -> list[Instance]:
    instances = problem.instances
    if len(instances) <= MOST_TRIED:
        for instance in problem.instances:
            rest = [other for other in instances if other is not instance]
            if _gives(
                WorldSolver(Problem(rest, problem.claims), reading, MOST_STEPS // 20),
                claims,
                goal,
                degree,
            ):
                instances = rest
    return instances


def grounds(
    problem: Problem, reading: Semantics, claims: list[Claim], goal: Fact | None, degree: int | None
) -> list[Proof]:
    """The axioms and certain facts through which `claims` give `degree`."""
    found: list[Proof] = []
    for instance in needed_instances(problem, reading, claims, goal, degree):
        clause, premises, _ = instance.support
        for premise in premises:
            if premise not in instance.premises:
                found += derivation(premise)
        if clause.axiom:
            found.append(Proof.stated(clause.axiom))
    return found
