"""From axioms to clauses, and from ground formulas to the atoms that stand for them."""

from __future__ import annotations

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.normal import about, negation_inside, spread
from hedgerow.reasoning.engines.modal import axioms
from hedgerow.reasoning.engines.modal.clauses import DIFFERENT, SAME, Atom, Clause, Predicate, Row
from hedgerow.reasoning.engines.modal.clausifier import (
    ClauseDraft,
    Clausifier,
    is_class,
    new_variable,
)
from hedgerow.reasoning.engines.modal.program import Program


class Compiler(Clausifier):
    def __init__(self, program: Program, *, plausible: bool = False) -> None:
        super().__init__(program)
        self._plausible = plausible

    def add_axiom(self, statement: s.Statement, axiom: s.Axiom) -> None:
        self._axiom = statement
        try:
            self._add_axiom(statement, axiom)
        finally:
            self._axiom = None
        if axioms.widened(axiom, ()):
            self.program.role_axioms.append(statement)
            for arity in self.program.arities:
                self._widen(statement, arity)

    def _add_axiom(self, statement: s.Statement, axiom: s.Axiom) -> None:
        first = len(self.program.clauses)
        match axiom:
            case s.SubClassOf(s.Named(sub), s.Named(sup)) if all(map(is_class, (sub, sup))):
                below, above = (Atom(self.program.predicate(x, 1), (0,)) for x in (sub, sup))
                self.program.add(Clause((below,), (above,), axiom=statement))
                return
            case s.Domain(str(role), concept) | s.Range(str(role), concept) if self._plausible:
                # Mrdfs3 as printed: any modal at all on the property makes the class true.
                ends = new_variable(), new_variable()
                member = about(negation_inside(concept), ends[isinstance(axiom, s.Range)])
                self._emit(ClauseDraft([Atom(self.mention(role), ends)]), member)
        self._emit(ClauseDraft(), negation_inside(spread(axioms.meaning(axiom, new_variable))))
        if self._plausible and isinstance(axiom, s.Domain | s.Range):
            self._lift(first)

    def _lift(self, first: int) -> None:
        added = self.program.clauses[first:]
        for clause in added:
            clause.lifts = len(clause.premises) == len(clause.heads) == 1 and bool(
                clause.premises[0].predicate.name and clause.premises[0].predicate.arity == 2
            )
        for premise in {atom.predicate for clause in added for atom in clause.premises}:
            self.program.triggers[premise] = tuple(
                plan._replace(direct=None) if plan.clause.lifts else plan
                for plan in self.program.triggers[premise]
            )

    def mention(self, role: str) -> Predicate:
        return self.program.standing_for.setdefault(("mention", role), Predicate(2))

    def plain(self, formula: s.Expression) -> Atom | None:
        """The formula as an atom of a named predicate, if that is all it is."""
        if type(formula) is s.Relation and not formula.name.startswith("owl:"):
            return Atom(self._relation(formula.name, len(formula.terms)), formula.terms)
        if type(formula) is s.Member and type(concept := formula.concept) is s.Named:
            name = concept.name
            return (
                Atom(self.program.predicate(name, 1), (formula.term,)) if is_class(name) else None
            )
        return None

    def atom(self, formula: s.Expression, negated: bool = False) -> Atom:
        """The one atom whose truth makes a ground formula true, or with `negated`, false."""
        if plain := self.plain(formula):
            return self._signed(*plain, negated)
        match formula:
            case s.Not(operand):
                return self.atom(operand, not negated)
            case s.SameAs(left, right) | s.DifferentFrom(left, right) if left != right:
                is_same = isinstance(formula, s.SameAs) != negated
                return Atom(SAME if is_same else DIFFERENT, (left, right))
            case s.Member(concept, term):
                return Atom(self._concept(negation_inside(concept, negated)), (term,))
        return self._formula(negation_inside(spread(formula), negated))

    def _signed(self, predicate: Predicate, terms: Row, negated: bool) -> Atom:
        if not negated:
            return Atom(predicate, terms)
        denial = self.program.standing_for.get(predicate)
        if denial is None:
            slots = tuple(range(predicate.arity))
            said = predicate.formula(tuple(s.Variable(str(n)) for n in slots))
            assert said is not None
            denial = Predicate(predicate.arity, meaning=s.Not(said), denies=predicate)
            self.program.standing_for[predicate] = denial
            self.program.add(Clause((Atom(denial, slots), Atom(predicate, slots)), ()))
        return Atom(denial, terms)
